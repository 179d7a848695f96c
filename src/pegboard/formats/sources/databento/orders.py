# Compiled by mypyc.
"""Joins the mbo records that make one change to a book.

An execution is a trade (T), a fill (F) that names the resting order, and a cancel (C) or modify
(M) that takes its shares off. Only the last changes Databento's book, so it stands for all three.
"""

from collections.abc import Iterator
from typing import Final, final

from pegboard.formats.source import Reader
from pegboard.formats.sources import order_by_order as book
from pegboard_core.model.messages import Event, NewOrder, Print, Quote, Side
from pegboard_core.model.stage import Arrival

# Our action for a record that is one side of a venue's quote, as all of IEX's are.
BEST: Final = "Q"
_MOST_WAITING_FILLS: Final = 100_000


def step(action: str, symbol: str, venue: str, id: str, side: Side, qty: int, price: int) -> Event:
    """A record travels as an order, because only events can be sorted on disk."""
    return NewOrder(symbol, id, side, qty, price, venue, request_id=action)


def joined(arrivals: Iterator[Arrival], reader: Reader) -> Iterator[Arrival]:
    """Each `step` becomes a quote, or records for `order_by_order.replay`."""
    joiner = _Joiner(reader)
    for arrival in arrivals:
        joiner.take(arrival)
        yield from joiner.ready
        joiner.ready.clear()
    joiner.end_trade()
    joiner.end_fills()
    yield from joiner.ready


@final
class _Joiner:
    def __init__(self, reader: Reader) -> None:
        self.ready: list[Arrival] = []
        self._skipped = reader.skipped
        self._time = 0
        # The venue whose orders make each symbol's book.
        self._books: dict[str, str] = {}
        self._quotes: dict[tuple[str, str], Quote] = {}
        # A trade waits to see whether a fill follows, and a fill for its cancel or modify.
        self._trade: Arrival | None = None
        self._fills: dict[tuple[str, str], NewOrder] = {}

    def take(self, arrival: Arrival) -> None:
        event = arrival.event
        if arrival.time != self._time or len(self._fills) > _MOST_WAITING_FILLS:
            self._time = arrival.time
            self.end_trade()
            self.end_fills()
        if isinstance(event, NewOrder) and event.request_id == "F":
            self._fill(event)
            return
        self.end_trade()
        if isinstance(event, Print):
            self._trade = arrival
        elif not isinstance(event, NewOrder):
            self.ready.append(arrival)
        else:
            for change in self._changes(event):
                time = arrival.time
                self.ready.append(Arrival(change, time, time, arrival.source, arrival.position))

    def end_trade(self) -> None:
        """Beside a book it is no print: `--takers` would fill displayed orders that it did not."""
        arrival, self._trade = self._trade, None
        if arrival is not None:
            trade = arrival.event
            assert isinstance(trade, Print)
            if self._books.get(trade.symbol) == trade.venue:
                self._skipped["trades of hidden orders and auctions"] += 1
            else:
                self.ready.append(arrival)

    def end_fills(self) -> None:
        if self._fills:
            self._skipped["fills that take no shares off the book"] += len(self._fills)
            self._fills.clear()

    def _fill(self, fill: NewOrder) -> None:
        trade = None if self._trade is None else self._trade.event
        if isinstance(trade, Print) and trade.symbol == fill.symbol:
            self._trade = None
        self.end_trade()
        earlier = self._fills.setdefault((fill.symbol, fill.id), fill)
        if earlier is not fill:
            earlier.qty += fill.qty

    def _changes(self, step: NewOrder) -> list[Event]:
        action, symbol, venue = step.request_id, step.symbol, step.member
        if action == BEST:
            return [self._quote(step)]
        if action == "R":
            had_quote = self._quotes.pop((symbol, venue), None) is not None
            emptied: list[Event] = [Quote(symbol, venue)] if had_quote else []
            return [*emptied, book.cleared(symbol)] if self._books.get(symbol) == venue else emptied
        self._books[symbol] = venue
        id, qty, price = int(step.id), step.qty, step.price or 0
        if action == "A":
            return [book.added(symbol, id, step.side, qty, price)]
        changes: list[Event] = []
        fill = self._fills.pop((symbol, step.id), None) if self._fills else None
        if fill is not None:
            # A reserve order may fill for more than it shows.
            filled = min(fill.qty, qty) if action == "C" else fill.qty
            changes.append(book.executed(symbol, id, fill.side, filled, fill.price or 0))
            qty -= filled if action == "C" else 0
        if action == "M" and qty:
            changes.append(book.modified(symbol, id, step.side, qty, price))
        elif qty:
            changes.append(book.reduced(symbol, id, qty))
        elif fill is None:
            changes.append(book.deleted(symbol, id))
        return changes

    def _quote(self, step: NewOrder) -> Quote:
        key = step.symbol, step.member
        earlier = self._quotes.get(key)
        quote = self._quotes[key] = Quote(*key) if earlier is None else earlier.copy()
        price, size = (step.price, step.qty) if step.price and step.qty else (None, None)
        if step.side is Side.BUY:
            quote.bid, quote.bid_size = price, size
        else:
            quote.ask, quote.ask_size = price, size
        return quote
