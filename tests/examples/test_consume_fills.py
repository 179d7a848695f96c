"""The example consumer: today's, and the one of release 0.1.0, which `released` keeps unchanged."""

import json
import sqlite3
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from pegboard_core.store import open_day
from support.live_days import records
from support.processes import DEADLINE, eventually
from support.registries import schema_registry
from support.small_days import call, event, make_day, order

DAYS = Path(__file__).parents[1] / "days"
EXAMPLE = Path(__file__).parents[2] / "examples" / "consume_fills.py"
RELEASED = Path(__file__).parent / "released" / "consume_fills.py"
TRADES = [
    order("A1", "buy", 300, "10.00", member="ANN", symbol="ALFA"),
    order("B1", "sell", 100, "10.00", member="BOB", symbol="ALFA"),
    order("C1", "short", 200, "10.00", member="CAT", symbol="ALFA"),
    order("A2", "sell", 500, "20.00", member="ANN", symbol="DELTA"),
    order("B2", "buy", 500, "20.00", member="BOB", symbol="DELTA"),
]
# Once CAT's trade is broken.
POSITIONS = {
    ("ANN", "ALFA"): 100,
    ("ANN", "DELTA"): -500,
    ("BOB", "ALFA"): -100,
    ("BOB", "DELTA"): 500,
}


@pytest.fixture(scope="module")
def busted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busted")
    fills = records(str(make_day(folder / "whole", TRADES, shards=2)), "fills")
    [trade_id] = [fill.trade_id for fill in fills if fill.sell_member == "CAT"]
    rows = [*TRADES, event("bust", trade_id=trade_id, symbol=None)]
    return str(make_day(folder / "day", rows, shards=2))


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.db"


def consume(fleet, day, *words, program=EXAMPLE):
    return fleet.run(sys.executable, program, *day.removeprefix("kafka://").split("/"), *words)


def printed(*processes):
    lines = [line for one in processes for line in one.output.read_text().splitlines()]
    return [json.loads(line)["trade_id"] for line in lines]


def trade_ids(day):
    return sorted(fill.trade_id for fill in records(day, "fills"))


def query(state, sql):
    with closing(sqlite3.connect(state)) as database:
        return database.execute(sql).fetchall()


def positions(state):
    rows = query(state, "SELECT member, symbol, position FROM positions")
    return {(member, symbol): position for member, symbol, position in rows}


def netted(fills):
    held = Counter()
    for fill in fills:
        held[fill.buy_member, fill.symbol] += fill.qty
        held[fill.sell_member, fill.symbol] -= fill.qty
    return dict(held)


def start(source, address):
    """A day that has the source's header, and is given its other records by the test."""
    day, facts = open_day(address), records(source, "meta")
    shards = len(facts) // 2
    day.prepare(shards)
    with day.writer() as writer:
        writer.commit({"meta": [fact for fact in facts if fact.index == 0]})
    return day.writer(), [fact for fact in facts if fact.index == 1]


def test_the_released_consumer_reads_a_day_with_busts_as_before(fleet, busted, kafka_day):
    call("copy", busted, kafka_day)
    assert len(records(kafka_day, "busts")) == 1
    old, new = consume(fleet, kafka_day, program=RELEASED), consume(fleet, kafka_day)
    [finished] = old.ends().splitlines()
    assert finished.endswith(": finished, with 3 fills")
    assert new.ends().splitlines()[-1] == finished
    assert sorted(printed(old)) == trade_ids(busted)
    old_lines, new_lines = (sorted(one.output.read_text().splitlines()) for one in (old, new))
    assert old_lines == new_lines
    said = [line.partition(": position of ")[2] for line in new.lines("position of")]
    assert said == [f"'{member}' in {symbol}: {n}" for (member, symbol), n in POSITIONS.items()]


@pytest.mark.parametrize(("first", "last"), [("busts", "fills"), ("fills", "busts")])
def test_a_bust_may_come_before_its_fill_or_after_the_closing(
    first, last, fleet, busted, kafka_day, state
):
    writer, closings = start(busted, kafka_day)
    with writer:
        writer.commit({"meta": closings, first: records(busted, first)})
        consumer = consume(fleet, kafka_day, "--state", state)
        eventually(lambda: consumer.lines("is busted") or len(printed(consumer)) == 3)
        writer.commit({last: records(busted, last)})
    consumer.ends()
    assert positions(state) == POSITIONS

    again = consume(fleet, kafka_day, "--state", state)
    assert "is busted" not in again.ends()
    assert not printed(again)
    assert positions(state) == POSITIONS


def test_it_repeats_nothing_though_it_is_killed_under_flow(fleet, sample_day, kafka_day, state):
    fills, runs, kills = records(str(sample_day), "fills"), [], 4
    size = len(fills) // kills
    writer, closings = start(str(sample_day), kafka_day)
    with writer:
        for part in range(kills):
            runs.append(consume(fleet, kafka_day, "--state", state))
            for fill in fills[part * size : (part + 1) * size]:
                writer.commit({"fills": [fill]})
            deadline = time.monotonic() + DEADLINE
            while not runs[-1].output.stat().st_size:  # no pause, so that it dies at work
                assert time.monotonic() < deadline, runs[-1].lines()
            runs[-1].kill()
        writer.commit({"fills": fills[kills * size :], "meta": closings})
    runs.append(consume(fleet, kafka_day, "--state", state))
    assert f"finished, with {len(fills)} fills" in runs[-1].ends()
    assert len(set(printed(*runs))) == len(printed(*runs)) >= len(fills) - kills
    stored = [trade_id for [trade_id] in query(state, "SELECT trade_id FROM fills ORDER BY 1")]
    assert stored == trade_ids(str(sample_day))
    assert positions(state) == netted(fills)


@pytest.mark.parametrize("name", ["format-1", pytest.param("format-2", marks=pytest.mark.soak)])
def test_it_reads_days_that_have_no_busts(name, fleet, kafka_day, state):
    call("copy", DAYS / name, kafka_day)
    consumer = consume(fleet, kafka_day, "--state", state)
    consumer.ends()
    assert sorted(printed(consumer)) == trade_ids(kafka_day)
    assert positions(state) == netted(records(kafka_day, "fills"))


def test_it_reads_confluents_framing_with_no_registry(fleet, busted, kafka_day, state, monkeypatch):
    with schema_registry() as address:
        monkeypatch.setenv("PEGBOARD_REGISTRY", f"http://{address}")
        call("copy", busted, kafka_day)
    consume(fleet, kafka_day, "--state", state).ends()
    assert positions(state) == POSITIONS


@pytest.mark.soak
def test_the_state_of_a_day_that_was_overwritten_is_refused(fleet, kafka_day, state, tmp_path):
    def consumed(name, rows):
        call("copy", make_day(tmp_path / name, rows), kafka_day, "--overwrite")
        return consume(fleet, kafka_day, "--state", state)

    consumed("first", TRADES).ends()
    assert "with more fills" in consumed("shorter", TRADES[:3]).ends(1)
    assert "differs" in consumed("other", [row | {"qty": 100} for row in TRADES]).ends(1)
