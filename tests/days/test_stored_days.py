"""A day that any release stored opens whole, audits clean and exports the same rows."""

import json
from hashlib import sha256
from pathlib import Path

import fastavro
import pytest

from pegboard_core.store import open_day
from support.small_days import audited, call

DAYS = Path(__file__).parent
SCHEMAS = DAYS.parents[1] / "schemas"
EXPECTED = json.loads((DAYS / "expected.json").read_text())
each_day = pytest.mark.parametrize("name", EXPECTED)


def stored(day, topic):
    with (day / f"{topic}.avro").open("rb") as file:
        reader = fastavro.reader(file)
        return reader.metadata["avro.schema"], list(reader)


@each_day
def test_it_audits_clean_with_the_same_hash(name):
    expected, verdict = EXPECTED[name], audited(DAYS / name)
    assert verdict["ended"] == expected["ended"]
    assert verdict["seals"]["final_hash"] == expected["final_hash"]
    assert verdict["seals"]["seals"] == expected["seals"]


@each_day
def test_it_exports_the_same_rows(name):
    for topic, expected in EXPECTED[name]["exports"].items():
        rows = call("export", DAYS / name, topic, "--format", "jsonl").stdout
        found = {"rows": rows.count("\n"), "sha256": sha256(rows.encode()).hexdigest()}
        assert found == expected, topic


@each_day
def test_a_copy_keeps_its_format(name, tmp_path):
    call("copy", DAYS / name, tmp_path / "copy")
    files = {path.name for path in (DAYS / name).glob("*.avro")} - {"snapshots.avro"}
    assert {path.name for path in (tmp_path / "copy").glob("*.avro")} <= files
    for topic in (Path(file).stem for file in files):
        if (original := stored(DAYS / name, topic))[1]:
            assert stored(tmp_path / "copy", topic) == original, topic


@each_day
def test_its_header_holds_the_frozen_schemas(name):
    header = stored(DAYS / name, "meta")[1][0]["body"]
    frozen = SCHEMAS / f"format-{header['format_version']}"
    written = {one["topic"]: json.loads(one["schema"]) for one in header["schemas"]}
    assert written == {path.stem: json.loads(path.read_text()) for path in frozen.iterdir()}
    day = open_day(str(DAYS / name))
    assert day.format().schemas() == day.manifest().header.schemas


def test_every_released_format_has_a_stored_day():
    covered = {f"format-{expected['format_version']}" for expected in EXPECTED.values()}
    assert covered == {path.name for path in SCHEMAS.glob("format-*")}
