"""A day that names something this release does not know is refused, and left as it is."""

import shutil
from pathlib import Path

import pytest

from pegboard_core.model.versions import ENGINE_VERSION, FORMAT_VERSION, UnknownVersionError
from pegboard_core.store import open_day
from support.small_days import call, rewrite

LIVE = Path(__file__).parents[2] / "days" / "1ee37cd" / "live-killed"
UNKNOWN = [
    *[("meta", "format_version", "format", n) for n in (FORMAT_VERSION + 1, 0, -1)],
    *[("sequenced", "format_version", "format", n) for n in (FORMAT_VERSION + 1, 0, -1)],
    *[("sequenced", "engine_version", "engine version", n) for n in (ENGINE_VERSION + 1, 0, -1)],
    ("sequenced", "rules", "rule set", "2031-01"),
    ("sequenced", "signal", "signal", "2024-v6"),
]


def naming(folder, topic, field, value):
    """A copy of a live day, in which every shard names that value."""

    def change(records):
        for record in records:
            if record["index"] == 0:
                record["body" if topic == "meta" else "event"][1][field] = value

    day = shutil.copytree(LIVE, folder / "day")
    rewrite(day, topic, change)
    return day


def contents(day):
    return {path.name: path.read_bytes() for path in day.glob("*.avro")}


@pytest.mark.parametrize(("topic", "field", "name", "value"), UNKNOWN)
def test_it_is_not_audited_or_added_to(tmp_path, topic, field, name, value):
    day = naming(tmp_path, topic, field, value)
    before = contents(day)
    rows = LIVE.with_suffix(".jsonl")
    expected = f"{day / topic}.avro: the day names {name} {value!r}, which this release does not"
    for words in (["audit", day], ["close", day], ["send", rows, "--to", day]):
        done = call(*words, status=2)
        assert expected in done.stderr and not done.stdout, words
    assert contents(day) == before


def test_an_unknown_engine_does_not_keep_its_records_from_being_read(tmp_path):
    day = naming(tmp_path, "sequenced", "engine_version", 99)
    assert call("export", day, "fills").stdout == call("export", LIVE, "fills").stdout


def test_a_later_format_s_log_is_not_called_damaged(tmp_path):
    day = naming(tmp_path, "meta", "format_version", 99)
    shutil.copy(day / "fills.avro", day / "sequenced.avro")  # records that we cannot read as a log
    with pytest.raises(UnknownVersionError, match="format 99"):
        open_day(str(day)).settings()
    with pytest.raises(UnknownVersionError, match="format 99"):
        open_day(str(day)).prepare(2)


def test_a_header_must_hold_the_schemas_of_its_format(tmp_path):
    def change_a_unit(meta):
        for record in meta:
            fills = next(one for one in record["body"][1]["schemas"] if one["topic"] == "fills")
            fills["schema"] = fills["schema"].replace('"unit":"price"', '"unit":"fee"')

    day = shutil.copytree(LIVE, tmp_path / "day")
    rewrite(day, "meta", change_a_unit)
    assert "a schema for fills that is not format 1's" in call("audit", day, status=1).stderr
