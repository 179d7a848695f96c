"""`pegboard.run` against the command."""

import gc
import json
from datetime import time
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import pegboard
from support.small_days import audited, call, event, order, quote, timed

pytestmark = pytest.mark.filterwarnings("ignore:the day has D-Limit")

ROWS = [quote("10.00", "10.10"), order("A", "buy", 100, "10.01"), order("B", "sell", 60, "10.01")]


def test_it_writes_the_day_that_the_command_does(sample_rows, tmp_path):
    call(
        "run", sample_rows, "--out", tmp_path / "command", "--rules", "2022-05", "--shards", 2,
        "--takers", "all", "--from", "10:00", "--until", "12:00", "--symbols", "ALFA,DELTA",
        "--speed-bump", "1ms",
    )  # fmt: skip
    day = pegboard.run(
        sample_rows, tmp_path / "python", settings={"rules": "2022-05"}, shards=2, takers="all",
        start="10:00", until=time(12), symbols=["ALFA", "DELTA"], speed_bump="1ms",
    )  # fmt: skip
    assert day.audit().final_hash == audited(tmp_path / "command")["seals"]["final_hash"]
    assert day.ended and day.table("fills").num_rows > 10 and gc.isenabled()


def test_tables_give_the_fills_that_their_file_does(sample_rows, sample_day):
    frame = pd.DataFrame(map(json.loads, sample_rows.read_text().splitlines()))
    typed = frame.assign(time=pd.to_datetime(frame.time), price=frame.price.astype(float))
    is_quote = typed.event == "quote"
    expected = pegboard.open_day(sample_day).table("fills")
    for sources in (
        frame,
        typed.set_index("time"),
        typed.set_index("time").rename_axis(None),
        pa.Table.from_pandas(typed),
        [typed[is_quote], pa.Table.from_pandas(typed[~is_quote])],
    ):
        assert pegboard.run(sources).table("fills") == expected


def test_a_column_may_mix_numbers_and_text():
    frame = pd.DataFrame(timed(ROWS)).astype(object)
    frame.loc[1, ["id", "price"]] = 7, 10.01
    [fill] = pegboard.run(frame, date="2024-03-05").table("fills").to_pylist()
    assert (fill["buy_id"], fill["qty"], str(fill["price"])) == ("7", 60, "10.010000")


def test_a_bad_row_names_its_table_and_leaves_no_day(tmp_path):
    frame = pd.DataFrame(timed([*ROWS, order("C", "up", 100, "10.01")]))
    with pytest.raises(pegboard.InputError, match="table 1, row 4: field side: 'up'"):
        pegboard.run(frame, tmp_path / "day", date="2024-03-05")
    assert list(tmp_path.iterdir()) == []
    with pytest.warns(UserWarning, match="skipped 1 bad rows"):
        day = pegboard.run(frame, tmp_path / "day", date="2024-03-05", skip_bad_rows=True)
    assert day.table("fills").num_rows == 1
    with pytest.raises(pegboard.InputError, match="overwrite"):
        pegboard.run(frame[:3], tmp_path / "day", date="2024-03-05")


def test_the_commands_warnings_are_pythons():
    frame = pd.DataFrame(timed([*ROWS[:2], event("trade", price="10.01", qty=100)]))
    with pytest.warns(UserWarning, match="recorded trades but no fills"):
        pegboard.run(frame, date="2024-03-05")


def test_with_no_out_the_day_goes_when_its_object_does():
    day = pegboard.run(pd.DataFrame(timed(ROWS)), date="2024-03-05")
    folder = Path(day.audit().details["day"])
    assert folder.is_dir()
    del day
    assert not folder.exists()


@pytest.mark.parametrize(
    ("sources", "options", "words"),
    [
        ([], {}, "at least one"),
        ([{"event": "order"}], {}, "source 1: a dict is not a path"),
        ("absent.csv", {}, "absent.csv: No such file"),
        ("absent.csv", {"takers": "some"}, "takers: 'some' is not one of none, iex, all"),
        ("absent.csv", {"rules": "2031-01"}, "'2031-01' is not one of pre-2022-04"),
        ("absent.csv", {"settings": {"engine_version": 99}}, "engine_version: is not a setting"),
        ("absent.csv", {"date": "today"}, "date: 'today' is not a date"),
    ],
)
def test_bad_arguments(sources, options, words):
    with pytest.raises(pegboard.InputError, match=words):
        pegboard.run(sources, **options)
