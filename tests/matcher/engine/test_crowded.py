"""The shortcuts for crowded books change no report, and keep the work in step with the input."""

import io
import runpy
import sys
from pathlib import Path

import pytest

from matcher.engine.adapter import Engine, event_of
from matcher.engine.differential import agree
from matcher.engine.test_snapshot import assert_same_after_restoring
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard_core.model.prices import CENT
from pegboard_core.model.settings import DaySettings
from pegboard_matcher.engine import exchange
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.book.witness import Witness
from second_model.crowded import crowded, tangled

BOOKS = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/crowded_books.py"))
KINDS = [*BOOKS["SAMPLES"], *BOOKS["VARIATIONS"]]
LIMITED = BOOKS["LIMITED"]
SETTINGS = DaySettings().for_log(BOOKS["DATE"])


@pytest.fixture
def tune(monkeypatch):
    def tune(few):
        monkeypatch.setattr(TUNING, "few", few)
        monkeypatch.setattr(TUNING, "branches", 3)

    return tune


def arrivals_of(kind, size, folder):
    text, path = io.StringIO(), folder / "rows.csv"
    BOOKS["write"](kind, size, text)
    path.write_text(text.getvalue())
    return list(Inputs([path], None, ReadOptions()).arrivals(at_once=True))


def play(arrivals, witness=None, settings=SETTINGS):
    engine = exchange.Exchange(settings)
    engine.context.witness = witness
    engine.apply(1, arrivals[0].time, settings)
    return [engine.apply(1, arrival.time, arrival.event) for arrival in arrivals]


def calls_by_input(arrivals, **options):
    settings = DaySettings(**options).for_log(BOOKS["DATE"])
    calls, before = [0], sys.getprofile()

    def count(frame, event, _argument):
        if event == "call":
            if frame.f_code is exchange.Exchange.apply.__code__:
                calls.append(0)
            calls[-1] += 1

    sys.setprofile(count)
    try:
        play(arrivals, None, settings)
    finally:
        sys.setprofile(before)
    return calls


def assert_same_as_witnessed(flow):
    """With a witness, every crossed order is tried and meets every part."""
    options, rows = flow
    quick, thorough = Engine(**options), Engine(**options)
    thorough.exchange.context.witness = Witness()
    for number, row in enumerate(rows):
        expected = thorough.reports(row["time"], event_of(row))
        assert quick.reports(row["time"], event_of(row)) == expected, number


@pytest.mark.parametrize("seed", range(12))
def test_the_second_model_agrees(seed, tune):
    tune(1 + seed % 2)
    agree(*crowded(seed, 120))


@pytest.mark.parametrize("first", range(100, 160, 10))
def test_the_shortcuts_change_no_report(first, tune):
    for seed in range(first, first + 10):
        tune(1 + seed % 4)
        assert_same_as_witnessed(crowded(seed))


@pytest.mark.parametrize("seed", range(20, 26))
def test_quotes_that_change_the_turn_of_blocked_orders(seed, tune):
    tune(1 + seed % 4)
    agree(*tangled(seed))


def quote(bid, ask):
    return {"event": "quote", "bid": bid * CENT, "ask": ask * CENT}


def hidden(id, side, qty, cents=None, **terms):
    """With no price, a midpoint peg."""
    row = {"event": "order", "id": id, "side": side, "qty": qty, "type": "midpoint_peg", **terms}
    return row | ({"type": "limit", "price": cents * CENT, "flags": ["hidden"]} if cents else {})


BUYER = hidden("B", "buy", 500, 1100, min_qty=500)
# Each ends with a quote that moves prices past no limit, and yet frees the book.
FREED = {
    "one price passes another": [
        *(quote(1000, 1010), {"event": "bands", "lower": 900 * CENT, "upper": 1004 * CENT}),
        *(hidden("S", "sell", 500, 900, min_qty=500), hidden("B", "buy", 100, 1100)),
        *(hidden("M", "sell", 100), quote(1000, 1006)),
    ],
    "two cohorts came to one price in turn": [
        *(quote(1000, 1002), *[hidden(id, "sell", 250, min_qty=250) for id in "MN"]),
        *(hidden("S", "sell", 10, 900), quote(1000, 1000), BUYER, quote(1001, 1001)),
    ],
    "the opening posted orders behind a later one": [
        *(quote(1000, 1010), *[hidden(id, "sell", 250, 900, min_qty=250) for id in "MN"]),
        *(hidden("S", "sell", 10, 900, tif="sys"), {"event": "clock"}, BUYER, quote(1001, 1011)),
    ],
}


@pytest.mark.parametrize("case", FREED)
def test_a_quote_frees_a_blocked_book(case):
    options = tangled(1, 0)[0]
    start, (early, _, *later) = options["start"], options["hours"]
    if "opening" in case:
        options["hours"] = (early, start + 4, *later)
    rows = rows_at(start, FREED[case])
    rows = [{"time": row["time"], "event": "clock"} if len(row) == 3 else row for row in rows]
    assert agree(options, rows[:-1]) == 0 < agree(options, rows)


def shown(id, side, qty, cents, **terms):
    return hidden(id, side, qty, cents, **terms) | {"flags": []}


def rows_at(start, rows):
    return [{"time": start + n, "symbol": "A", **row} for n, row in enumerate(rows)]


def test_a_quote_puts_an_order_that_was_posted_out_of_turn_back_in_it():
    """S's fill moves the bid, so M and N get a later time than S, and B meets S first."""
    options = tangled(1, 0)[0]
    rows = [quote(1000, 1010), shown("D", "buy", 100, 1001)]
    rows += [hidden(id, "sell", 250, 900, min_qty=250) for id in "MN"]
    rows += [hidden("S", "sell", 110, 900), BUYER, quote(1001, 1011)]
    rows = rows_at(options["start"], rows)
    assert (agree(options, rows[:-1]), agree(options, rows)) == (1, 3)
    assert_same_after_restoring((options, rows), {len(rows) - 2})


@pytest.mark.parametrize(
    "change",
    [
        [shown("NEW", "sell", 30, 1005)],
        [hidden("NEW", "sell", 30, 1005)],
        [{"event": "replace", "id": "S1", "qty": 30}],
    ],
    ids=["displayed", "hidden", "smaller"],
)
def test_a_change_drops_the_copy_from_which_walks_are_forecast(change, tune):
    """No run of the sellers adds up to 250 until the change."""
    tune(1)
    options = tangled(1, 0)[0]
    rows = [quote(1000, 1010), shown("D", "sell", 20, 1005)]
    rows += [hidden(f"S{n}", "sell", 100, 1001 + n, min_qty=100) for n in range(5)]
    rows += [hidden(f"B{n}", "buy", 250, 1005, tif="ioc", min_qty=250) for n in range(4)]
    rows += [*change, hidden("B", "buy", 250, 1005, tif="ioc", min_qty=250)]
    rows = rows_at(options["start"], rows)
    assert agree(options, rows) == 4
    assert_same_as_witnessed((options, rows))


@pytest.mark.parametrize("seed", range(200, 204))
def test_a_snapshot_of_a_crowded_book_gives_the_same_day(seed, tune):
    tune(1)
    assert_same_after_restoring(crowded(seed), range(0, 200, 7))


@pytest.mark.parametrize("kind", KINDS + LIMITED, ids=lambda kind: kind.__name__)
def test_each_kind_gives_the_reports_that_it_would_with_no_shortcut(kind, tune, tmp_path):
    tune(2)
    arrivals = arrivals_of(kind, 36, tmp_path)
    assert play(arrivals) == play(arrivals, Witness())


if exchange.__file__.endswith(".py"):  # the calls of compiled code cannot be counted

    @pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
    def test_the_work_for_each_input_hardly_grows_with_the_book(kind, tmp_path):
        few, many = (sum(calls_by_input(arrivals_of(kind, n, tmp_path))) for n in (150, 600))
        assert many < 6 * few

    @pytest.mark.parametrize("kind", LIMITED, ids=lambda kind: kind.__name__)
    def test_the_limit_keeps_the_worst_input_from_growing(kind, tmp_path):
        few, many = (arrivals_of(kind, size, tmp_path) for size in (40, 160))
        at_limit = max(calls_by_input(few, max_special_orders=40))
        assert max(calls_by_input(many, max_special_orders=40)) < 2 * at_limit
        assert max(calls_by_input(many, max_special_orders=False)) > 2 * at_limit

    def test_scattered_sizes_cost_an_input_no_more_than_in_step_with_the_book(tune, tmp_path):
        tune(2)
        books = (arrivals_of(BOOKS["scattered_sizes"], size, tmp_path) for size in (100, 400))
        few, many = (max(calls_by_input(arrivals)) for arrivals in books)
        assert many < 7 * few


def test_quotes_leave_nothing_behind(tmp_path):
    arrivals = arrivals_of(BOOKS["offsets"], 40, tmp_path)
    engine = exchange.Exchange(SETTINGS)
    for event in [SETTINGS, *[one.event for one in arrivals + arrivals[-2:] * 200]]:
        engine.apply(1, arrivals[0].time, event)
    (cohort,) = engine.books["XYZ"].bids.cohorts
    assert len(cohort.ladder.cap.anchor.moves) < 100


@pytest.mark.soak
@pytest.mark.parametrize("first", range(1000, 2000, 100))
def test_soak(first, tune):
    for seed in range(first, first + 100):
        print("seed", seed)
        tune(1 + seed % 4)
        agree(*crowded(seed))
        agree(*tangled(seed))
        assert_same_as_witnessed(crowded(seed + 1000, 400))
