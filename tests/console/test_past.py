"""A moment that is rebuilt from a saved state must be what a replay of the whole log gives."""

import random
from pathlib import Path

import pytest

from pegboard.analysis.books import book_rows, nbbo_of, notes_on
from pegboard.analysis.explain.order import explain_order
from pegboard.analysis.explain.output import rows_of
from pegboard.console import past
from pegboard.console.library import Pegboard
from pegboard_console.history.record import DayRecord
from pegboard_console.moments import NOW, Moment
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import Clock, OrderReport
from pegboard_core.model.prices import format_price
from pegboard_core.model.shards import shard_of
from pegboard_core.store import open_day
from pegboard_matcher.replay import Replay
from support.consoles import resting_rows
from support.small_days import colliding, event, make_day, order, quote

DAYS = Path(__file__).parents[1] / "days"
STORED = sorted(path.parent for path in DAYS.rglob("meta.avro"))


@pytest.fixture(autouse=True)
def _short_stretches(monkeypatch):
    monkeypatch.setattr(past, "SHORTEST", 7)
    monkeypatch.setattr(past, "LONGEST", 40)


class Blobs(dict):
    put = dict.__setitem__


def replica_of(log):
    replica = Pegboard().replica(log[0].event, Blobs())
    replica.apply(log)
    return replica


def assert_same_books(replica, log, at=None, seq=None):
    replay = Replay()
    replay.run(log, at, seq)
    for exchange in replay.exchanges():
        for symbol, book in exchange.books.items():
            if seq is not None and exchange.context.writer.seq < seq:
                continue
            moment = NOW if at is None else Moment(at)
            ours = replica.book(symbol, replica.after_input(symbol, seq) if seq else moment, None)
            assert resting_rows(ours.model_dump()) == list(book_rows(book)), (symbol, at, seq)
            assert [ours.nbb, ours.nbo] == [one and format_price(one) for one in nbbo_of(book)]
            assert ours.notes == notes_on(book)


def assert_same_at_some_moments(log, rng, count):
    replica = replica_of(log)
    assert_same_books(replica, log)
    for record in [log[-1], *rng.choices(log, k=count)]:
        assert_same_books(replica, log, seq=record.seq)
        assert_same_books(replica, log, at=record.time + rng.choice([-1, 0, 10**6, 10**9, 10**13]))


def test_books_of_colliding_flows(fuzz_seeds):
    for seed in fuzz_seeds:
        assert_same_at_some_moments(colliding(seed)[0], random.Random(seed), 6)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_books_and_stories_of_each_released_day(folder):
    day = open_day(str(folder))
    assert_same_at_some_moments(list(day.read("sequenced")), random.Random(1), 8)
    assert_same_stories(day, 12)


def opened(day):
    record = DayRecord(day, day.settings(), Pegboard())
    while not record.is_open:
        record.read()
    return record


def assert_same_stories(day, count):
    bodies = (report.body for report in day.read("reports"))
    orders = (one for one in bodies if isinstance(one, OrderReport) and one.order_id)
    names = sorted({(one.id, one.member, one.symbol) for one in orders})
    with opened(day) as record:
        for name in random.Random(1).sample(names, min(count, len(names))):
            story = record.replica.explain(record.members.to_explain(name[0]), *name, True)
            told = explain_order(day, *name)
            assert (story.steps, story.still_open) == (rows_of(told), told.still_live), name


def test_stories_of_a_made_up_day(sample_day):
    assert_same_stories(open_day(str(sample_day)), 40)


def test_an_id_that_was_used_long_before_is_still_refused(tmp_path):
    rows = [quote("10.00", "10.10"), order("A", "buy", 100, "10.01"), event("cancel", id="A")]
    rows += [quote("10.00", "10.10")] * 30 + [order("A", "buy", 200, "10.02")] * 2
    day = open_day(str(make_day(tmp_path / "day", rows)))
    log = list(day.read("sequenced"))
    assert replica_of(log).book("XYZ", Moment(log[-2].time), None).bids == []
    assert_same_stories(day, 1)


def test_steps_visit_each_input_of_the_symbol_and_no_other(sample_day):
    log = list(open_day(str(sample_day)).read("sequenced"))[:900]
    replica, shard = replica_of(log), shard_of("ALFA", 1)
    ours = [
        one.seq
        for one in log
        if symbol_of(one.event) in ("", "ALFA") and not isinstance(one.event, Clock)
    ]
    for before, seq, after in zip(ours, ours[1:], [*ours[2:], None], strict=False):
        inputs = replica.inputs("ALFA", Moment(log[seq - 1].time, shard, seq))
        assert [row["seq"] for row in inputs.past[:2]] == [seq, before]
        assert (inputs.next and inputs.next["seq"]) == after
