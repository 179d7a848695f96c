"""What `run` tells the user."""

import os
import pty
import subprocess
from contextlib import suppress

import pytest

from support.commands import COMMAND, pegboard
from support.runs import run, saved

HEADER = "time,event,symbol,bid,ask,id,side,qty,price,type\n"
QUOTE = "2024-03-05T10:00:00.001,quote,XYZ,10.00,10.10,,,,,\n"
ORDER = "2024-03-05T10:00:01,order,XYZ,,,A,buy,100,10.00,{}\n"
SIGNAL = "2024-03-05T10:00:02,signal,XYZ,,,,buy,,,\n"


@pytest.mark.parametrize("kind", ["d_limit", "discretionary_peg", "primary_peg", "corporate_peg"])
def test_orders_that_heed_a_signal_on_a_day_with_none(kind, tmp_path):
    rows = HEADER + QUOTE + ORDER.format(kind)
    assert "but no signal" in run(saved(tmp_path, rows)).said
    assert "but no signal" not in run(saved(tmp_path, rows), "--signal", "2017").said
    assert "warning" not in run(saved(tmp_path, rows + SIGNAL)).said


def test_other_orders_need_no_signal(tmp_path):
    assert "warning" not in run(saved(tmp_path, HEADER + QUOTE + ORDER.format("midpoint_peg"))).said


def test_the_built_in_signal_on_millisecond_times(tmp_path):
    assert "a grid of 1 ms" in run(saved(tmp_path, HEADER + QUOTE), "--signal", "2017").said
    assert "warning" not in run(saved(tmp_path, HEADER + QUOTE)).said
    finer = HEADER + QUOTE + QUOTE.replace(".001", ".001001")
    assert "warning" not in run(saved(tmp_path, finer), "--signal", "2017").said


def test_a_symbol_in_another_letter_case_than_its_quotes(tmp_path):
    rows = HEADER + QUOTE + ORDER.format("limit").replace("XYZ", "xyz")
    assert (
        "the orders in 'xyz' have no quotes: those are in 'XYZ'" in run(saved(tmp_path, rows)).said
    )


def test_progress_shows_on_a_terminal_and_nowhere_else(sample_rows, tmp_path):
    assert "Matching" not in pegboard("run", sample_rows, "--out", tmp_path / "piped").stderr
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [COMMAND, "run", sample_rows, "--out", tmp_path / "day"],
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
    ) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # Linux's way to say that the other end has closed
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    assert process.returncode == 0
    assert b"Matching 4,000" in shown
    assert b"100%" in shown


def test_it_says_what_each_file_held(tmp_path):
    others = "".join(
        QUOTE.replace("XYZ", name).replace("10:00:00", "15:59:59") for name in "ABCDEF"
    )
    paths = saved(tmp_path, HEADER + QUOTE + others, "a"), saved(tmp_path, HEADER + SIGNAL, "b")
    assert run(*paths, "--symbols", "XYZ,A,B,C,D,E").said.splitlines()[:3] == [
        f"{paths[0]}: input rows: 6 rows in 6 symbols (A, B, C, D, E, ...),"
        " from 2024-03-05 10:00:00 to 15:59:59",
        f"{paths[0]}: skipped rows of other symbols: 1",
        f"{paths[1]}: input rows: 1 row in 1 symbol (XYZ), from 2024-03-05 10:00:02 to 10:00:02",
    ]


def test_times_when_the_tape_is_closed_name_the_zone_option(tmp_path):
    rows = [f"2024-03-05 {time},P,20.00,1,20.10,1,XYZ\n" for time in ("09:00", "15:00", "23:59")]
    path = saved(tmp_path, "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n" + "".join(rows))
    said = run(path).said
    assert "1 of its 3 times are outside 04:00 to 20:00" in said and "--zone" in said
    assert "warning" not in run(path, "--zone", "UTC").said
    assert "1 of its 3 times" in run(path, "--zone", "Europe/Paris").said


def test_the_real_days_grid_is_10_ms(data):
    said = run(*data.glob("taq/*quotes*"), "--signal", "2017", "--until", "04:01").said
    assert "a grid of 10 ms" in said and "outside 04:00" not in said
