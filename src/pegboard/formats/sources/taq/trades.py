# Compiled by mypyc.
"""TAQ's trades, alone or with the quote in force joined onto each."""

from collections.abc import Iterator
from datetime import date
from typing import Final, final

from pegboard.formats.origin import Origin
from pegboard.formats.sources.taq import codes
from pegboard.formats.sources.taq.layout import Layout
from pegboard.formats.sources.taq.nbbo import add_best_quote, apart_from_iex
from pegboard.formats.sources.taq.reader import Listing, TaqReader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.numbers import NOT_PLAIN, plain_number
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.events import by_instant
from pegboard_core.model.messages import Event, Print, Quote
from pegboard_core.model.prices import parse_decimal
from pegboard_core.model.stage import Arrival

# The tape has sizes to six decimal places.
_PLACES: Final = 6
_SHARE: Final = 1_000_000
_MOST_SHARES: Final = 10**12


class TradeReader(TaqReader):
    def add_events(self, events: list[Event], listing: Listing, time: int) -> None:
        row, correction = self.row, self.count(c.CORRECTION) or 0
        if correction and correction in codes.FOLLOW_UPS:
            self.skipped["records that cancel or correct an earlier trade"] += 1
            return
        price, size, venue = row.required_market_price(c.PRICE), _millionths(row), self.venue()
        if 0 < size < _SHARE:
            self.skipped["trades of less than a share"] += 1
            return
        if size % _SHARE:
            self.inferred["fractional trades cut to whole shares"] += 1
        conditions = self.code(c.CONDITIONS)
        last_sale = self._sets_last_sale(listing, conditions) and not correction
        if correction:
            self.inferred["trades later corrected or canceled, which set no last sale"] += 1
            if correction not in codes.CHANGED_LATER:
                self.unknown_code(c.CORRECTION, "it is read as a trade that sets no last sale")
        events.append(Print(listing.symbol, price, size // _SHARE, venue, conditions, last_sale))

    def _sets_last_sale(self, listing: Listing, conditions: str) -> bool:
        others = conditions.strip(codes.CTA_LAST_SALE)
        if not others or others == "I":
            return not others
        if others.strip(codes.SALE_CONDITIONS):
            self.unknown_code(c.CONDITIONS, "such a trade sets no last sale")
        elif not others.strip(codes.UTP_LAST_SALE):
            if self.is_on_utp(listing):
                return True
            if not listing.tape:
                self.inferred["trades that set no last sale, but would if Nasdaq lists them"] += 1
        return False


def _millionths(row: Fields) -> int:
    """Of a share. A point before three digits may set off thousands, which `notation` knows."""
    text = row.raw(c.QTY)
    if text and (len(text) < 4 or ord(text[-4]) != ord(".")):
        size = plain_number(text, _PLACES)
        if size != NOT_PLAIN:
            return int(size)
    try:
        spelled = parse_decimal(row.notation.plain(row.required_text(c.QTY), True), _PLACES)
    except ValueError as error:
        raise row.bad(c.QTY, error) from None
    if not 0 <= spelled <= _MOST_SHARES * _SHARE:
        raise row.bad(c.QTY, "is below zero" if spelled < 0 else "is too large")
    return spelled


@final
class JoinedReader(TradeReader):
    """`quoted` are the symbols whose quotes another file has."""

    def __init__(
        self, layout: Layout, rows: Rows, origin: Origin, day: date | None, quoted: frozenset[str]
    ) -> None:
        super().__init__(layout, rows, origin, day)
        self._quoted = quoted

    def add_events(self, events: list[Event], listing: Listing, time: int) -> None:
        super().add_events(events, listing, time)
        if not events:
            return
        if listing.symbol in self._quoted:
            self.skipped["joined quotes of symbols whose quotes are given"] += 1
        else:
            add_best_quote(self, events, listing.symbol, time)
            self.warn("it has the quote only as of each trade, so the market is stale between them")

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        return apart_from_iex(self, _quotes_first(arrivals))


def _quotes_first(arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
    """A joined quote stood before its trade, so a symbol's first of an instant goes 1 ns ahead."""
    for instant in by_instant(arrivals):
        quoted: set[str] = set()
        rest: list[Arrival] = []
        for arrival in instant:
            event = arrival.event
            if isinstance(event, Quote) and event.symbol not in quoted:
                quoted.add(event.symbol)
                arrival.time = arrival.sent_time = arrival.time - 1
                yield arrival
            else:
                rest.append(arrival)
        rest.sort(key=_by_row)
        yield from rest


def _by_row(arrival: Arrival) -> tuple[int, bool]:
    return arrival.position, isinstance(arrival.event, Print)
