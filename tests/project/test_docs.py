import doctest
import re
import shlex
from pathlib import Path

import pytest

from support.commands import pegboard

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SOURCES = sorted(ROOT.glob("docs/sources/*.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES + SOURCES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


def test_the_readmes_commands_work(tmp_path):
    commands = re.search(r"(?s)```sh\n(pegboard generate.*?)```", PAGES[0].read_text())[1]
    for line in commands.splitlines():
        pegboard(*shlex.split(line, comments=True)[1:], cwd=tmp_path)


def test_the_readmes_python_works():
    [example] = re.findall(r"(?s)```pycon\n(.*?)```", PAGES[0].read_text())
    test = doctest.DocTestParser().get_doctest(example, {}, "README.md", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


def test_the_architecture_page_matches_the_tree():
    page = (ROOT / "docs" / "architecture.md").read_text()
    layout = page.partition("## Layout")[2].partition("\n## ")[0]
    listed = set(re.findall(r"^\| `([\w/.]+)` \|", layout, re.M))
    parts = [init.parent for init in ROOT.glob("src/*/*/__init__.py")]
    parts += [*ROOT.glob("src/*/[a-z]*.py"), *ROOT.glob("services/*"), ROOT / "src/pegboard"]
    assert listed == {"schemas", *(str(part.relative_to(ROOT)) for part in parts)}
    sources = [path for root in ("src", "services") for path in (ROOT / root).rglob("*.py")]
    for name in re.findall(r"`([\w/]+\.py)`", page):
        assert any(path.match(name) for path in sources), name
    code = "\n".join(path.read_text() for path in sources)
    for name in re.findall(r"`([A-Z][a-z]\w+)`", page):
        assert re.search(rf"^class {name}\b", code, re.M), name
