# Compiled by mypyc.
"""Our own input rows, as events."""

import re
from typing import Final, final

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source, TableReader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column
from pegboard.formats.tables.fields import Fields, TimeField, words
from pegboard.formats.tables.grids import TextGrid
from pegboard.formats.tables.headers import Table, is_index, is_unnamed
from pegboard.formats.tables.jsonl import JsonRows
from pegboard.formats.tables.naming import Naming
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.messages import (
    AfterSignal,
    Bands,
    Bust,
    Cancel,
    CancelAll,
    Clock,
    Event,
    Halt,
    MinQtyMode,
    NewOrder,
    Notice,
    OrderType,
    Print,
    Quote,
    Reinstate,
    Replace,
    Resume,
    Security,
    Side,
    Signal,
    State,
    Stp,
    Suspend,
    Tif,
)
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import date_of

EVENTS: Final[dict[str, type[Event]]] = {
    "order": NewOrder,
    "cancel": Cancel,
    "replace": Replace,
    "cancel_all": CancelAll,
    "quote": Quote,
    "trade": Print,
    "status": Notice,
    "bands": Bands,
    "signal": Signal,
    "security": Security,
    "clock": Clock,
    "halt": Halt,
    "resume": Resume,
    "suspend": Suspend,
    "reinstate": Reinstate,
    "bust": Bust,
}
FLAGS: Final = ("hidden", "post_only", "cancel_if_slid", "trade_now", "iso", "retail")
COLUMNS: Final = c.WRITTEN

_FLAGS: Final = {c.squash(flag): flag for flag in FLAGS}
_ANY_FLAG: Final = re.compile("|".join(_FLAGS))
_PLAIN_FLAGS: Final = frozenset(FLAGS)
_SIDES: Final = words(Side)
_TYPES: Final = words(OrderType)
_TIFS: Final = words(Tif)
_MODES: Final = words(MinQtyMode)
_STP: Final = words(Stp)
_AFTER_SIGNAL: Final = words(AfterSignal)
_STATES: Final = {
    state.value: state for state in (State.HALTED, State.TRADING, State.SSR_ON, State.SSR_OFF)
}
_BOOK_SIDES: Final = {"buy": Side.BUY, "sell": Side.SELL}
_FIXED_AT_ENTRY: Final = [c.MAX_FLOOR, c.DISPLAY_RANGE, c.UNTIL, c.STP, c.AFTER_SIGNAL]
# The columns by which a table with no event column is known for one of this kind.
_NEEDED: Final = {
    "order": (c.ID, c.SIDE, c.QTY), "cancel": (c.ID,), "replace": (c.ID,),
    "cancel_all": (c.MEMBER,), "quote": (c.BID, c.ASK), "trade": (c.PRICE, c.QTY),
    "status": (c.STATE,), "bands": (c.LOWER, c.UPPER), "signal": (c.SIDE,),
    "suspend": (c.MEMBER,), "reinstate": (c.MEMBER,), "bust": (c.TRADE_ID,),
}  # fmt: skip
_WITHOUT_SYMBOL: Final = ("suspend", "reinstate", "bust")
_CLOCK: Final = re.compile(r"\d:\d\d")


@final
class OwnRows(Source):
    """Our rows, and any table that `--columns` and `--event` make into them."""

    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        known = set(map(naming_of(origin).known, cells))
        return known.issuperset((c.TIME, c.EVENT)) or known.issuperset(needed_columns(origin))

    def read_table(self, table: Table, origin: Origin) -> Reader:
        for row, title in enumerate(table.above):
            if _CLOCK.search("".join(title)) and any(c.squash(one) in EVENTS for one in title[1:]):
                table.grid.skip(row + 1)
                raise FileError("is a row of data above the header")
        names = table.names
        naming = naming_of(origin, c.EVENT not in map(naming_of(origin).known, names))
        try:
            places = our_places(names, naming)
            options = origin.options
            needs_symbol = len(options.symbols) != 1 and options.event not in _WITHOUT_SYMBOL
            if needs_symbol and places.keys().isdisjoint((c.EVENT, c.SYMBOL)):
                raise FileError("has no symbol column: name it with --columns, or give --symbol")
        except FieldError:
            table.grid.skip(len(table.above) + 1)
            raise
        unnamed = [place for place, name in enumerate(names) if is_unnamed(name)]
        rows = table.rows(places, [place for place in unnamed if place not in places.values()])
        return _RowReader(rows, origin, naming, c.EVENT not in places)


def json_reader(text: TextGrid, origin: Origin) -> Reader:
    first = next((line for ahead in range(20) if "{" in (line := text.peek(ahead) or "")), "")
    event_name = origin.options.columns.get("event", "event").lower()
    lacks_event = origin.options.event is not None and f'"{event_name}"' not in first.lower()
    naming = naming_of(origin, lacks_event)
    return _RowReader(JsonRows(text, naming), origin, naming, lacks_event)


def naming_of(origin: Origin, lacks_event: bool = False) -> Naming:
    """A table of market data may have other columns. In an order, each could be an instruction."""
    options = origin.options
    is_market_data = lacks_event and options.event in ("quote", "trade")
    return Naming(options.ignore_columns, options.columns, is_market_data)


def our_places(names: list[str], naming: Naming) -> dict[Column, int]:
    named = [
        place
        for place, name in enumerate(names)
        if naming.known(name) or not (is_unnamed(name) or is_index(name))
    ]
    found = naming.columns_of([names[place] for place in named], "in the header")
    return {column: place for place, column in zip(named, found, strict=True) if column}


def needed_columns(origin: Origin) -> tuple[Column, ...]:
    """A quote with no `ask` can be read, so a table with no such column would be, and wrongly."""
    event = origin.options.event
    return (c.TIME, *((c.EVENT,) if event is None else _NEEDED.get(event, ())))


@final
class _RowReader(TableReader):
    def __init__(self, rows: Rows, origin: Origin, naming: Naming, lacks_event: bool) -> None:
        options = origin.options
        name = f"a table of {options.event} events" if lacks_event else "input rows"
        super().__init__(name, rows, origin, origin.day)
        self._naming = naming
        self._parser = RowParser(self.times)
        self._parser.spellings = {}
        if lacks_event:
            self._parser.event_kind = EVENTS[options.event or ""]
            self._parser.sole_symbol = options.symbols[0] if len(options.symbols) == 1 else ""

    def advance(self) -> bool:
        if self.rows.advance():
            return True
        self._tell_of_columns()
        self._tell_of_spellings()
        return False

    def symbol(self) -> str:
        return self.row.text(c.SYMBOL) or self._parser.sole_symbol

    def read(self, events: list[Event]) -> int:
        time = self.times.required(self.row)
        events.append(self._parser.event(self.row))
        return time

    def _tell_of_spellings(self) -> None:
        spellings = self._parser.spellings or {}
        changed = [f"{typed} is {ours}" for typed, ours in spellings.items() if typed != ours]
        if changed:
            self.inferred[f"symbols spelled as IEX has them ({changed[0]})"] = len(changed)

    def _tell_of_columns(self) -> None:
        passed_over: dict[str, Column | None] = self._naming.passed_over
        if passed_over:
            self.skipped[f"columns ({', '.join(passed_over)})"] = len(passed_over)
        self.warnings = [
            f"the column {name!r} is passed over; as {like.name}, it could change the matching"
            for name, like in passed_over.items()
            if like is not None
        ]


@final
class RowParser:
    """Makes a row's event. `times` reads the row's time, whose date a bare `until` may need."""

    def __init__(self, times: TimeField) -> None:
        self._times = times
        self._untils = TimeField(c.UNTIL, times.day, times.zone)
        # For the rows of a table that has no such column.
        self.event_kind: type[Event] | None = None
        self.sole_symbol = ""
        # A file's symbols must meet other files', so each gets IEX's spelling, which is kept here.
        self.spellings: dict[str, str] | None = None

    def event(self, row: Fields) -> Event:
        kind = row.word(c.EVENT, EVENTS) or self.event_kind
        if kind is None:
            raise row.missing(c.EVENT)
        if kind is Clock:
            return Clock()
        if kind is CancelAll:
            symbol = self._spelled(row.text(c.SYMBOL))
            return CancelAll(row.required_text(c.MEMBER), symbol, row.text(c.SESSION))
        if kind is Suspend:
            return Suspend(row.required_text(c.MEMBER), row.text(c.REQUEST_ID))
        if kind is Reinstate:
            return Reinstate(row.required_text(c.MEMBER), row.text(c.REQUEST_ID))
        if kind is Bust:
            return Bust(row.required_count(c.TRADE_ID), row.text(c.REQUEST_ID))
        symbol = self._spelled(row.text(c.SYMBOL) or self.sole_symbol)
        if not symbol:
            raise row.missing(c.SYMBOL)
        if kind is NewOrder:
            return self._order(symbol, row)
        if kind is Cancel:
            return _with_echo(Cancel(symbol, row.required_text(c.ID), row.text(c.MEMBER)), row)
        if kind is Replace:
            return _replace(symbol, row)
        if kind is Quote:
            return _quote(symbol, row)
        if kind is Print:
            return _print(symbol, row)
        if kind is Notice:
            return Notice(symbol, row.required_word(c.STATE, _STATES))
        if kind is Bands:
            lower = row.required_market_price(c.LOWER)
            return Bands(symbol, lower, row.required_market_price(c.UPPER))
        if kind is Signal:
            return Signal(symbol, row.required_word(c.SIDE, _BOOK_SIDES), self._until(row))
        if kind is Halt:
            return Halt(symbol, row.text(c.REQUEST_ID))
        if kind is Resume:
            return Resume(symbol, row.text(c.REQUEST_ID))
        round_lot, tick_group = row.count(c.ROUND_LOT), row.count(c.TICK_GROUP)
        return Security(symbol, round_lot, tick_group, row.market_price(c.MPV))

    def _spelled(self, typed: str) -> str:
        if self.spellings is None:
            return typed
        symbol = self.spellings.get(typed)
        if symbol is None:
            symbol = self.spellings[typed] = iex_symbol(typed)
        return symbol

    def _until(self, row: Fields) -> int | None:
        """A bare one is on its row's date."""
        if row.lacks(c.UNTIL):
            return None
        if self._times.day is None:
            day = date_of(self._times.required(row))
            if day != self._untils.day:
                self._untils = TimeField(c.UNTIL, day, self._times.zone)
        return self._untils.read(row)

    def _order(self, symbol: str, row: Fields) -> Event:
        order = NewOrder(
            symbol,
            row.required_text(c.ID),
            row.required_word(c.SIDE, _SIDES),
            row.required_count(c.QTY),
            row.price(c.PRICE),
            row.text(c.MEMBER),
            row.word(c.TYPE, _TYPES) or OrderType.LIMIT,
            row.word(c.TIF, _TIFS) or Tif.DAY,
            offset=row.price(c.OFFSET),
            min_qty=row.count(c.MIN_QTY),
            min_qty_mode=row.word(c.MIN_QTY_MODE, _MODES) or MinQtyMode.COMPOSITE,
            max_floor=row.count(c.MAX_FLOOR),
            display_range=row.count(c.DISPLAY_RANGE),
            until=self._until(row),
            stp=row.word(c.STP, _STP),
            stp_group=row.text(c.STP_GROUP),
            after_signal=row.word(c.AFTER_SIGNAL, _AFTER_SIGNAL),
        )
        if not row.lacks(c.FLAGS):
            for flag in _flags(row):
                setattr(order, flag, True)
        return _with_echo(order, row)


def _flags(row: Fields) -> list[str]:
    """Any list will do: `post only, hidden`, or pandas's `['post_only', 'hidden']`."""
    text = row.text(c.FLAGS)
    flags = text.split()
    if _PLAIN_FLAGS.issuperset(flags):
        return flags
    squashed = c.squash(text)
    if _ANY_FLAG.sub("", squashed).strip("[]'\",;|+/"):
        raise row.bad(c.FLAGS, f"is not one or more of {', '.join(FLAGS)}")
    return [_FLAGS[flag] for flag in _ANY_FLAG.findall(squashed)]


def _with_echo(request: NewOrder | Cancel | Replace, row: Fields) -> Event:
    request.request_id = row.text(c.REQUEST_ID)
    request.session = row.text(c.SESSION)
    request.account = row.text(c.ACCOUNT)
    request.capacity = row.text(c.CAPACITY)
    return request


def _replace(symbol: str, row: Fields) -> Event:
    for column in _FIXED_AT_ENTRY:
        if row.text(column):
            raise row.bad(column, "is something that a replace cannot change")
    if not row.lacks(c.FLAGS) and _flags(row):
        raise row.bad(c.FLAGS, "is something that a replace cannot change")
    request = Replace(
        symbol,
        row.required_text(c.ID),
        row.text(c.MEMBER),
        row.count(c.QTY),
        row.price(c.PRICE),
        row.price(c.OFFSET),
        row.count(c.MIN_QTY),
    )
    return _with_echo(request, row)


def _quote(symbol: str, row: Fields) -> Quote:
    bid, ask = row.market_price(c.BID), row.market_price(c.ASK)
    if bid is None and ask is None and row.text(c.PRICE):
        raise row.bad(c.PRICE, "has no place in a quote, which takes bid and ask")
    return Quote(symbol, row.text(c.VENUE), bid, row.count(c.BID_SIZE), ask, row.count(c.ASK_SIZE))


def _print(symbol: str, row: Fields) -> Print:
    return Print(
        symbol,
        row.required_market_price(c.PRICE),
        row.required_count(c.QTY),
        row.text(c.VENUE),
        row.text(c.CONDITIONS),
        row.truth(c.LAST_SALE) is not False,
    )
