"""Drives the engine and the second model with one flow, and stops at their first difference."""

from collections import Counter
from itertools import groupby

from engine.adapter import Engine
from model import Model
from model.invariants import Invariants
from pegboard.engine import repricing

SYMBOLS = ("A", "B")


def agree(settings, rows, prepare=lambda engine: None):
    """`prepare` may swap the engine's exchange before each row. Returns the count of fills."""
    engine, model, invariants = Engine(**settings), Model(**settings), Invariants()
    fills = 0
    for number, row in enumerate(rows):
        prepare(engine)
        ours, theirs = engine.apply(row), model.apply(row)
        for symbol in SYMBOLS:
            expected = view_of(model, theirs, symbol)
            for name, got in view_of(engine, ours, symbol).items():
                assert got == expected[name], (
                    f"row {number}, {row}: {name}\nengine: {got}\nmodel:  {expected[name]}"
                )
            assert engine.levels.get(symbol, {}) == depth_of(expected["book"]), f"row {number}"
        invariants.check(row, ours, engine)
        assert_settled(engine)
        fills += sum(event[0] == "fill" for event in ours)
    return fills


def view_of(exchange, events, symbol):
    return {
        "events": with_moves_sorted([event for event in events if event[2] == symbol]),
        "book": exchange.book(symbol),
        "quote": tuple(exchange.quote(symbol)),
        "retail": tuple(exchange.retail(symbol)),
    }


def with_moves_sorted(events):
    """No rule says which of the orders that move together is reported first."""
    runs = groupby(events, key=lambda event: event[0] == "repriced")
    return [sorted(run, key=lambda move: move[:5]) if moves else list(run) for moves, run in runs]


def depth_of(book):
    depth = Counter()
    for side, _, _, price, qty, displayed in book:
        if displayed:
            depth[side, price] += qty
    return dict(depth)


def assert_settled(engine):
    """When an input is done, repricing and rechecking everything again changes nothing."""
    for symbol, book in engine.exchange.books.items():
        before = engine.book(symbol)
        book.market_moved()
        repricing.settle(book)
        assert not book.journal.reports
        assert engine.book(symbol) == before
