# Compiled by mypyc.
"""What the rows of all TAQ tables have: a time, a symbol and a venue."""

from datetime import date
from typing import Final, final

from pegboard.formats.faults import UnsettledError
from pegboard.formats.origin import Origin
from pegboard.formats.source import TableReader
from pegboard.formats.sources.taq import codes
from pegboard.formats.sources.taq.layout import Layout
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.numbers import NOT_PLAIN
from pegboard.formats.tables.rows import Rows
from pegboard.formats.tape import USUAL_LOT
from pegboard_core.model.messages import Event, Quote
from pegboard_core.model.prices import PRICE_DIGITS
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import HOUR, MICROSECOND, MINUTE, at_time_of_day

# How R, SAS, pandas and SQL write an empty cell.
_EMPTY: Final = frozenset(("NA", ".", "nan", "NaN", "None", "NULL"))
# Until then a quote's size was in round lots.
_SIZES_IN_SHARES: Final = at_time_of_day(date(2025, 11, 3), 0)
_NASDAQ_ROOT: Final = 4
_MOST_WARNINGS: Final = 20


@final
class Listing:
    """One symbol, as the rows so far have shown it."""

    def __init__(self, symbol: str, tape: str) -> None:
        self.symbol = symbol
        # Empty if the file does not say.
        self.tape = tape
        self.is_restricted = False
        self.latest_time = 0
        # The venues that have halted only their own trading.
        self.stopped: set[str] = set()


class TaqReader(TableReader):
    def __init__(self, layout: Layout, rows: Rows, origin: Origin, day: date | None) -> None:
        super().__init__(layout.kind.value, rows, origin, day)
        self.day = day
        self._first, self._end = 0, 0
        if day is not None and origin.options.is_date_chosen:
            self._first, self._end = at_time_of_day(day, 0), at_time_of_day(day, 24 * HOUR)
        self._clock_minute = -1
        self._minute = 0
        self._has_shares: bool = layout.has_shares
        self._has_small_lots = False
        # The master file names the tapes A, B and C, and C is UTP.
        self._tapes = {"C": codes.CTA, "N": codes.UTP}
        if self.row.label(c.TAPE).lower() == "tape":
            self._tapes = {"A": codes.CTA, "B": codes.CTA, "C": codes.UTP}
        self._listings: dict[str, Listing] = {}
        self._root, self._suffix, self._listing = "", "", Listing("", "")
        for name in layout.passed_over:
            self.warn(f"the column {name[:60]} is passed over, though it may bear on matching")

    def read(self, events: list[Event]) -> int:
        row = self.row
        time = self.time(row)
        if self._end and not self._first <= time < self._end:
            self.skipped["rows of other dates"] += 1
            return time
        listing = self._listing_of(row)
        if not listing.symbol:
            raise row.missing(c.SYMBOL)
        self.add_events(events, listing, time)
        return time

    def add_events(self, events: list[Event], listing: Listing, time: int) -> None:
        raise NotImplementedError

    def symbol(self) -> str:
        return self._listing_of(self.row).symbol

    def _listing_of(self, row: Fields) -> Listing:
        root, suffix = row.raw(c.SYMBOL), row.raw(c.SUFFIX)
        if root != self._root or suffix != self._suffix:
            key = f"{root}\n{suffix}" if suffix else root
            listing = self._listings.get(key)
            if listing is None:
                tape = self._tapes.get(self.code(c.TAPE), "")
                listing = self._listings[key] = Listing(self._spelled(row, tape), tape)
            self._root, self._suffix, self._listing = root, suffix, listing
        return self._listing

    def _spelled(self, row: Fields, tape: str) -> str:
        """BRK.A is `BRK` and `A` at WRDS, and `BRK A` at NYSE. GOOGL is split in the same way."""
        root, suffix = row.text(c.SYMBOL), self._text(c.SUFFIX)
        if not root:
            return root
        parts = f"{root} {suffix}".split()
        root, suffix = parts[0], "".join(parts[1:])
        symbol = iex_symbol(root, suffix)
        if len(root) == _NASDAQ_ROOT and len(suffix) == 1:
            if tape == codes.UTP:
                self.inferred["Nasdaq symbols with their fifth letter joined on, as GOOGL"] += 1
                return root + suffix
            if not tape:
                self.warn(
                    f"{root} {suffix} is read as {symbol}, but is {root}{suffix} if Nasdaq lists"
                    " it: the column QU_SOURCE or TR_SOURCE would tell",
                    "fifth letter",
                )
        return symbol

    def time(self, row: Fields) -> int:
        time: int = self.times.in_same_minute(row)
        if time < 0:
            text = row.raw(c.TIME).strip()
            # A spreadsheet drops the leading zero.
            if 14 <= len(text) <= 15 and text.isdigit() and text.isascii():
                return self._nyse_time(row, int(text))
            time = self.times.required(row)
        if row.lacks(c.NANOSECONDS):
            return time
        nanoseconds = self.count(c.NANOSECONDS) or 0
        if not 0 <= nanoseconds < MICROSECOND:
            raise row.bad(c.NANOSECONDS, "is not from 0 to 999")
        # SAS's times have them already.
        return time if time % MICROSECOND else time + nanoseconds

    def _nyse_time(self, row: Fields, digits: int) -> int:
        """HHMMSSnnnnnnnnn."""
        clock_minute, rest = digits // 10**11, digits % 10**11
        hour, minute = clock_minute // 100, clock_minute % 100
        if hour > 23 or minute > 59 or rest >= MINUTE:
            raise row.bad(c.TIME, "is not a time as HHMMSSnnnnnnnnn")
        if clock_minute != self._clock_minute:
            if self.day is None:
                raise row.bad(c.TIME, UnsettledError("has no date: give one with --date"))
            self._minute = at_time_of_day(self.day, hour * HOUR + minute * MINUTE)
            self._clock_minute = clock_minute
        return self._minute + rest

    def venue(self) -> str:
        venue = codes.VENUES.get(self.row.raw(c.VENUE))
        if venue is None:
            text = self.row.required_text(c.VENUE)
            venue = codes.VENUES.get(text.upper(), text)
            if venue not in codes.VENUES.values():
                self.unknown_code(c.VENUE, "it is taken as a venue of that name")
        return venue

    def is_on_utp(self, listing: Listing) -> bool:
        if listing.tape:
            return listing.tape == codes.UTP
        return self.code(c.VENUE) == codes.NASDAQ_ON_UTP

    def quote(self, symbol: str, venue: str, firm: int, time: int) -> Quote:
        """The row's bid and offer, of which those in `firm` count."""
        bid, ask = self.price(c.BID), self.price(c.ASK)
        bid_size, ask_size = self._shares(c.BID_SIZE, time), self._shares(c.ASK_SIZE, time)
        quote = Quote(symbol, venue)
        if bid and firm & codes.BID and bid_size != 0:
            quote.bid, quote.bid_size = bid, bid_size if bid_size > 0 else None
        if ask and firm & codes.ASK and ask_size != 0:
            quote.ask, quote.ask_size = ask, ask_size if ask_size > 0 else None
        if (bid and not bid_size) or (ask and not ask_size):
            self.inferred["quotes with a side emptied, as its size is zero"] += 1
        if time >= _SIZES_IN_SHARES and not self._has_small_lots:
            self._check_lot(quote)
        return quote

    def _check_lot(self, quote: Quote) -> None:
        """The tape rounds each size down to a multiple of the round lot."""
        if (quote.bid_size or 0) % USUAL_LOT or (quote.ask_size or 0) % USUAL_LOT:
            self._has_small_lots = True
            self.warn(
                f"the sizes of {quote.symbol} show a round lot below 100 shares. It is taken as 100"
                " unless TAQ's master file or a `security` row is among the inputs"
            )

    def _shares(self, column: Column, time: int) -> int:
        """-1 if the row does not say."""
        size = self.count(column)
        if size is None:
            return -1
        if size < 0:
            raise self.row.bad(column, "is below zero")
        return size if self._has_shares or time >= _SIZES_IN_SHARES else size * USUAL_LOT

    def price(self, column: Column) -> int:
        """0 if there is none."""
        row = self.row
        plain = row.plain(column, PRICE_DIGITS) if row.notation.trusts_points else NOT_PLAIN
        if plain != NOT_PLAIN:
            return plain
        return 0 if row.raw(column) in _EMPTY else row.market_price(column) or 0

    def count(self, column: Column) -> int | None:
        row = self.row
        plain = row.plain(column, 0)
        if plain != NOT_PLAIN:
            return None if row.lacks(column) else int(plain)
        return None if row.raw(column) in _EMPTY else row.count(column)

    def code(self, column: Column) -> str:
        """In capitals. A column of digits that has been through pandas has `0.0` for `0`."""
        if self.row.lacks(column):
            return ""
        text = self.row.raw(column)
        if len(text) == 1 and 48 <= ord(text[0]) <= 90:
            return text
        return "" if text == " " else self._text(column).upper().removesuffix(".0")

    def _text(self, column: Column) -> str:
        text = self.row.text(column)
        return "" if text in _EMPTY else text

    def unknown_code(self, column: Column, outcome: str) -> None:
        what = f"{self.row.label(column)} {self.row.text(column)[:20]!r}"
        if what not in self._warned and len(self._warned) < _MOST_WARNINGS:
            place = f"{self.unit} {self.position()}"
            self.warn(f"{what}, first at {place}, is no code that we know: {outcome}", what)
