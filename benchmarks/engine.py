"""The engine alone, driven from Python. Both sides of a pair build their own order objects."""

import gc
import itertools
import random
import time
from collections.abc import Callable, Iterator

import liquibook

from benchmarks import workloads as w
from benchmarks.ratios import Trial, compare
from pegboard.simulate.days import made_up_day
from pegboard_core.model.messages import (
    Bands,
    Cancel,
    CancelAll,
    Event,
    MinQtyMode,
    NewOrder,
    Notice,
    OrderReport,
    OrderType,
    Side,
    Signal,
    State,
    Tif,
)
from pegboard_core.model.prices import CENT, DOLLAR
from pegboard_matcher.engine.exchange import Exchange

PLAIN_ROWS = 200_000
Fills = list[tuple[int, int]]


class FillListener(liquibook.OrderListener):  # type: ignore[misc]
    """Does the least that it can: it keeps the fills."""

    def __init__(self, fills: Fills) -> None:
        super().__init__()
        self.fills = fills

    def on_fill(self, _order: object, _other: object, qty: int, price: int) -> None:
        self.fills.append((qty, price))

    def on_accept(self, _order: object) -> None: ...
    def on_cancel(self, _order: object) -> None: ...
    def on_cancel_reject(self, _order: object, _reason: object) -> None: ...


def through_liquibook(rows: list[w.PlainRow], fills: Fills) -> float:
    book, listener = liquibook.DepthOrderBook(), FillListener(fills)
    book.set_order_listener(listener)
    orders, add, cancel, order_of = {}, book.add, book.cancel, liquibook.SimpleOrder
    start = time.perf_counter()
    for id, buys, qty, price in rows:
        if qty:
            order = orders[id] = order_of(buys, price, qty)
            add(order)
        else:
            cancel(orders[id])
    return (time.perf_counter() - start) / len(rows)


def through_pegboard(rows: list[w.PlainRow]) -> float:
    apply, now, symbol, buy, sell = w.opened_exchange().apply, w.NOW, w.SYMBOL, Side.BUY, Side.SELL
    start = time.perf_counter()
    for id, buys, qty, price in rows:
        if qty:
            apply(1, now, NewOrder(symbol, id, buy if buys else sell, qty, price))
        else:
            apply(1, now, Cancel(symbol, id))
    return (time.perf_counter() - start) / len(rows)


def plain_events(rows: list[w.PlainRow]) -> list[Event]:
    return [
        NewOrder(w.SYMBOL, id, Side.BUY if buys else Side.SELL, qty, price)
        if qty
        else Cancel(w.SYMBOL, id)
        for id, buys, qty, price in rows
    ]


def against_liquibook(rows: list[w.PlainRow]) -> None:
    theirs: Fills = []
    through_liquibook(rows, theirs)
    exchange = w.opened_exchange()
    bodies = [r.body for event in plain_events(rows) for r in exchange.apply(1, w.NOW, event)]
    sides = [b.execution for b in bodies if isinstance(b, OrderReport) and b.execution]
    assert theirs and theirs == [(side.last_qty, side.last_price) for side in sides[::2]]
    del bodies, sides
    compare(
        f"Our rate on plain orders, over liquibook's (the same {len(theirs):,} fills)",
        lambda: through_liquibook(rows, []),
        lambda: through_pegboard(rows),
        at_least=3,
    )


def full_mix(rows: list[w.PlainRow]) -> None:
    plain = plain_events(rows)
    mix = list(made_up_day(w.SETTINGS, PLAIN_ROWS, 1, 3))

    def started() -> Exchange:
        exchange = Exchange(w.SETTINGS)
        exchange.apply(1, mix[0][0], w.SETTINGS)
        return exchange

    def through_mix() -> float:
        apply = started().apply
        start = time.perf_counter()
        for moment, event in mix:
            apply(1, moment, event)
        return (time.perf_counter() - start) / len(mix)

    compare(
        "Our rate on the full mix, over our rate on plain orders",
        lambda: w.seconds_each(w.opened_exchange(), plain),
        through_mix,
        at_least=1 / 3,
    )
    gc.freeze()  # the inputs are the benchmark's, not the engine's, to collect
    for title, switch in (("off, as in run", gc.disable), ("on", gc.enable)):
        switch()
        print(f"One input of the full mix, with the garbage collector {title}")
        print("   ", _percentiles(started(), mix))
    gc.unfreeze()


def _percentiles(exchange: Exchange, events: list[tuple[int, Event]]) -> str:
    clock, spans = time.perf_counter_ns, []
    for moment, event in events:
        start = clock()
        exchange.apply(1, moment, event)
        spans.append(clock() - start)
    spans.sort()
    marks = {"median": 0.5, "p99": 0.99, "p99.9": 0.999, "worst": 1}
    return ", ".join(
        f"{name} {spans[int(mark * (len(spans) - 1))] / 1000:.1f} us"
        for name, mark in marks.items()
    )


def unchanged_by(book: list[Event], inputs: Callable[[int], list[Event]]) -> Trial:
    """Times inputs that must leave as many orders resting as the book was given."""
    exchange = w.opened_exchange(book)
    expected = sum(isinstance(event, NewOrder) for event in book)
    rounds = iter(range(1000))

    def trial() -> float:
        seconds = w.seconds_each(exchange, inputs(next(rounds)))
        ladders = [
            ladder
            for side in (exchange.books[w.SYMBOL].bids, exchange.books[w.SYMBOL].asks)
            for ladder in (side.displayed, *(cohort.ladder for cohort in side.cohorts))
        ]
        assert sum(queue.count for ladder in ladders for queue in ladder.queues) == expected
        return seconds

    return trial


def quotes_over_pegs() -> None:
    quotes = w.swinging_quotes(50_000)
    protections: list[Event] = [
        Notice(w.SYMBOL, State.SSR_ON),
        Bands(w.SYMBOL, w.CENTER - 20 * CENT, w.CENTER + 20 * CENT),
    ]
    signaled = [event for quote in quotes[:10_000] for event in (quote, Signal(w.SYMBOL, Side.BUY))]
    for title, extra, events in (
        ("A quote that moves the NBBO", [], quotes),
        ("The same under signals, bands and the short-sale restriction", protections, signaled),
    ):
        many, few = (
            unchanged_by([*extra, *w.pegs(count)], lambda _, events=events: events)  # type: ignore[misc]
            for count in (10_000, 10)
        )
        compare(f"{title}: 10,000 pegs resting, over 10", many, few, at_most=2)


def quotes_over_offsets() -> None:
    def book(count: int) -> list[Event]:
        pegs = [
            NewOrder(w.SYMBOL, str(n), Side.BUY, 100, None, "M", OrderType.OFFSET_PEG)
            for n in range(count)
        ]
        for cents, peg in enumerate(pegs):
            peg.offset = -cents * CENT
        return [w.quote(0), *pegs]

    quotes = w.swinging_quotes(50_000)
    many, few = (unchanged_by(book(count), lambda _: quotes) for count in (10_000, 10))
    compare("A quote: 10,000 pegs with an offset each, over 10", many, few, at_most=2)


def deep_book() -> None:
    def book(count: int, levels: int) -> list[Event]:
        return [
            NewOrder(w.SYMBOL, f"R{n}", Side.BUY, 100, w.CENTER - n % levels * CENT)
            for n in range(count)
        ]

    def churn(count: int, levels: int) -> Callable[[int], list[Event]]:
        """Cancels an order from anywhere in the book, and enters another in its place."""
        rng, ids = random.Random(1), [f"R{n}" for n in range(count)]

        def inputs(round: int) -> list[Event]:
            events: list[Event] = []
            for number in range(50_000):
                place = rng.randrange(count)
                events.append(Cancel(w.SYMBOL, ids[place]))
                ids[place] = f"{round}-{number}"
                price = w.CENTER - place % levels * CENT
                events.append(NewOrder(w.SYMBOL, ids[place], Side.BUY, 100, price))
            return events

        return inputs

    gc.disable()
    for title, levels in (("at 500 prices", 500), ("all at one price", 1)):
        many, few = (unchanged_by(book(n, levels), churn(n, levels)) for n in (1_000_000, 1_000))
        compare(
            f"An order or a cancel, {title}: 1,000,000 resting, over 1,000", many, few, at_most=2
        )
        del many, few
        gc.collect()
    gc.enable()


def blocked_minimums() -> None:
    def book(count: int) -> list[Event]:
        """Both sides at the midpoint. Every buy is too small for every sell's minimum."""
        events: list[Event] = [w.quote(0)]
        for number in range(count):
            side, qty = (Side.BUY, 1000) if number % 2 else (Side.SELL, 5000)
            order = NewOrder(w.SYMBOL, str(number), side, qty, None, "M", OrderType.MIDPOINT_PEG)
            order.min_qty, order.min_qty_mode = qty, MinQtyMode.AON_REMAINING
            events.append(order)
        return events

    def inputs(round: int) -> list[Event]:
        events: list[Event] = []
        for number, quote in enumerate(w.swinging_quotes(5_000)):
            small = NewOrder(w.SYMBOL, f"{round}-{number}", Side.SELL, 100, DOLLAR, tif=Tif.IOC)
            events += [quote, small]
        return events

    many, few = (unchanged_by(book(count), inputs) for count in (10_000, 10))
    compare(
        "A quote or a small order: 10,000 unmet minimums crossing, over 10", many, few, at_most=2
    )


def cancel_alls() -> None:
    def used_ids(count: int) -> Trial:
        ended = [
            NewOrder(w.SYMBOL, f"E{n}", Side.BUY, 100, DOLLAR, tif=Tif.IOC) for n in range(count)
        ]
        exchange, numbers = w.opened_exchange(ended), itertools.count()

        def requotes() -> Iterator[Event]:
            for number in itertools.islice(numbers, 200):
                yield from (NewOrder(w.SYMBOL, str(number), Side.BUY, 100, DOLLAR), CancelAll(""))

        return lambda: w.seconds_each(exchange, list(requotes()))

    title = "An order and a cancel_all: after 100,000 orders have ended, over 100"
    compare(title, used_ids(100_000), used_ids(100), at_most=2)


def main() -> None:
    rows = w.plain_rows(PLAIN_ROWS)
    against_liquibook(rows)
    full_mix(rows)
    quotes_over_pegs()
    quotes_over_offsets()
    deep_book()
    blocked_minimums()
    cancel_alls()


if __name__ == "__main__":
    main()
