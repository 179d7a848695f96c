"""The midpoint that a member is measured against."""

from pathlib import Path

import pytest

from pegboard.analysis.benchmark import Benchmark
from pegboard_core.model.history import history
from pegboard_core.model.messages import Sequenced
from pegboard_matcher.replay import Listener, Replay
from support.small_days import call, colliding, event, make_day, order, quote, rows_of

FAULTS = Path(__file__).parents[1] / "formats" / "faults"
LATER = event("clock", time="10:10:00")


def outcome(day, id):
    return next(row for row in rows_of("export", day, "outcomes") if row["id"] == id)


def midpoint_after(tmp_path, rows, member="ME"):
    """By the arrival midpoint of one more order."""
    probe = order("PROBE", "buy", 1, "1.00", tif="ioc", member=member)
    return outcome(make_day(tmp_path / member, [*rows, probe]), "PROBE")["arrival_midpoint"]


def test_a_stale_bid_does_not_freeze_its_own_markout(tmp_path):
    day = tmp_path / "day"
    call("run", FAULTS / "frozen_markout.csv", "--takers", "iex", "--no-sweeps", "--out", day)
    row = outcome(day, "A")
    assert [row[f"markout_{name}"] for name in ("10ms", "1s", "60s")] == [
        "1.00",
        "-49.00",
        "-49.00",
    ]
    [held] = rows_of("export", day, "positions", "--member", "ME")
    assert (held["position"], held["fees"], held["pnl"]) == (100, "-0.04", "-48.96")


MARKETS = {
    "away": [quote("10.00", "10.10")],
    "recorded": [quote("10.00", "10.10", venue="IEXG")],
    "book": [
        order("B", "buy", 100, "10.00", member="BOB"),
        order("S", "sell", 100, "10.10", member="BOB"),
    ],
    "half of each": [quote("10.00", None), order("S", "sell", 100, "10.10", member="BOB")],
}


@pytest.mark.parametrize("market", MARKETS)
def test_a_members_own_quotes_change_none_of_its_measures(tmp_path, market):
    trade = [
        order("H", "sell", 100, "10.06", flags="hidden", member="CY", time="10:01:00"),
        order("A", "buy", 100, "10.06", member="ME", time="10:01:01"),
        LATER,
    ]
    own = [
        order("BID", "buy", 500, "10.04", member="ME"),
        order("ASK", "sell", 500, "10.07", member="ME"),
    ]
    expected = {
        "arrival_midpoint": "10.05",
        # A recorded IEX quote is no part of the NBBO.
        "price_improvement": None if market == "recorded" else "4.00",
        "markout_60s": "-1.00",
        "shortfall": "1.10",
    }
    for name, quotes in (("without", []), ("with", own)):
        day = make_day(tmp_path / name, [*MARKETS[market], *quotes, *trade])
        row = outcome(day, "A")
        assert {name: row[name] for name in expected} == expected
        assert rows_of("export", day, "positions", "--member", "ME")[0]["pnl"] == "-1.10"


def test_in_the_book_each_member_is_measured_against_the_others(tmp_path):
    rows = [*MARKETS["book"], order("BID", "buy", 100, "10.04", member="ME")]
    found = [midpoint_after(tmp_path, rows, member) for member in ("ME", "CY", "BOB")]
    assert found == ["10.05", "10.07", None]


def test_a_recorded_book_is_the_market_for_its_own_member_too(tmp_path):
    rows = [row | {"member": "LOBSTER"} for row in MARKETS["book"]]
    assert midpoint_after(tmp_path, rows, "LOBSTER") == "10.05"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([quote("10.10", "10.20", venue="ARCX")], "10.10"),  # locked
        ([quote("10.20", "10.30", venue="ARCX")], "10.05"),  # crossed
        ([quote("10.20", None)], "10.05"),
        ([quote("10.04", "10.10", venue="IEXG")], "10.05"),
        ([order("B", "buy", 100, "10.04", member="BOB")], "10.05"),
        ([event("status", state="halted"), quote("9.00", "9.10")], "10.05"),
        (
            [
                event("status", state="halted"),
                quote("9.00", "9.10"),
                event("status", state="trading"),
            ],
            "9.05",
        ),
        ([event("halt"), quote("9.00", "9.10")], "9.05"),  # only we have stopped
    ],
)
def test_what_moves_the_away_midpoint(tmp_path, rows, expected):
    assert midpoint_after(tmp_path, [*MARKETS["away"], *rows]) == expected


@pytest.mark.parametrize(
    ("lot", "expected"),
    [
        ([], "10.05"),
        ([event("security", round_lot=10)], "10.06"),
        ([event("security", round_lot=10, tick_group=9)], "10.05"),  # refused
    ],
)
def test_the_members_shares_do_not_make_a_round_lot_of_anothers(tmp_path, lot, expected):
    odd_lots = [order(member, "buy", 50, "10.02", member=member) for member in ("BOB", "ME")]
    assert midpoint_after(tmp_path, [*lot, *MARKETS["book"], *odd_lots]) == expected


def test_a_reserve_order_counts_for_what_it_still_shows(tmp_path):
    rows = [
        order("R", "buy", 500, "10.02", max_floor=60, member="BOB"),
        order("T", "sell", 30, "10.02", member="CY"),
        *(order(member, "buy", 50, "10.02", member=member) for member in ("CY", "ME")),
    ]
    assert midpoint_after(tmp_path, [*MARKETS["book"], *rows]) == "10.05"


def shows_a_random_odd_lot(live, book):
    """The manual names this limit: no report gives the size."""
    return live.terms.display_range and live.terms.max_floor < book.listing.round_lot


class Books(Listener):
    def before(self, exchange, record):
        self.exchange = exchange


def quote_without(member, side):
    shares = 0
    for level in reversed(side.displayed.queues):
        shares += sum(part.qty for part in level.parts() if part.order.terms.member != member)
        if shares >= side.view.listing.round_lot:
            return abs(level.limit)
    return 0


@pytest.mark.parametrize(
    "seeds",
    [[*range(6), 169, 357], pytest.param(range(6, 600), marks=pytest.mark.soak)],
    ids=["few", "many"],
)
def test_the_book_without_a_member_is_the_engines(seeds):
    """It is read from reports, which say less than the engine knows.

    In the flows 169 and 357 a D-Limit gets its limit back, and cannot move.
    """
    differing = 0
    for seed in seeds:
        log, reports = colliding(seed)
        benchmark, books = Benchmark(), Books()
        replay, waiting = Replay(books), None
        for record in history(log, reports):
            if record.seq > 1 and waiting is not None and record.seq > waiting.seq:
                benchmark.finish()
                replay.apply(waiting)
                waiting = None
                for symbol, book in books.exchange.books.items():
                    if any(shows_a_random_odd_lot(live, book) for live in book.live_orders()):
                        continue
                    market = benchmark._market(symbol)
                    ours = market.nbbo.our_bid, market.nbbo.our_ask
                    for member in {live.terms.member for live in book.live_orders()}:
                        found = (
                            market.book.bids.quote_without(member, ours[0], market.book.lot),
                            market.book.asks.quote_without(member, ours[1], market.book.lot),
                        )
                        expected = tuple(quote_without(member, s) for s in (book.bids, book.asks))
                        assert found == expected, (seed, record.seq, member)
                        differing += found != ours
            if isinstance(record, Sequenced):
                waiting = record
            benchmark.see(record)
    assert differing > 100
