"""The live day that a release left unfinished goes on, in its own format and engine version."""

import json
import os
import shutil
import time
from pathlib import Path

import fastavro

from gateway.clients import SocketClient
from pegboard_core.model.times import SECOND
from support.small_days import audited, rows_of

DAYS = Path(__file__).parent
KILLED = DAYS / "1ee37cd" / "live-killed"
KILLED_AT = 1798185461 * SECOND


def clock_set_back(folder, lag):
    """The environment of a process whose wall clock is `lag` nanoseconds behind."""
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(
        f"import time\nreal = time.time_ns\ntime.time_ns = lambda: real() - {lag}\n"
    )
    paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {"PYTHONPATH": os.pathsep.join(paths)}


def test_it_trades_over_fix_with_orders_from_before_the_kill(fleet, tmp_path):
    day = shutil.copytree(KILLED, tmp_path / "day")
    lag = time.time_ns() - KILLED_AT - SECOND
    fleet.env = clock_set_back(tmp_path / "site", lag)
    gateway = ["--fix-port", 0, "--fix-settings", KILLED.with_suffix(".gateway.toml")]
    up = fleet.start("up", day, "--no-made-up", *gateway)
    port = up.logged("accepting FIX")["port"]
    acme, cork = SocketClient("ACME", port), SocketClient("CORK", port)
    for client, ours, theirs in ((acme, 15, 18), (cork, 6, 9)):
        client.now, client.next_out = lambda: time.time_ns() - lag, ours
        assert client.log_on()[34] == str(theirs)

    # One order in each shard.
    for symbol, price, resting in (("ALFA", "10.03", "A1R"), ("DELTA", "15.05", "A2")):
        cork.order(f"11=LATE-{symbol} 55={symbol} 54=2 44={price}")
        acme.expect(f"35=8 11={resting} 32=100 31={price}")
    fleet.start("close", day).ends()
    up.ends()

    verdict = audited(day)
    assert verdict["ended"] and verdict["seals"]["final_hash"]
    fills = [(row["buy_id"], row["sell_id"]) for row in rows_of("export", day, "fills")]
    assert fills[-2:] == [("A1", "LATE-ALFA"), ("A2", "LATE-DELTA")]
    assert {path.name for path in day.glob("*.avro")} == {p.name for p in KILLED.glob("*.avro")}
    for before in KILLED.glob("*.avro"):
        assert (day / before.name).read_bytes().startswith(before.read_bytes())
        with (day / before.name).open("rb") as file:
            records = list(fastavro.reader(file))  # with format 1's schema, which is its header's
        if before.stem == "meta":
            counted = {count["topic"] for count in records[-1]["body"]["counts"]}
    expected = json.loads((DAYS / "expected.json").read_text())
    assert counted == set(expected["format-1"]["exports"])
