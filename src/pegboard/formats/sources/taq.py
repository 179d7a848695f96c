# Compiled by mypyc.
"""TAQ quotes and trades, as events: WRDS's extracts, NYSE's daily files, and R's highfrequency."""

from datetime import date
from functools import partial
from typing import Final, final

from pegboard.formats.faults import FileError, UnsettledError
from pegboard.formats.origin import Origin, date_in
from pegboard.formats.source import Reader, Source, TableReader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column, squash
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.headers import Table, find_table
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.messages import Event, Print, Quote
from pegboard_core.model.times import HOUR, MINUTE, at_time_of_day

# Each column's names in the three shapes, squashed.
NAMES: Final = {
    name: column
    for column, names in (
        (c.TIME, "dt timem time"),
        (c.DATE, "date"),
        (c.VENUE, "ex exchange"),
        (c.SYMBOL, "symbol symroot"),
        (c.SUFFIX, "symsuffix"),
        (c.BID, "bid bidprice"),
        (c.BID_SIZE, "bidsiz bidsize"),
        (c.ASK, "ask ofr offerprice"),
        (c.ASK_SIZE, "asksiz ofrsiz offersize"),
        (c.CONDITIONS, "qucond quotecondition trscond cond salecondition"),
        (c.PRICE, "price tradeprice"),
        (c.QTY, "size tradevolume"),
        (c.CORRECTION, "trcorr corr tradecorrectionindicator"),
    )
    for name in names.split()
}

_VENUES: Final = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "D": "FINR", "H": "EPRL", "J": "EDGA", "K": "EDGX",
    "L": "LTSE", "M": "XCHI", "N": "XNYS", "P": "ARCX", "Q": "XNGS", "T": "XNGS", "U": "MEMX",
    "V": "IEXG", "X": "XPHL", "Y": "BATY", "Z": "BATS",
}  # fmt: skip
_FIRM: Final = frozenset("ABHORWYabhorwy")
# Regular, sweep, opening, reopening, closing and cross trades.
_LAST_SALE_CONDITIONS: Final = " @EFOX56"
_ROUND_LOT: Final = 100
# How R writes an empty cell.
_NOT_AVAILABLE: Final = "NA"


@final
class Taq(Source):
    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        names = [squash(cell) for cell in cells]
        known = {NAMES.get(name) for name in names}
        is_market_data = "event" not in names and "side" not in names
        has_prices = not known.isdisjoint((c.BID, c.ASK, c.PRICE, c.QTY))
        return is_market_data and {c.TIME, c.VENUE} <= known and has_prices

    def read_table(self, table: Table, origin: Origin) -> Reader:
        places = _places(table.names)
        rows, day = table.rows(places, has_trailer=True), origin.named_date()
        _check_places(places)
        if day is None and c.DATE not in places and "Time" in map(str.title, table.names):
            day = self._date_in_trailer(origin, places)
        return _TaqReader(rows, origin, day)

    def _date_in_trailer(self, origin: Origin, places: dict[Column, int]) -> date | None:
        """NYSE's rows have no date. With none in the name, it is only in the last row."""
        claims = partial(self.claims_row, origin=origin)
        with origin.grid(claims) as grid:
            table = find_table(grid, claims)
            assert table is not None
            rows = table.rows(places, has_trailer=True)
            while rows.advance_past_faults():
                pass
        return date_in(" ".join(rows.trailer))


def _places(names: list[str]) -> dict[Column, int]:
    places: dict[Column, int] = {}
    for place, name in enumerate(names):
        if squash(name) in NAMES:
            places.setdefault(NAMES[squash(name)], place)
    return places


def _check_places(places: dict[Column, int]) -> None:
    needed = {"SYMBOL": c.SYMBOL, "PRICE": c.PRICE, "SIZE": c.QTY}
    if c.BID in places or c.ASK in places:
        needed = {"SYMBOL": c.SYMBOL, "BID": c.BID, "ASK": c.ASK}
    for name, column in needed.items():
        if column not in places:
            raise FileError(f"is a TAQ header with no {name} column")


@final
class _TaqReader(TableReader):
    def __init__(self, rows: Rows, origin: Origin, day: date | None) -> None:
        super().__init__(
            "TAQ quotes" if rows.fields.has(c.BID) else "TAQ trades", rows, origin, day
        )
        self._day = day
        self._first, self._end = 0, 0
        if day is not None and origin.options.is_date_chosen:
            self._first, self._end = at_time_of_day(day, 0), at_time_of_day(day, 24 * HOUR)
        self._clock_minute = -1
        self._minute = 0

    def symbol(self) -> str:
        """BRK.A is `BRK` and `A` at WRDS, and `BRK A` at NYSE."""
        root, suffix = self.row.text(c.SYMBOL), self.row.text(c.SUFFIX)
        if suffix and suffix != _NOT_AVAILABLE:
            return f"{root}.{suffix}"
        return ".".join(root.split()) if " " in root else root

    def _time(self, row: Fields) -> int:
        text = row.raw(c.TIME).strip()
        # A spreadsheet drops the leading zero.
        is_nyse = 14 <= len(text) <= 15 and text.isascii() and text.isdigit()
        return self._nyse_time(row, int(text)) if is_nyse else self.times.required(row)

    def _nyse_time(self, row: Fields, digits: int) -> int:
        """HHMMSSnnnnnnnnn."""
        clock_minute, rest = digits // 10**11, digits % 10**11
        hour, minute = clock_minute // 100, clock_minute % 100
        if hour > 23 or minute > 59 or rest >= MINUTE:
            raise row.bad(c.TIME, "is not a time as HHMMSSnnnnnnnnn")
        if clock_minute != self._clock_minute:
            if self._day is None:
                raise row.bad(c.TIME, UnsettledError("has no date: give one with --date"))
            self._minute = at_time_of_day(self._day, hour * HOUR + minute * MINUTE)
            self._clock_minute = clock_minute
        return self._minute + rest

    def read(self, events: list[Event]) -> int:
        row = self.row
        time = self._time(row)
        if self._end and not self._first <= time < self._end:
            self.skipped["rows of other dates"] += 1
            return time
        symbol = self.symbol()
        if not symbol:
            raise row.missing(c.SYMBOL)
        letter = row.required_text(c.VENUE)
        venue = _VENUES.get(letter) or _VENUES.get(letter.upper(), letter)
        events.append(_quote(symbol, venue, row) if row.has(c.BID) else _print(symbol, venue, row))
        return time


def _quote(symbol: str, venue: str, row: Fields) -> Quote:
    bid, ask = row.market_price(c.BID), row.market_price(c.ASK)
    bid_lots, ask_lots = row.count(c.BID_SIZE) or 0, row.count(c.ASK_SIZE) or 0
    quote = Quote(symbol, venue)
    if row.text(c.CONDITIONS) in _FIRM or not row.has(c.CONDITIONS):
        if bid:
            quote.bid, quote.bid_size = bid, bid_lots * _ROUND_LOT
        if ask:
            quote.ask, quote.ask_size = ask, ask_lots * _ROUND_LOT
    return quote


def _print(symbol: str, venue: str, row: Fields) -> Print:
    conditions = row.text(c.CONDITIONS).upper()
    if conditions == _NOT_AVAILABLE:
        conditions = ""
    last_sale = not row.count(c.CORRECTION) and not conditions.strip(_LAST_SALE_CONDITIONS)
    price, qty = row.required_market_price(c.PRICE), row.required_count(c.QTY)
    return Print(symbol, price, qty, venue, conditions, last_sale)
