"""The pipeline: batches, steps and participants."""

from collections import defaultdict
from pathlib import Path

import pytest

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard.pipeline import Participant, Pipeline
from pegboard_core.model.messages import (
    Depth,
    Fill,
    NewOrder,
    OrderReport,
    Quote,
    Report,
    Sequenced,
    Side,
    Signal,
    Tif,
    TopOfBook,
    Trade,
)
from pegboard_core.model.prices import parse_price
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MAX_STAMP, SECOND, parse_time
from pegboard_core.store import open_day
from support.runs import Topics
from support.small_days import DATE, audited

TEN, BUMP = parse_time("10:00:00", DATE), 350_000


def settings(**chosen):
    return load_settings(**chosen).for_log(DATE)


def at(time, event):
    return Arrival(event, time, time, "rows", 0)


def order(id, side, price, member="ME", **terms):
    return NewOrder("XYZ", id, Side(side), 100, parse_price(price), member, **terms)


def quote(bid, ask):
    return Quote("XYZ", "XNYS", parse_price(bid), 100, parse_price(ask), 100)


@pytest.mark.parametrize("shards", [1, 3])
def test_the_records_do_not_depend_on_how_the_inputs_are_batched(sample_rows, shards):
    arrivals = list(Inputs([Path(sample_rows)], None, ReadOptions()).arrivals())[:1500]
    played, held, stepped = Topics(), Topics(), Topics()
    Pipeline(settings(shards=shards), played).play(arrivals)
    Pipeline(settings(shards=shards), held, [Participant()]).play(arrivals)
    pipeline = Pipeline(settings(shards=shards), stepped)
    for arrival in arrivals:
        pipeline.submit(arrival)
    assert played.records == held.records == stepped.records
    assert len(played.records["fills"]) > 50


def test_it_steps_from_one_due_time_to_the_next():
    day = Topics()
    pipeline = Pipeline(settings(), day)
    assert pipeline.next_due() == MAX_STAMP
    pipeline.submit(at(TEN, order("A", "buy", "10.00", tif=Tif.GTT, until=TEN + SECOND)))
    assert pipeline.book("XYZ") is None and pipeline.next_due() == TEN + BUMP
    pipeline.advance(TEN + BUMP)
    assert pipeline.book("XYZ").bids.view.bid == parse_price("10.00")
    assert pipeline.next_due() == TEN + SECOND
    pipeline.advance(TEN + 5 * SECOND)
    told = [
        (r.time, r.body.status) for r in day.records["reports"] if isinstance(r.body, OrderReport)
    ]
    assert told == [(TEN + BUMP, "accepted"), (TEN + SECOND, "canceled")]
    assert pipeline.time() == TEN + 5 * SECOND
    assert pipeline.next_due() == pipeline.settings.hours.post_market
    pipeline.end()
    assert pipeline.next_due() == MAX_STAMP


class Sweeper(Participant):
    """Takes our bid before a recorded offer would cross it."""

    def before_input(self, pipeline, recorded):
        book, event = pipeline.book("XYZ"), recorded.event
        if isinstance(event, Quote) and book is not None:
            while book.bids.view.bid > max(event.ask - 1, book.bids.view.away_bid):
                sweep = order(f"T{book.bids.view.bid}", "sell", "10.02", "TAPE", tif=Tif.IOC)
                pipeline.send_ahead(sweep, recorded.source, recorded.position)


def test_a_participant_sees_the_book_and_goes_just_ahead_of_a_held_input(tmp_path):
    day, moves = open_day(str(tmp_path / "day")), TEN + SECOND
    with day.create(False) as sink:
        pipeline = Pipeline(settings(), sink, [Sweeper()])
        pipeline.play(
            [
                at(TEN, quote("10.00", "10.10")),
                at(TEN, order("A", "buy", "10.03")),
                # It leaves the speed bump at the very time of the quote, so it is there first.
                at(moves - BUMP, order("B", "buy", "10.02")),
                at(moves, quote("9.95", "10.02")),
            ]
        )
        pipeline.end()
    *_, late, first, second, held, _ = day.read("sequenced")
    assert [one.event.member for one in (late, first, second)] == ["ME", "TAPE", "TAPE"]
    assert (first.time, first.arrival_time) == (moves, moves - BUMP)
    assert (held.time, held.event) == (moves, quote("9.95", "10.02"))
    assert [fill.buy_id for fill in day.read("fills")] == ["A", "B"]
    assert audited(tmp_path / "day")["passed"]


class Follower(Participant):
    """Offers what it has bought."""

    def __init__(self):
        self.heard = []

    def members(self):
        return ["ME"]

    def hear(self, pipeline, record):
        assert pipeline.time() == record.time
        self.heard.append(record)
        if isinstance(record, Report) and record.body.status == "filled" and record.body.id == "A":
            pipeline.submit(at(record.time, order("OUT", "sell", "10.09")))


def test_a_participant_hears_what_a_member_would_when_it_happens():
    follower, day = Follower(), Topics()
    Pipeline(settings(), day, [follower]).play(
        [
            at(TEN, quote("10.00", "10.10")),
            at(TEN, Signal("XYZ", Side.SELL)),
            at(TEN, order("A", "buy", "10.03")),
            at(TEN, order("SECRET", "buy", "10.01", "THEM", hidden=True)),
            at(TEN + SECOND, order("S", "sell", "10.03", "THEM")),
            at(TEN + 9 * SECOND, quote("10.01", "10.10")),
        ]
    )
    heard = defaultdict(list)
    for record in follower.heard:
        heard[type(record)].append(record)
    assert [(r.body.id, r.body.status, r.time - TEN) for r in heard[Report]] == [
        ("A", "accepted", BUMP),
        ("A", "filled", SECOND + BUMP),
        ("OUT", "accepted", SECOND + 2 * BUMP),
    ]
    assert [type(record.event) for record in heard[Sequenced]] == [Quote, Quote]
    for kind, topic in ((TopOfBook, "quotes"), (Depth, "depth"), (Trade, "trades")):
        assert heard[kind] == day.records[topic] != []
    assert Fill not in heard
