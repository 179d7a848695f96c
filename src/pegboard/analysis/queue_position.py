# Compiled by mypyc.
"""The shares ahead of an order: those at its own price that rank before it, 11.220(a)(1).

A reserve order stands where the first of its two parts does. Shares count by their rank alone,
though a walk may pass over some of them: a minimum, an idle peg, a retail liquidity order.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, final

from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import (
    Clock,
    End,
    OrderReport,
    OrderStatus,
    Report,
    Security,
    Sequenced,
    State,
    StateChange,
)
from pegboard_core.model.record import Message, Record
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.cohorts import CohortKey
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part, Queue
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.replay import Listener, Replay


class Ahead(NamedTuple):
    shares: int
    # Those of `shares` that are displayed.
    displayed: int


def shares_ahead(book: Book, order: Order) -> Ahead | None:
    """None if it does not rest: it has ended, is parked, or waits for the opening."""
    part, displayed = first_part(order), displayed_ahead(book, order)
    if part is None or displayed is None:
        return None
    shares = displayed
    if not part.displayed():
        for cohort in book.side(order.sign).cohorts:
            for queue in cohort.ladder.at_price(part.price()):
                shares += _shares_before(part, queue)
    return Ahead(shares, displayed)


def displayed_ahead(book: Book, order: Order) -> int | None:
    """The displayed shares of `shares_ahead`. It reads nothing of other orders' hidden shares."""
    part = first_part(order)
    if part is None:
        return None
    if part.displayed():
        return _shares_before(part, part.queue)
    level = book.side(order.sign).displayed.find(part.price())
    return 0 if level is None else level.shares


def first_part(order: Order) -> Part | None:
    """The part of it that a walk would meet first."""
    price, shown = order.best_price(), order.shown
    if price == NOWHERE:
        return None
    return shown if shown is not None and shown.price() == price else order.hidden


def _shares_before(part: Part, queue: Queue) -> int:
    """It counts from both ends at once, so a place near either end of a deep queue is cheap."""
    front, back = queue.first, queue.last
    before = after = 0
    while front is not None and back is not None and part.is_after(front):
        if part.is_after(back):
            return queue.shares - after
        before, after = before + front.qty, after + back.qty
        front, back = front.behind, back.ahead
    return before


def timer_is_due(exchange: Exchange, record: Sequenced) -> bool:
    """Whether a timer would fire as this input is applied, before the input itself."""
    event = record.event
    is_due = exchange.context.timers.next_due <= record.time
    return is_due and (not isinstance(event, End) or exchange.closes(event))


def fire_timers(exchange: Exchange, record: Sequenced) -> list[Report]:
    """Those of the earliest due time, so that the book can be read before the input changes it."""
    return exchange.apply(record.seq, exchange.context.timers.next_due, Clock())


@final
class _Waiting:
    """One book's live orders that have yet to rest: queued for the opening, or parked."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.orders: dict[int, Order] = {}
        # The side and cohort of each parked one. A cohort's orders get a price all at once.
        self.parked: set[tuple[int, CohortKey]] = set()

    def add(self, order: Order) -> None:
        self.orders[order.order_id] = order
        if order.hidden is not None:
            self.parked.add((order.sign, self.book.side(order.sign).cohort_of(order).key))

    def has_unparked(self) -> bool:
        if self.parked:
            for side in (self.book.bids, self.book.asks):
                for cohort in side.cohorts:
                    is_priced = cohort.ladder.cap.price != NOWHERE
                    if is_priced and (side.view.sign, cohort.key) in self.parked:
                        return True
        return False


@final
class FirstPlaces(Listener):
    """The shares ahead of each order of a stored day when it first came to rest.

    That is once the input or timer that put it on the book has done all that it does. Hidden orders
    are repriced without a report, so this replays the log, by the day's own version of the engine.
    Pass the log through `along`, and `take` each order's place when its outcome is handed over:

        places = FirstPlaces(member)
        records = history(places.along(day.read("sequenced")), day.read("reports"))
        ...
        ahead = places.take(outcome.order_id)  # None if it never rested

    `history` reads an input before it gives that input's reports, so the place is known by the
    order's last report. Beside the engine's own state, only places not yet taken are kept.
    """

    def __init__(self, member: str | None = None) -> None:
        self._member = member
        self._places: dict[int, Ahead] = {}
        # By shard, and then by symbol.
        self._waiting: dict[int, dict[str, _Waiting]] = {}
        self._exchange: Exchange | None = None

    def along(self, log: Iterable[Message]) -> Iterator[Message]:
        replay = Replay(self)
        for record in log:
            assert isinstance(record, Sequenced)
            replay.apply(record)
            yield record

    def take(self, order_id: int) -> Ahead | None:
        return self._places.pop(order_id, None)

    def before(self, exchange: Exchange, record: Sequenced) -> None:
        self._exchange = exchange
        waiting = self._waiting.get(record.shard)
        while waiting and timer_is_due(exchange, record):
            for report in fire_timers(exchange, record):
                self._hear(exchange, report)
            self._look_at_parked(list(waiting.values()))

    def after(self, record: Sequenced, reports: list[Record]) -> None:
        assert self._exchange is not None
        for report in reports:
            assert isinstance(report, Report)
            self._hear(self._exchange, report)
        waiting = self._waiting.get(record.shard)
        if waiting:
            symbol = symbol_of(record.event)
            if not symbol:
                self._look_at_parked(list(waiting.values()))
            elif symbol in waiting and isinstance(record.event, Security):
                self._look_at_all(waiting[symbol])  # a new tick can change an order's cohort
            elif symbol in waiting:
                self._look_at_parked([waiting[symbol]])

    def _hear(self, exchange: Exchange, report: Report) -> None:
        body, books = report.body, self._waiting.get(report.shard)
        if isinstance(body, OrderReport):
            if body.status is OrderStatus.ACCEPTED:
                if self._member is None or body.member == self._member:
                    self._enter(exchange.books[body.symbol], body)
            elif books and body.symbol in books:
                waiting = books[body.symbol]
                # A replace can change its cohort, or give it a price.
                changed = body.status is OrderStatus.REPLACED or not body.leaves
                if changed and waiting.orders.pop(body.order_id or 0, None) is not None:
                    self._enter(waiting.book, body)
        elif books and isinstance(body, StateChange) and body.state is State.OPENED:
            opened = books.get(body.symbol)
            if opened is not None:
                self._look_at_all(opened)

    def _enter(self, book: Book, report: OrderReport) -> None:
        order = book.find(report.member, report.id)
        if isinstance(order, Order):
            ahead = shares_ahead(book, order)
            if ahead is None:
                self._wait(book, order)
            else:
                self._places[order.order_id] = ahead

    def _wait(self, book: Book, order: Order) -> None:
        books = self._waiting.setdefault(book.writer.shard, {})
        if book.symbol not in books:
            books[book.symbol] = _Waiting(book)
        books[book.symbol].add(order)

    def _look_at_parked(self, books: list[_Waiting]) -> None:
        for waiting in books:
            if waiting.has_unparked():
                self._look_at_all(waiting)

    def _look_at_all(self, waiting: _Waiting) -> None:
        """Any number may have come to rest at once, so one pass over the book counts for all."""
        book, orders = waiting.book, waiting.orders
        del self._waiting[book.writer.shard][book.symbol]
        for side in [book.bids, book.asks] if orders else []:
            level: int | None = None
            shares = displayed = 0
            for one in resting(book, side):
                if one.price != level:
                    level, shares, displayed = one.price, 0, 0
                if orders.pop(one.order.order_id, None) is not None:
                    if level is None:
                        self._wait(book, one.order)
                    else:
                        self._places[one.order.order_id] = Ahead(shares, displayed)
                shares += one.qty
                displayed += one.qty if one.displayed else 0
