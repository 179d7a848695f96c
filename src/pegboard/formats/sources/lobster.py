# Compiled by mypyc.
"""LOBSTER's message files, each with its orderbook file if that is given too."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Final, final

from pegboard.formats import files, tape
from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source, TableReader
from pegboard.formats.sources import order_by_order
from pegboard.formats.sources.lobster_levels import (
    MICRO_DOLLARS_PER_UNIT,
    Alongside,
    BookRows,
    is_orderbook,
)
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import squash
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.headers import Table, find_table, index_columns
from pegboard.formats.tables.numbers import NOT_PLAIN, plain_number
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, Notice, Side, State
from pegboard_core.model.prices import MAX_PRICE
from pegboard_core.model.stage import Arrival
from pegboard_core.model.symbols import symbol_key
from pegboard_core.model.times import HOUR, MINUTE, SECOND, at_time_of_day

MEMBER: Final = tape.LOBSTER
LAYOUT: Final = [c.TIME, c.EVENT, c.ID, c.QTY, c.PRICE, c.SIDE]
LABELS: Final = ["time", "type", "order id", "shares", "price", "side"]
# The headers that users add, squashed, and the one that pandas makes up.
HEADERS: Final = re.compile(
    r"(time(stamp)?|seconds?),(event|type|eventtype),(order)?id,(size|shares|qty|volume|quantity),"
    r"price,(direction|side)(,|$)|0,1,2,3,4,5(,6)?$"
)
# The symbol, the date, and perhaps the hours and the levels.
_FILE_NAME: Final = re.compile(
    r"([A-Za-z][A-Za-z0-9.\-+=^#]*)_(\d{4}-\d\d-\d\d)(?:_(\d+_\d+)_[A-Za-z]+_(\d+))?"
)
_UNREADABLE: Final = (FieldError, InputError, OSError, *files.DAMAGE)

_NEW: Final = 1
_PARTIAL_CANCEL: Final = 2
_DELETE: Final = 3
_EXECUTION: Final = 4
_HIDDEN: Final = 5
_HALT: Final = 7
_PASSED_OVER: Final = {5: "executions of hidden orders", 6: "crosses"}
# By a halt message's price. 0 says that quoting resumes, which is not yet trading.
_HALT_STATES: Final = {-1: State.HALTED, 1: State.TRADING}
_WHOLE: Final = r"([.,]0+)?([Ee]\+?0+)?"
_ROW: Final = re.compile(rf"\d[\d.,\sEe+]*;[1-7]{_WHOLE};\d[^;]*;\d[^;]*;[^;]+;\D?1{_WHOLE}\D?")


def _is_message(cells: list[str]) -> bool:
    row = ";".join([cell.strip() for cell in cells[: len(LAYOUT)]])
    return len(cells) >= len(LAYOUT) and _ROW.fullmatch(row) is not None


def _is_header(cells: list[str]) -> bool:
    names = [squash(cell) for cell in cells]
    return "symbol" not in names and bool(HEADERS.match(",".join(names[index_columns(cells) :])))


def _is_lobster(cells: list[str]) -> bool:
    return _is_header(cells) or _is_message(cells) or is_orderbook(cells)


@final
class Lobster(Source):
    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        return _is_lobster(cells)

    def read_table(self, table: Table, origin: Origin) -> Reader:
        if is_orderbook(table.names):
            if not any(_orderbook_of(one) is origin for one in _relatives(origin, False)):
                raise InputError(
                    f"{origin.label}: looks like a LOBSTER orderbook file, which has no times:"
                    " give the message file of the same symbol, hours and levels with it"
                )
            return _OrderbookReader(BookRows(table, origin))
        named, chosen = _FILE_NAME.match(origin.name), origin.options.symbols
        symbol = named[1] if named else chosen[0] if len(chosen) == 1 else None
        day = origin.named_date()
        if symbol is None or day is None:
            needs = [option for option, has in (("--symbol", symbol), ("--date", day)) if not has]
            raise InputError(
                f"{origin.label}: is a LOBSTER file whose name does not start as AAPL_2012-06-21"
                f" does: give {' and '.join(needs)}"
            )
        has_header = _is_header(table.names)
        first = index_columns(table.names) if has_header else 0
        places = {column: first + place for place, column in enumerate(LAYOUT)}
        rows = table.rows(places) if has_header else table.headless_rows(LABELS, places)
        return _MessageReader(rows, origin, symbol_key(symbol), day)


def _name_parts(origin: Origin) -> list[str]:
    named = _FILE_NAME.match(origin.name)
    return [(part or "").upper() for part in named.groups()] if named else []


def _relatives(origin: Origin, are_orderbooks: bool) -> list[Origin]:
    """The other LOBSTER files of one kind, but for those named for another symbol or date."""
    found: list[Origin] = []
    ours = _name_parts(origin)[:2]
    for other in origin.given_with:
        theirs = _name_parts(other)[:2]
        if other is origin or (ours and theirs and ours != theirs):
            continue
        try:
            with other.grid(_is_lobster) as grid:
                table = find_table(grid, _is_lobster)
        except _UNREADABLE:  # its own reading will say why
            continue
        if table is not None and is_orderbook(table.names) == are_orderbooks:
            found.append(other)
    return found


def _orderbook_of(messages: Origin) -> Origin | None:
    books = _relatives(messages, True)
    books = [one for one in books if _name_parts(one) == _name_parts(messages)] or books
    if len(books) > 1:
        raise InputError(
            f"{messages.label}: its orderbook file could be {books[0].label} or {books[1].label}:"
            " give one, or keep LOBSTER's names"
        )
    return books[0] if books else None


@final
class _OrderbookReader(Reader):
    """It only checks the rows. The message file's reader uses them, and tells of this file."""

    def __init__(self, rows: BookRows) -> None:
        super().__init__("", rows.grid.unit)
        self._rows = rows

    def advance(self) -> bool:
        return self._rows.advance()

    def position(self) -> int:
        return self._rows.grid.number

    def symbol(self) -> str:
        return ""

    def read(self, events: list[Event]) -> int:
        return 0


@final
class _MessageReader(TableReader):
    def __init__(self, rows: Rows, origin: Origin, symbol: str, day: date) -> None:
        super().__init__("LOBSTER messages", rows, origin, day)
        self._origin = origin
        self._symbol = symbol
        self._day = day
        self._clock_minute = -1
        self._minute = 0
        self._latest = 0
        book = _orderbook_of(origin)
        self._book = None if book is None else Alongside(book, symbol)
        if book is not None:
            self.format += f", with the orderbook file {book.label}"
        for other in _relatives(origin, False):
            self.warnings.append(
                f"{other.label} may have messages of the same symbol and day. Each file keeps a"
                " book of its own, and their ids clash: join the two into one"
            )

    def symbol(self) -> str:
        return self._symbol

    def advance(self) -> bool:
        book = self._book
        if book is None:
            return self.rows.advance()
        try:
            has_row = self.rows.advance()
        except FileError:
            raise
        except FieldError:
            book.advance(True)
            raise
        book.advance(has_row)
        if not has_row and book.disagreements:
            self.warnings.append(
                f"{book.label} does not show what {book.disagreements:,} of its messages did."
                " There, we follow the orderbook file"
            )
        return has_row

    def read(self, events: list[Event]) -> int:
        row, book = self.row, self._book
        time = self._time(row)
        kind, qty = row.required_count(c.EVENT), row.required_count(c.QTY)
        price, direction = row.required_count(c.PRICE), row.required_count(c.SIDE)
        if not _NEW <= kind <= _HALT:
            raise row.bad(c.EVENT, "is not a type from 1 to 7")
        if abs(price) > MAX_PRICE // MICRO_DOLLARS_PER_UNIT:
            raise row.bad(c.PRICE, "is beyond any price")
        if kind == _HALT and price in _HALT_STATES:
            events.append(Notice(self._symbol, _HALT_STATES[price]))
        elif kind > _EXECUTION:
            self.skipped[_PASSED_OVER.get(kind, "resumptions of quoting")] += 1
        price *= MICRO_DOLLARS_PER_UNIT
        if kind <= _EXECUTION:
            events.append(self._record(row, kind, qty, price, direction))
        elif kind == _HIDDEN and book is None:
            events.append(order_by_order.traded(self._symbol, price))
        if book is not None:
            if time < self._latest:
                raise FileError(
                    f"is earlier than the row before, so {book.label} cannot be read row for row"
                    " with this file: give both as LOBSTER wrote them, or this one alone"
                )
            self._latest = time
            change = qty if kind == _NEW else -qty if kind <= _EXECUTION else 0
            book.surround(events, direction, price, change, kind == _EXECUTION)
        return time

    def _time(self, row: Fields) -> int:
        text = row.raw(c.TIME)
        since_midnight: int = plain_number(text, 9)
        if since_midnight == NOT_PLAIN or not text:
            since_midnight = _spelled_seconds(row)
        if not 0 <= since_midnight < 24 * HOUR:
            raise row.bad(c.TIME, "is not seconds after midnight")
        if since_midnight // MINUTE != self._clock_minute:
            self._clock_minute = since_midnight // MINUTE
            self._minute = at_time_of_day(self._day, self._clock_minute * MINUTE)
        return self._minute + since_midnight % MINUTE

    def _record(self, row: Fields, kind: int, qty: int, price: int, direction: int) -> Event:
        if direction != 1 and direction != -1:
            raise row.bad(c.SIDE, "is not 1 or -1")
        id, side = row.required_count(c.ID), Side.BUY if direction == 1 else Side.SELL
        if kind == _NEW:
            return order_by_order.added(self._symbol, id, side, qty, price)
        if kind == _DELETE:
            return order_by_order.deleted(self._symbol, id)
        if kind == _PARTIAL_CANCEL:
            return order_by_order.reduced(self._symbol, id, qty)
        return order_by_order.executed(self._symbol, id, side, qty, price)

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        return order_by_order.replay(arrivals, MEMBER, self, self._origin)


def _spelled_seconds(row: Fields) -> int:
    """LOBSTER prints floats, and a few have digits past the nanosecond."""
    try:
        return round(Decimal(row.notation.plain(row.required_text(c.TIME), False)) * SECOND)
    except (ValueError, ArithmeticError):
        raise row.bad(c.TIME, "is not seconds after midnight") from None
