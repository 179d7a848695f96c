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
    assert "only millisecond times" in run(saved(tmp_path, HEADER + QUOTE), "--signal", "2017").said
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
