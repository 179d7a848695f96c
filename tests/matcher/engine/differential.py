"""Drives the engine and the second model with one flow, and stops at their first difference."""

from collections import Counter
from itertools import groupby

from matcher.engine.adapter import Engine
from pegboard_matcher.engine.book.inspection import parts_of
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.rules import repricing
from second_model import Model
from second_model.invariants import Invariants


def agree(settings, rows, prepare=lambda engine: None):
    """`prepare` may swap the engine's exchange before each row. Returns the count of fills."""
    engine, model, invariants = Engine(**settings), Model(**settings), Invariants(settings)
    symbols = sorted({row["symbol"] for row in rows if "symbol" in row})
    fills = 0
    for number, row in enumerate(rows):
        prepare(engine)
        ours, theirs = engine.apply(row), model.apply(row)
        assert of_the_day(ours) == of_the_day(theirs), f"row {number}, {row}:\n{ours}\n{theirs}"
        views = {symbol: view_of(engine, ours, symbol) for symbol in symbols}
        for symbol, view in views.items():
            expected = view_of(model, theirs, symbol)
            for name, got in view.items():
                assert got == expected[name], (
                    f"row {number}, {row}: {name}\nengine: {got}\nmodel:  {expected[name]}"
                )
            assert engine.levels.get(symbol, {}) == depth_of(expected["book"]), f"row {number}"
        assert engine.opened == model.opened, f"row {number}, {row}: opened"
        assert list(engine.exchange.books) == list(model.known), f"row {number}, {row}: books"
        invariants.check(row, ours, views)
        assert_tidy(engine)
        assert_settled(engine, views)
        fills += sum(event[0] == "fill" for event in ours)
    return fills


def of_the_day(events):
    return [event for event in events if not event[2]]


def view_of(exchange, events, symbol):
    return {
        "events": with_ties_sorted([event for event in events if event[2] == symbol]),
        "book": exchange.book(symbol),
        "quote": tuple(exchange.quote(symbol)),
        "retail": tuple(exchange.retail(symbol)),
    }


def with_ties_sorted(events):
    """No rule says which of the orders that move, or are canceled, together is reported first."""

    def tie(event):
        if event[0] == "report" and event[5] == "canceled":
            return "canceled"
        return "repriced" if event[0] == "repriced" else None

    runs = groupby(events, key=tie)
    return [sorted(run, key=lambda one: one[:5]) if tied else list(run) for tied, run in runs]


def depth_of(book):
    depth = Counter()
    for side, _, _, price, qty, displayed in book:
        if displayed:
            depth[side, price] += qty
    return dict(depth)


def assert_tidy(engine):
    """Nothing that has left the book is still filed in it, and each queue is in time order."""
    for book in engine.exchange.books.values():
        for side in (book.bids, book.asks):
            assert not side.touched and not side.view.moved
            assert all(cohort.ladder.queues for cohort in side.cohorts)
            assert all(queue.count for one in side.cohorts for queue in one.ladder.queues)
            for queue in [queue for one in side.cohorts for queue in one.ladder.queues]:
                ranks = [part.rank() for part in queue.parts()]
                assert ranks == sorted(ranks)
            assert {*side.retail_cohorts, *side.fixed_cohorts} <= set(side.cohorts)
            assert side.parts == len(parts_of(side))
            orders = {part.order for part in parts_of(side)}
            for filed, expected in (
                (side.d_limits, {one for one in orders if one.terms.type == "d_limit"}),
                (side.slid, {one for one in orders if one.shown and one.shown_price < one.limit}),
            ):
                found = filed.between(NOWHERE, BEYOND)
                assert set(found) == expected and len(found) == filed.count == len(expected)


def assert_settled(engine, views):
    """When an input is done, repricing and rechecking everything again changes nothing."""
    for symbol, book in engine.exchange.books.items():
        book.market_moved()
        repricing.settle(book)
        assert not book.writer.peek(0)
        assert engine.book(symbol) == views[symbol]["book"]
