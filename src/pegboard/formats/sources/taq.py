# Compiled by mypyc.
"""TAQ quotes and trades, as events: WRDS's extracts, NYSE's daily files, and R's highfrequency."""

from datetime import date
from typing import Final, final

from pegboard.formats.faults import UnsettledError
from pegboard.formats.sources.rows import Reader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.fields import Fields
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
class TaqReader(Reader):
    def __init__(self, day: date | None, only_that_day: bool) -> None:
        super().__init__(day)
        self._day = day
        self._first, self._end = 0, 0
        if day is not None and only_that_day:
            self._first, self._end = at_time_of_day(day, 0), at_time_of_day(day, 24 * HOUR)
        self._time = 0
        self._clock_minute = -1
        self._minute = 0

    def symbol(self, row: Fields) -> str:
        """BRK.A is `BRK` and `A` at WRDS, and `BRK A` at NYSE."""
        root, suffix = row.text(c.SYMBOL), row.text(c.SUFFIX)
        if suffix and suffix != _NOT_AVAILABLE:
            return f"{root}.{suffix}"
        return ".".join(root.split()) if " " in root else root

    def time(self, row: Fields) -> int:
        text = row.raw(c.TIME).strip()
        # A spreadsheet drops the leading zero.
        is_nyse = 14 <= len(text) <= 15 and text.isascii() and text.isdigit()
        self._time = self._nyse_time(row, int(text)) if is_nyse else self.times.required(row)
        return self._time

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

    def event(self, row: Fields) -> Event | None:
        if self._end and not self._first <= self._time < self._end:
            self.skipped["rows of other dates"] += 1
            return None
        symbol = self.symbol(row)
        if not symbol:
            raise row.missing(c.SYMBOL)
        letter = row.required_text(c.VENUE)
        venue = _VENUES.get(letter) or _VENUES.get(letter.upper(), letter)
        return _quote(symbol, venue, row) if row.has(c.BID) else _print(symbol, venue, row)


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
