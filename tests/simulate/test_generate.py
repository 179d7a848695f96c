"""`generate` and `demo`."""

import json
import shlex
from collections import Counter

import pytest

from pegboard_core.model.messages import AfterSignal, MinQtyMode, OrderType, Side, Stp, Tif
from pegboard_core.model.versions import FILINGS
from support.commands import export, pegboard


def generate(*args):
    return [json.loads(line) for line in pegboard("generate", *args).stdout.splitlines()]


def test_it_writes_every_event_and_instruction_over_a_whole_day():
    rows = generate("--events", 40_000, "--seed", 3, "--symbols", 5)
    assert len(rows) == 40_000
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    assert rows[0]["time"][11:] < "08:30" and rows[-1]["time"][11:] > "16:30"

    def used(field, default=None):
        return {row.get(field, default) for row in rows} - {None}

    assert used("event") == {
        *("order", "cancel", "replace", "cancel_all", "quote", "trade"),
        *("status", "bands", "signal", "security"),
    }
    assert used("state") == {"halted", "trading", "ssr_on", "ssr_off"}
    for words, field, default in (
        (OrderType, "type", "limit"),
        (Tif, "tif", "day"),
        (MinQtyMode, "min_qty_mode", "composite"),
        (Side, "side", None),
        (Stp, "stp", None),
        (AfterSignal, "after_signal", None),
    ):
        assert used(field, default) == set(words) - {"unknown"}
    flags = {flag for row in rows for flag in row.get("flags", ())}
    assert flags == {"hidden", "post_only", "cancel_if_slid", "trade_now", "iso", "retail"}
    assert used("display_range") and used("offset") and used("tick_group") == {0, 3}


@pytest.mark.parametrize("rules", FILINGS)
def test_its_flow_trades_and_cancels_with_few_rejects(rules, tmp_path):
    rows, day = tmp_path / "rows.csv", tmp_path / "day"
    pegboard("generate", "--events", 4000, "--rules", rules, "--out", rows)
    pegboard("run", rows, "--rules", rules, "--out", day)
    statuses = Counter(row["status"] for row in export(day, "reports"))
    assert statuses["rejected"] + statuses["cancel_rejected"] < statuses["accepted"] / 30
    assert min(statuses["canceled"], statuses["filled"]) > statuses["accepted"] / 5


def test_the_seed_decides_the_rows():
    first = generate("--events", 200, "--seed", 1)
    assert first == generate("--events", 200, "--seed", 1) != generate("--events", 200, "--seed", 2)


def test_around_quotes_it_writes_requests_alone(sample_rows):
    rows = generate("--events", 500, "--quotes", sample_rows)
    assert len(rows) == 500
    assert {row["event"] for row in rows} <= {"order", "cancel", "replace", "cancel_all"}
    both = pegboard("generate", "--quotes", sample_rows, "--symbols", 2, status=2)
    assert "not both" in both.stderr


def test_the_demo_runs_twice_and_the_commands_that_it_suggests_work(tmp_path):
    first = pegboard("demo", cwd=tmp_path).stdout
    assert pegboard("demo", cwd=tmp_path).stdout == first
    assert f"{len(export(tmp_path / 'demo-day', 'fills')):,} fills" in first
    suggested = first.partition("Try next:")[2].strip().splitlines()
    assert len(suggested) >= 3
    for line in suggested:
        pegboard(*shlex.split(line, comments=True)[1:], cwd=tmp_path)


def test_the_demo_spares_a_users_day(sample_rows, tmp_path):
    pegboard("run", sample_rows, "--out", "demo-day", cwd=tmp_path)
    assert "--overwrite" in pegboard("demo", cwd=tmp_path, status=2).stderr
