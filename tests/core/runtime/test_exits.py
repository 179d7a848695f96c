"""A command that could not finish its work says so, and exits with 1."""

import resource
import sys

import pytest

from pegboard_core.store import open_day
from support.commands import pegboard, write_rows
from support.live_days import assert_exactly_once
from support.processes import OPEN, eventually

_NEVER_STOPS = """
import sys, time
from pegboard_core.model.errors import PegboardError
from pegboard_core.runtime import threads

def stuck(_):
    print("working", file=sys.stderr)
    time.sleep(600)

threads._GRACE = 0.1
try:
    with threads.stopped_by_signals() as stop:
        {work}
except PegboardError as error:
    sys.exit(str(error))
"""


def test_send_that_is_cut_off_says_how_far_it_got(fleet, tmp_path):
    order = {"event": "order", "symbol": "ZIEXT", "side": "buy", "qty": 100, "price": "1.00"}
    rows = [{**order, "id": hour, "time": f"{hour}:00:00"} for hour in ("10", "11")]
    day = open_day(str(tmp_path / "day"))
    path = write_rows(tmp_path / "rows.jsonl", rows)
    sender = fleet.start("send", path, "--to", day.address, "--speed", 1)
    eventually(lambda: day.has("orders") and day.ends(["orders"])["orders"])
    sender.child.terminate()
    assert "stopped early, having sent 1 rows" in sender.ends(1)


@pytest.mark.parametrize("work", ["stuck(stop)", "threads.run_in_threads([stuck], stop)"])
def test_a_forced_shutdown_is_a_failure(fleet, work):
    process = fleet.run(sys.executable, "-c", _NEVER_STOPS.format(work=work))
    process.says("working")
    process.child.terminate()
    assert "stopped by force" in process.ends(1)


def with_little_room(*words):
    """A limit on the size of files fails a write as a full disk does."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    no_caches = {"PYTHONDONTWRITEBYTECODE": "1"}
    return pegboard(*words, status=1, env=no_caches, preexec_fn=limit).stderr.splitlines()[-1]


def test_a_full_disk_is_named(sample_rows, sample_day, tmp_path):
    out = tmp_path / "out"
    for words in (["run", sample_rows], ["export", sample_day, "reports", "--format", "csv"]):
        assert with_little_room(*words, "--out", out) == f"error: {out}: File too large"


def test_a_live_day_names_its_full_disk_and_goes_on_when_there_is_room(sample_rows, tmp_path):
    day = str(tmp_path / "day")
    pegboard("send", sample_rows, "--to", day)
    assert with_little_room("up", day, *OPEN) == f"error: {day}: File too large"
    pegboard("close", day)
    assert_exactly_once(day)
