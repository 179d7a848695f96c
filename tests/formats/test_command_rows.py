"""The operator's commands, and `mpv`, as input rows."""

import csv
import io
import json
import shutil
from pathlib import Path

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from pegboard_core.model.messages import Bust, Halt, Reinstate, Resume, Security, Suspend
from support.runs import refusal, run, saved
from support.small_days import call, rows_of

TEXT = """\
time,event,symbol,member,trade_id,mpv,request_id
2024-03-05T10:00:00,security,XYZ,,,0.005,
2024-03-05T10:00:01,halt,XYZ,,,,why
2024-03-05T10:00:02,suspend,,007,,,
2024-03-05T10:00:03,bust,,,12,,
2024-03-05T10:00:04,reinstate,,007,,,
2024-03-05T10:00:05,resume,XYZ,,,,
"""
EVENTS = [
    Security("XYZ", mpv=5000), Halt("XYZ", "why"), Suspend("007"), Bust(12), Reinstate("007"),
    Resume("XYZ"),
]  # fmt: skip
# As pandas holds them: a column of numbers with gaps is one of floats.
ROWS = [
    {k: float(v) if v and k in ("trade_id", "mpv") else v or None for k, v in row.items()}
    for row in csv.DictReader(io.StringIO(TEXT))
]
DAYS = Path(__file__).parents[1] / "days"


def as_workbook(path):
    book = openpyxl.Workbook()
    for row in [ROWS[0].keys(), *(row.values() for row in ROWS)]:
        book.active.append(list(row))
    book.save(path)


FORMS = {
    "csv": lambda path: path.write_text(TEXT),
    "european": lambda path: path.write_text(TEXT.replace(",", ";").replace("0.005", "0,005")),
    "jsonl": lambda path: path.write_text("\n".join(map(json.dumps, ROWS))),
    "parquet": lambda path: parquet.write_table(pa.Table.from_pylist(ROWS), path),
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_commands(tmp_path, form):
    FORMS[form](tmp_path / "rows")
    assert run(tmp_path / "rows").events == EVENTS


@pytest.mark.parametrize(
    ("name", "field"), [("halt", "symbol"), ("suspend", "member"), ("bust", "trade_id")]
)
def test_a_command_must_name_its_subject(tmp_path, name, field):
    path = saved(tmp_path, f"time,event\n2024-03-05T10:00:00,{name}\n")
    assert f"line 2: field {field}: is missing" in refusal(path)


def test_a_table_of_busts_needs_no_symbol(tmp_path):
    path = saved(tmp_path, "time,trade_id\n2024-03-05T10:00:00,3\n")
    assert run(path, "--event", "bust").events == [Bust(3)]


def test_a_part_of_the_day_starts_as_the_commands_left_it(tmp_path):
    done = run(saved(tmp_path, TEXT), "--from", "10:00:03.5")
    assert done.events == [event for event in EVENTS if event != Bust(12)]
    assert "may now name another trade" in done.said
    assert "another trade" not in run(saved(tmp_path, TEXT)).said


def test_the_log_is_exported_with_the_new_columns_last(tmp_path):
    day = tmp_path / "day"
    call("run", saved(tmp_path, TEXT), "--out", day)
    log = rows_of("export", day, "sequenced")
    assert [row["event"] for row in log[1:-1]] == [row["event"] for row in ROWS]
    assert (log[1]["mpv"], log[3]["member"], log[4]["trade_id"]) == ("0.005", "007", 12)
    for topic in ("sequenced", "reports"):
        old, new = (list(rows_of("export", one, topic)[0]) for one in (DAYS / "format-2", day))
        assert new[: len(old)] == old != new


def test_an_older_day_has_no_busts():
    assert rows_of("export", DAYS / "format-1", "busts") == []
    assert call("tail", DAYS / "format-1", "busts").stdout == ""


@pytest.mark.parametrize("line", [1, 2])
def test_an_older_day_is_sent_nothing_of_a_file_that_it_cannot_hold(tmp_path, line):
    day = shutil.copytree(DAYS / "1ee37cd" / "live-killed", tmp_path / "day")
    lines = TEXT.splitlines()
    text = "\n".join([lines[0], *["2024-03-05T09:00:00,clock,,,,,"] * 600, lines[line]])
    before = {path: path.read_bytes() for path in day.glob("*.avro")}
    said = call("send", saved(tmp_path, text), "--to", day, status=2).stderr
    assert "row 602" in said and "Nothing was sent" in said
    assert before == {path: path.read_bytes() for path in day.glob("*.avro")}
