import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pegboard

MANUAL = Path(__file__).parents[2] / "docs" / "python-api.md"


@pytest.mark.parametrize("page", [MANUAL, MANUAL.with_name("backtests.md")], ids=lambda p: p.name)
def test_the_manuals_examples(page, sample_day, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("demo-day").symlink_to(sample_day)
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 5 and not result.failed


def test_every_public_name_exists_and_is_in_the_manual():
    for name in pegboard.__all__:
        assert getattr(pegboard, name) and f"`{name}" in MANUAL.read_text()
    with pytest.raises(AttributeError):
        _ = pegboard.Nothing


def test_importing_the_package_loads_nothing_heavy():
    code = (
        "import sys, pegboard; print(*{'pyarrow', 'pydantic', 'pegboard_matcher'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"
