from pathlib import Path

import pytest

from pegboard.analysis.books import book_rows
from pegboard.analysis.queue_position import FirstPlaces, displayed_ahead, shares_ahead
from pegboard_core.model.history import history
from pegboard_core.model.messages import Clock, End, OrderReport, Report
from pegboard_core.store import open_day
from pegboard_matcher.replay import Listener, Replay
from second_model.flows import VERSIONS, collide
from support.queues import counted
from support.small_days import event, make_day, matched, order, quote

DAYS = Path(__file__).parents[1] / "days"


class Counter(Listener):
    """Counts the rows of every book after every input and every timer."""

    def __init__(self):
        self.first = {}

    def before(self, exchange, record):
        self.exchange = exchange
        while (due := exchange.context.timers.next_due) <= record.time:
            if isinstance(record.event, End) and not exchange.closes(record.event):
                break
            exchange.apply(record.seq, due, Clock())
            self.after(record, [])

    def after(self, record, reports):
        for book in self.exchange.books.values():
            places = counted(book_rows(book))
            for live in book.live_orders():
                ahead = places.get(live.order_id)
                assert shares_ahead(book, live) == ahead
                assert displayed_ahead(book, live) == (ahead and ahead[1])
            self.first = places | self.first


def taken(log, reports, member=None):
    """Each order's place, taken at its last report."""
    places, found, live = FirstPlaces(member), {}, set()
    for record in history(places.along(log), reports):
        if isinstance(record, Report) and isinstance(body := record.body, OrderReport):
            if body.leaves:
                live.add(body.order_id)
            elif body.order_id in live:
                live.remove(body.order_id)
                found[body.order_id] = places.take(body.order_id)
    found |= {order_id: places.take(order_id) for order_id in live}
    assert not any(places.take(order_id) for order_id in found)
    return {order_id: ahead for order_id, ahead in found.items() if ahead is not None}


def agreed(log, reports):
    counter = Counter()
    Replay(counter).run(log)
    assert taken(log, reports) == counter.first
    return counter.first


@pytest.mark.parametrize("version", VERSIONS)
def test_it_equals_a_count_of_the_book_in_flows_that_collide(version):
    places = set()
    for seed in range(12):
        places |= {*agreed(*matched(*collide(seed, 200, version=version))).values()}
    assert any(shares > displayed > 0 for shares, displayed in places)


@pytest.mark.parametrize("day", sorted(DAYS.rglob("meta.avro")), ids=lambda meta: meta.parent.name)
def test_it_equals_a_count_of_the_book_in_stored_days(day):
    day = open_day(str(day.parent))
    agreed(list(day.read("sequenced")), list(day.read("reports")))


def places_of(day, member=None):
    day = open_day(str(day))
    return taken(day.read("sequenced"), day.read("reports"), member)


def test_displayed_shares_rank_first_and_a_reserve_stands_where_it_shows(tmp_path):
    rows = [
        quote("10.00", "10.10"),
        order("hidden", "buy", 300, "10.00", flags="hidden"),
        order("reserve", "buy", 1000, "10.00", max_floor=200),
        order("better", "buy", 50, "10.01"),
        order("shown", "buy", 100, "10.00", member="ANN"),
        order("last", "buy", 100, "10.00", flags="hidden"),
        order("never", "buy", 100, "10.00", tif="ioc"),
    ]
    day = make_day(tmp_path / "day", rows)
    assert places_of(day) == {1: (0, 0), 2: (0, 0), 3: (0, 0), 4: (200, 200), 5: (1400, 300)}
    assert places_of(day, "ANN") == {4: (200, 200)}


def test_an_order_that_waits_has_its_place_from_when_it_gets_one(tmp_path):
    rows = [
        order("A", "buy", 100, "9.00", time="09:00:00", tif="day"),
        order("B", "buy", 200, "9.00", time="09:00:01", tif="day"),
        # The opening is a timer, which fires just before this input.
        event("cancel", id="A", time="09:31:00"),
        order("P", "buy", 300, type="midpoint_peg"),
        order("Q", "buy", 400, type="midpoint_peg"),
        order("R", "buy", 500, type="midpoint_peg"),
        event("cancel", id="P"),
        quote("10.00", "10.10"),
    ]
    day = make_day(tmp_path / "day", rows)
    assert places_of(day) == {1: (0, 0), 2: (100, 100), 4: (0, 0), 5: (400, 0)}
