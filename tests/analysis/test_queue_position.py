import random
from itertools import pairwise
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
from support.small_days import call, event, make_day, matched, order, quote, rows_of, timed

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


def story_of(day, id):
    steps = rows_of("explain", day, id)
    return [(s["kind"], s["text"], s["shares_ahead"], s["displayed_ahead"]) for s in steps]


def test_explain_tells_how_the_queue_drains(tmp_path):
    rows = [
        quote("10.00", "10.10"),
        *(order("A", "buy", 300, "10.00"), order("H", "buy", 200, "10.00", flags="hidden")),
        order("X", "buy", 100, "10.00", flags="hidden"),
        order("behind", "buy", 700, "10.00", flags="hidden"),
        order("S", "sell", 100, "10.00"),
        event("cancel", id="A"),
        order("B", "buy", 400, "10.00", tif="gtt", until="10:00:30"),
        event("cancel", id="X", time="10:01:00"),
    ]
    ahead = "The shares ahead of it at $10.00"
    assert story_of(make_day(tmp_path / "day", rows), "X")[1:] == [
        (
            "booked",
            "It is booked at $10.00, with 100 hidden: that is its limit. It has 500 shares ahead"
            " of it at its price, 200 of them hidden.",
            *(500, 300),
        ),
        (
            "missed",
            "Order S sells 100 at $10.00. Orders ahead of this one get it all: order A, which is"
            f" displayed. {ahead} fall from 500 to 400.",
            *(400, 200),
        ),
        ("queue", f"{ahead} fall from 400 to 200, with no trade.", 200, 0),
        (
            "queue",
            f"{ahead} rise from 200 to 600: displayed shares rank before hidden ones.",
            *(600, 400),
        ),
        ("queue", f"{ahead} fall from 600 to 200, with no trade.", 200, 0),
        (
            "canceled",
            "It is canceled with 100 unfilled: the member asked for it (requested). It still had"
            " 200 shares ahead of it at its price, all hidden.",
            *(None, None),
        ),
    ]


def test_explain_tells_when_an_order_loses_its_place(tmp_path):
    rows = [
        *(order("X", "buy", 500, "10.00", max_floor=100), order("A", "buy", 300, "10.00")),
        *(order("S", "sell", 100, "10.00"), order("B", "buy", 200, "10.00")),
        event("replace", id="X", qty=900),
    ]
    day = make_day(tmp_path / "day", rows)
    placed = [step for step in story_of(day, "X") if "ahead" in step[1]]
    assert [(kind, shares) for kind, _, shares, _ in placed] == [("refilled", 300), ("booked", 500)]
    assert placed[1][1].startswith("Its displayed part is booked")
    assert call("explain", day, "X").stdout.endswith("with 500 shares ahead of it at its price.\n")


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(1, 12))]
)
def test_explain_equals_a_count_of_the_book_command(tmp_path, seed):
    rng, rows = random.Random(seed), [quote("10.00", "10.04")]
    kinds = [{}, {}, {"flags": "hidden"}, {"max_floor": 100}]
    kinds += [{"type": peg} for peg in ("midpoint_peg", "primary_peg", "discretionary_peg")]
    for n in range(45):
        old = f"O{rng.randrange(n + 1)}"
        rows += rng.choices(
            [
                order(f"O{n}", "buy", 300, rng.choice(["10.00", "10.01"]), **rng.choice(kinds)),
                order(f"O{n}", "sell", rng.randrange(1, 400), "10.00", tif="ioc"),
                quote(rng.choice(["9.99", "10.00", "10.01"]), rng.choice(["10.02", "10.04"])),
                event("replace", id=old, qty=rng.choice([200, 400])),
                event("cancel", id=old),
            ],
            weights=[6, 1, 1, 1, 1],
        )
    day = make_day(tmp_path / "day", rows)
    books = {row["time"]: counted(rows_of("book", day, "--at", row["time"])) for row in timed(rows)}
    first, waited = places_of(day), 0
    for outcome in rows_of("export", day, "outcomes"):
        order_id, told = outcome["order_id"], {}
        for step in rows_of("explain", day, outcome["id"], "--all"):
            told[step["time"][11:19]] = step["shares_ahead"], step["displayed_ahead"]
        places = {time: book.get(order_id, (None, None)) for time, book in books.items()}
        assert told == {time: places[time] for time in told}
        # No change goes untold.
        pairs = pairwise(places.items())
        assert {time for (_, old), (time, new) in pairs if old[0] != new[0]} <= told.keys()
        rested = [place for place in places.values() if place[0] is not None]
        assert first.get(order_id) == next(iter(rested), None)
        waited += len(set(rested)) > 1
    assert waited > 3
