"""Every conformance case, and every example of the docs, each with its mirror."""

import re
from pathlib import Path

import pytest

from conformance import check
from matcher.engine.script import faults_of
from pegboard_core.model.messages import OrderType

ROOT = Path(__file__).parents[3]
ORDER_TYPES = ROOT / "docs" / "order-types.md"


class Examples:
    """A page's `cases` blocks, as a file for `check.parse`, with the page's line numbers."""

    name = ORDER_TYPES.name

    def read_text(self):
        pieces = re.split(r"(?s)```cases(\n.*?)```", ORDER_TYPES.read_text())
        return "".join(p if n % 2 else "\n" * p.count("\n") for n, p in enumerate(pieces))


EXAMPLES = check.parse(Examples())
STORED = [
    case for path in sorted(ROOT.glob("tests/conformance/*.cases")) for case in check.parse(path)
]
CASES = [*STORED, *EXAMPLES]
CASES += [check.mirror(case) for case in CASES if not case.one_way]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
def test_case(case):
    assert faults_of(case) == []


def test_a_wrong_expectation_is_a_fault(tmp_path):
    path = tmp_path / "wrong.cases"
    path.write_text("case X\norder A buy 100 10.00\norder B sell 100 10.00\n fill 100 @10.01 B>A")
    [fault] = faults_of(*check.parse(path))
    assert "expected ['100 10.01 B>A'], got ['100 10 B>A']" in fault


def test_each_order_type_has_an_example():
    words = {word for case in EXAMPLES for step in case.steps for word in step.words}
    assert set(OrderType) - words == {OrderType.UNKNOWN, OrderType.LIMIT}


def test_the_table_of_filings_names_real_files_and_cases():
    page = (ROOT / "docs" / "rules.md").read_text()
    titles = [case.title for case in CASES]
    named = re.findall(r"“(.+?)”", page)
    assert len(named) > 40
    assert [name for name in named if not any(title.startswith(name) for title in titles)] == []
    for module, function in re.findall(r"`(\w+)\.py(?::(\w+))?`", page):
        source = next(ROOT.glob(f"services/matcher/*/engine/**/{module}.py")).read_text()
        assert not function or re.search(rf"^ *(def |class )?{function}\b", source, re.M), function
