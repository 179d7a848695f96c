"""Grows every schema in a copy of the source, generates its codec, and tests that copy."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pegboard_core.model import topics
from pegboard_core.wire.schemas import schema_of
from support.schemas import add_field, edit_type

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


def grow(tree):
    """A field in every topic and in `NewOrder`, an enum symbol, a kind of report and a topic."""
    folder = tree / "schemas"
    for topic in topics.ALL:
        add_field(folder, schema_of(topic)["name"], "later", "long", default=7)
    add_field(folder, "NewOrder", "note", "string", default="")
    add_field(
        folder, "Cancel", "tags", ["null", {"type": "array", "items": "string"}], default=None
    )
    # Not at the end, so that the older ones get other numbers.
    edit_type(folder, "State", lambda state: state["symbols"].insert(1, "dozing"))
    aside = {"type": "record", "name": "Aside", "kind": "aside", "doc": "Later.", "fields": []}

    def add_kind(report):
        next(field for field in report["fields"] if "python" in field)["type"].insert(0, aside)

    edit_type(folder, "Report", add_kind)
    rumors = schema_of("status") | {"name": "Rumor", "fields": schema_of("status")["fields"][:5]}
    (folder / "rumors.avsc").write_text(json.dumps(rumors))
    listing = tree / "src" / "pegboard_core" / "model" / "topics.py"
    listing.write_text(listing.read_text().replace('"status"', '"status", "rumors"'))


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    tree = tmp_path_factory.mktemp("grown")
    for name in ("schemas", "services", "src", "tests", "tools"):
        shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tree)
    grow(tree)
    assert "not released" in python(tree, "tools/generate_codec.py")
    return tree


def python(tree, *words, **env):
    roots = [tree / "src", *(tree / "services").iterdir()]
    env = {**os.environ, **env, "PYTHONPATH": os.pathsep.join(map(str, roots))}
    done = subprocess.run(
        [sys.executable, *words], cwd=tree, env=env, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_tests(tree, *words, **env):
    python(tree, "-m", "pytest", "--tb=short", f"--basetemp={tree / 'tmp'}", *words, **env)


def test_in_folders(tree):
    files = ["days/test_stored_days", "days/test_resume", "days/grown", "core/wire/test_codec"]
    run_tests(tree, *(f"tests/{name}.py" for name in files), "-k", "not kafka")


def test_on_kafka(tree, broker):
    run_tests(tree, "tests/days/grown.py", "-k", "kafka", PEGBOARD_KAFKA=broker)
