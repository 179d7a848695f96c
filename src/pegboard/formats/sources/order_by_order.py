# Compiled by mypyc.
"""A venue's order-by-order record, as requests that rebuild its book on ours.

A reader's `read` appends what its record says, made by the functions here, and its `complete`
returns `replay(...)`. The records travel as orders because only events can be sorted on disk.
Any other event passes through, and a halt is heeded. A side is always the resting order's.
"""

from collections.abc import Iterator
from typing import Final

from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader
from pegboard.formats.sources.recorded_book import RecordedBook
from pegboard.formats.sources.recorded_member import RecordedMember
from pegboard_core.model.messages import NewOrder, Notice, Side, State
from pegboard_core.model.stage import Arrival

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
    books: dict[str, RecordedBook] = {}
    for arrival in arrivals:
        event = arrival.event
        if isinstance(event, (NewOrder, Notice)):
            book = books.get(event.symbol)
            if book is None:
                book = RecordedBook(event.symbol, member, reader.skipped, reader.inferred)
                books[event.symbol] = book
            if isinstance(event, NewOrder):
                _apply(event, book)
            else:
                yield arrival
                if event.state is State.HALTED:
                    book.pause()
                elif event.state is State.TRADING:
                    book.resume()
        else:
            yield arrival
        for request in member.requests:
            yield Arrival(request, arrival.time, arrival.time, arrival.source, arrival.position)
        member.requests.clear()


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
