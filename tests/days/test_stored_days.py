"""A day that any release stored opens whole. `days/` has a small one of each format version."""

import json
from pathlib import Path

import fastavro
import pytest

from pegboard_core.model import topics
from pegboard_core.model.versions import FORMAT_VERSION
from pegboard_core.wire.schemas import schema_of
from support.commands import export, pegboard
from support.schemas import named_types

DAYS = [Path(__file__).parent / f"format-{n + 1}" for n in range(FORMAT_VERSION)]
FINAL_HASHES = {"format-1": "8e2743ae02865dccc6977a6d5e43954254726fa702f440a3b46c2725089e2d04"}
each_day = pytest.mark.parametrize("day", DAYS, ids=lambda day: day.name)


def stored(day, topic):
    with (day / f"{topic}.avro").open("rb") as file:
        return list(fastavro.reader(file))


@each_day
def test_it_opens_whole_and_audits_clean(day):
    for topic in topics.OUTPUT:
        assert len(export(day, topic)) == len(stored(day, topic)) > 0
    pegboard("audit", day, "--expect", FINAL_HASHES[day.name])


@each_day
def test_schemas_have_only_grown_since(day):
    header = stored(day, "meta")[0]["body"]
    assert f"format-{header['format_version']}" == day.name
    for written in header["schemas"]:
        now = named_types(schema_of(written["topic"]))
        for name, then in named_types(json.loads(written["schema"])).items():
            assert set(then.get("symbols", ())) <= set(now[name].get("symbols", ()))
            old = {field["name"]: field for field in then.get("fields", ())}
            new = {field["name"]: field for field in now[name].get("fields", ())}
            assert all("default" in new[added] for added in new.keys() - old.keys())
            for field in old:
                assert branches(old[field]["type"]) <= branches(new[field]["type"]), (name, field)


def branches(kind):
    if isinstance(kind, list):
        return {name for branch in kind for name in branches(branch)}
    if isinstance(kind, str):
        return {kind}
    return branches(kind["items"]) if kind["type"] == "array" else {kind["name"]}
