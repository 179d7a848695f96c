"""`make codec`: how it numbers the formats, and the changes of schema that it refuses."""

import json
import shutil

import pytest
from generate_codec import ROOT, generated_files
from schema_catalog import SchemaError, all_formats

from pegboard_core.model import topics
from support.schemas import add_field, edit_type

RELEASED = len(list((ROOT / "schemas").glob("format-*")))


@pytest.fixture
def folder(tmp_path):
    """The schemas as they were at the last release."""
    for frozen in (ROOT / "schemas").glob("format-*"):
        shutil.copytree(frozen, tmp_path / frozen.name)
    return shutil.copytree(tmp_path / f"format-{RELEASED}", tmp_path, dirs_exist_ok=True)


def test_the_generated_files_are_up_to_date():
    formats = all_formats(ROOT / "schemas")
    assert set(formats[-1].topics) == set(topics.ALL), "list each topic in model/topics.py"
    for path, text in generated_files(formats).items():
        assert path.read_text() == text, "run make codec"


def test_a_new_doc_is_no_new_format(folder):
    edit_type(folder, "NewOrder", lambda record: record["fields"][0].update(doc="Reworded."))
    assert all_formats(folder)[-1].version == RELEASED


def test_changes_add_to_one_unreleased_format_until_it_is_frozen(folder):
    for name in ("first", "second"):
        add_field(folder, "Fill", name, "long", default=0)
        assert all_formats(folder)[-1].version == RELEASED + 1
    shutil.copytree(
        folder, folder / f"format-{RELEASED + 1}", ignore=shutil.ignore_patterns("format-*")
    )
    assert all_formats(folder)[-1].version == RELEASED + 1
    add_field(folder, "Fill", "third", "long", default=0)
    assert all_formats(folder)[-1].version == RELEASED + 2


def with_field(record, name, **changes):
    def change(schema):
        next(field for field in schema["fields"] if field["name"] == name).update(changes)

    return lambda folder: edit_type(folder, record, change)


def in_one_file(folder):
    schema = json.loads((folder / "orders.avsc").read_text())
    new_order = schema["fields"][1]["type"][0]
    new_order["fields"].append({"name": "later", "type": "long", "default": 0})
    (folder / "orders.avsc").write_text(json.dumps(schema))


REFUSED = {
    "Fill.later is new, so it needs a default": lambda f: add_field(f, "Fill", "later", "long"),
    "Fill.later has a type that": lambda f: add_field(f, "Fill", "later", "double", default=0.0),
    "Fill.later must be nullable": lambda f: add_field(
        f, "Fill", "later", {"type": "array", "items": "long"}, default=[]
    ),
    "Fill must keep its fields": lambda f: edit_type(f, "Fill", lambda it: it["fields"].pop()),
    "Fill.qty must keep its type": with_field("Fill", "qty", type="string"),
    "Fill.price must keep its unit": with_field("Fill", "price", unit="fee"),
    "NewOrder.tif must keep its default": with_field("NewOrder", "tif", default="ioc"),
    "Meta.body must keep its type": lambda f: edit_type(
        f, "Meta", lambda meta: meta["fields"][4]["type"].pop()
    ),
    "State must keep the symbol halted": lambda f: edit_type(
        f, "State", lambda state: state["symbols"].remove("halted")
    ),
    "the topic trades must stay": lambda f: (f / "trades.avsc").unlink(),
    "sequenced.avsc: orders.avsc defines NewOrder differently": in_one_file,
    r"trades.avsc: .* line 1": lambda f: (f / "trades.avsc").write_text("{"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_change_that_would_harm_a_stored_day_is_refused(folder, message):
    REFUSED[message](folder)
    with pytest.raises(SchemaError, match=message):
        all_formats(folder)
