# Compiled by mypyc.
"""A venue's order-by-order record, as requests that rebuild its book on ours.

A reader's `read` appends what its record says, made by the functions here, and its `complete`
returns `replay(...)`. The records travel as orders because only events can be sorted on disk.
Any other event passes through; halts and ticks are heeded. A side is always the resting order's.
"""

from bisect import insort
from collections.abc import Iterator
from itertools import chain
from typing import Final, final

from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader
from pegboard.formats.sources.recorded_book import RecordedBook
from pegboard.formats.sources.recorded_member import RecordedMember
from pegboard_core.model.messages import NewOrder, Notice, Replace, Security, Side, State
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import date_of

_ADDED: Final = "added"
_MODIFIED: Final = "modified"
_REDUCED: Final = "reduced"
_DELETED: Final = "deleted"
_EXECUTED: Final = "executed"
_TRADED: Final = "traded"
_LEVEL: Final = "level"
_CLEARED: Final = "cleared"


def added(symbol: str, id: int, side: Side, qty: int, price: int) -> NewOrder:
    return NewOrder(symbol, str(id), side, qty, price, _ADDED)


def modified(symbol: str, id: int, side: Side, qty: int, price: int) -> NewOrder:
    """`qty` is the shares now left. Only fewer shares at the same price keep the order's place."""
    return NewOrder(symbol, str(id), side, qty, price, _MODIFIED)


def reduced(symbol: str, id: int, qty: int) -> NewOrder:
    """`qty` is the shares taken off, which may be all."""
    return NewOrder(symbol, str(id), Side.UNKNOWN, qty, None, _REDUCED)


def deleted(symbol: str, id: int) -> NewOrder:
    return NewOrder(symbol, str(id), Side.UNKNOWN, 0, None, _DELETED)


def executed(
    symbol: str, id: int | None, side: Side, qty: int, price: int, iso: bool = False
) -> NewOrder:
    """It takes the shares off too. With no id, they are the first of those that `level` added."""
    return NewOrder(symbol, "" if id is None else str(id), side, qty, price, _EXECUTED, iso=iso)


def traded(symbol: str, price: int) -> NewOrder:
    """A trade of hidden shares. It is not replayed, but shows that better prices have gone."""
    return NewOrder(symbol, "", Side.UNKNOWN, 0, price, _TRADED)


def level(symbol: str, side: Side, price: int, size: int, empty_from: int = 0) -> NewOrder:
    """All the shares at a price. `empty_from` is a better one: no price between has any."""
    return NewOrder(symbol, "", side, size, price, _LEVEL, offset=empty_from)


def cleared(symbol: str) -> NewOrder:
    return NewOrder(symbol, "", Side.UNKNOWN, 0, None, _CLEARED)


def replay(
    arrivals: Iterator[Arrival], name: str, reader: Reader, origin: Origin, in_steps: bool = True
) -> Iterator[Arrival]:
    """`name` is the member's. What is left out or inferred is counted in `reader`.

    Without `in_steps` a reduction is always one replace, and so one change of the depth, but the
    exchange refuses it if a user has taken more shares than it leaves.
    """
    member = RecordedMember(name, reader.inferred, in_steps)
    speed_bump = (origin.settings or DaySettings()).speed_bump
    return _with_halts_delayed(_requests(arrivals, member, reader, origin), reader, speed_bump)


def _requests(
    arrivals: Iterator[Arrival], member: RecordedMember, reader: Reader, origin: Origin
) -> Iterator[Arrival]:
    first = next(arrivals, None)
    if first is None:
        return
    opens, closes = origin.order_hours(date_of(first.time))
    books = _Books(member, reader, origin)
    arrival = first
    for arrival in chain([first], arrivals):
        if not books.is_open and arrival.time >= opens:
            yield from books.open(opens, arrival)
        event = arrival.event
        if not isinstance(event, NewOrder):
            yield arrival
            if isinstance(event, Notice):
                books.heed(event)
            elif isinstance(event, Security) and event.mpv is not None:
                books.of(event.symbol).tick = event.mpv
        elif arrival.time < closes:
            _apply(event, books.of(event.symbol))
        else:
            reader.skipped["messages after the exchange has closed"] += 1
        for request in member.requests:
            yield Arrival(request, arrival.time, arrival.time, arrival.source, arrival.position)
        member.requests.clear()
    if not books.is_open:
        yield from books.open(opens, arrival)


def _with_halts_delayed(
    arrivals: Iterator[Arrival], reader: Reader, speed_bump: int
) -> Iterator[Arrival]:
    """The speed bump holds orders and not halts, so a halt would overtake those just before it."""
    # By symbol, when the latest order or replace reaches the book.
    due: dict[str, int] = {}
    delayed: list[Arrival] = []
    for arrival in arrivals:
        while delayed and delayed[0].time <= arrival.time:
            yield delayed.pop(0)
        event = arrival.event
        if isinstance(event, (NewOrder, Replace)):
            due[event.symbol] = arrival.time + speed_bump
        elif (
            isinstance(event, Notice)
            and event.state in (State.HALTED, State.TRADING)
            and due.get(event.symbol, 0) > arrival.time
        ):
            reader.inferred["halts and resumptions put behind the orders just before them"] += 1
            arrival.time = arrival.sent_time = due[event.symbol]
            insort(delayed, arrival, key=lambda one: one.time)
            continue
        yield arrival
    yield from delayed


@final
class _Books:
    """Until the exchange opens, or until `--from`, each is kept up as during a halt."""

    def __init__(self, member: RecordedMember, reader: Reader, origin: Origin) -> None:
        self.is_open = False
        self._origin = origin
        self._member = member
        self._reader = reader
        self._books: dict[str, RecordedBook] = {}
        self._halted: set[str] = set()

    def of(self, symbol: str) -> RecordedBook:
        book = self._books.get(symbol)
        if book is None:
            reader, tick = self._reader, self._origin.tick_of(symbol)
            book = RecordedBook(symbol, tick, self._member, reader.skipped, reader.inferred)
            self._books[symbol] = book
            if not self.is_open:
                book.pause()
        return book

    def heed(self, notice: Notice) -> None:
        if notice.state is State.HALTED:
            self._halted.add(notice.symbol)
            self.of(notice.symbol).pause()
        elif notice.state is State.TRADING:
            self._halted.discard(notice.symbol)
            if self.is_open:
                self.of(notice.symbol).resume()

    def open(self, time: int, cause: Arrival) -> list[Arrival]:
        self.is_open = True
        for symbol, book in self._books.items():
            if symbol not in self._halted:
                book.resume()
        requests = self._member.requests
        arrivals = [Arrival(one, time, time, cause.source, cause.position) for one in requests]
        requests.clear()
        if arrivals:
            self._reader.inferred["earlier orders that still rest at the start"] += len(arrivals)
        return arrivals


def _apply(record: NewOrder, book: RecordedBook) -> None:
    action, price = record.member, record.price or 0
    sign = 1 if record.side is Side.BUY else -1
    if action == _ADDED:
        book.add(record.id, sign, record.qty, price)
    elif action == _DELETED:
        book.delete(record.id)
    elif action == _LEVEL:
        book.set_level(sign, price, record.qty, record.offset or price)
    elif action == _EXECUTED:
        book.execute(record.id, sign, record.qty, price, record.iso)
    elif action == _REDUCED:
        book.reduce(record.id, record.qty)
    elif action == _MODIFIED:
        book.modify(record.id, sign, record.qty, price)
    elif action == _TRADED:
        book.trade_at(price)
    else:
        assert action == _CLEARED
        book.clear()
