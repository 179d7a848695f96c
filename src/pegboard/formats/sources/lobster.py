# Compiled by mypyc.
"""LOBSTER's message files, as orders, cancels and replaces."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Final, final

from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source, TableReader
from pegboard.formats.sources import order_by_order
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import squash
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.headers import Table, index_columns
from pegboard.formats.tables.numbers import NOT_PLAIN, plain_number
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, Notice, Side, State
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, MINUTE, SECOND, at_time_of_day

MEMBER: Final = "LOBSTER"
LAYOUT: Final = [c.TIME, c.EVENT, c.ID, c.QTY, c.PRICE, c.SIDE]
LABELS: Final = ["time", "type", "order id", "shares", "price", "side"]
# The headers that users add, squashed, and the one that pandas makes up.
HEADERS: Final = re.compile(
    r"(time(stamp)?|seconds?),(event|type|eventtype),(order)?id,(size|shares|qty|volume|quantity),"
    r"price,(direction|side)(,|$)|0,1,2,3,4,5(,6)?$"
)
_FILE_NAME: Final = re.compile(r"([A-Za-z][A-Za-z0-9.\-]*)_\d{4}-\d\d-\d\d")

_NEW: Final = 1
_PARTIAL_CANCEL: Final = 2
_DELETE: Final = 3
_EXECUTION: Final = 4
_HIDDEN: Final = 5
_HALT: Final = 7
_PASSED_OVER: Final = {5: "executions of hidden orders", 6: "crosses"}
# By a halt message's price. 0 says that quoting resumes, which is not yet trading.
_HALT_STATES: Final = {-1: State.HALTED, 1: State.TRADING}
_MICRO_DOLLARS_PER_UNIT: Final = 100
_WHOLE: Final = r"([.,]0+)?([Ee]\+?0+)?"
_ROW: Final = re.compile(rf"\d[\d.,\sEe+]*;[1-7]{_WHOLE};\d[^;]*;\d[^;]*;[^;]+;\D?1{_WHOLE}\D?")


def is_message(cells: list[str]) -> bool:
    row = ";".join([cell.strip() for cell in cells[: len(LAYOUT)]])
    return len(cells) >= len(LAYOUT) and _ROW.fullmatch(row) is not None


def _is_header(cells: list[str]) -> bool:
    names = [squash(cell) for cell in cells]
    return "symbol" not in names and bool(HEADERS.match(",".join(names[index_columns(cells) :])))


@final
class Lobster(Source):
    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        return _is_header(cells) or is_message(cells)

    def read_table(self, table: Table, origin: Origin) -> Reader:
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
        return _LobsterReader(rows, origin, symbol.upper(), day)


@final
class _LobsterReader(TableReader):
    def __init__(self, rows: Rows, origin: Origin, symbol: str, day: date) -> None:
        super().__init__("LOBSTER messages", rows, origin, day)
        self._origin = origin
        self._symbol = symbol
        self._day = day
        self._clock_minute = -1
        self._minute = 0

    def symbol(self) -> str:
        return self._symbol

    def read(self, events: list[Event]) -> int:
        time, event = self._time(self.row), self._event(self.row)
        if event is not None:
            events.append(event)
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

    def _event(self, row: Fields) -> Event | None:
        kind, qty = row.required_count(c.EVENT), row.required_count(c.QTY)
        price, direction = row.required_count(c.PRICE), row.required_count(c.SIDE)
        if not _NEW <= kind <= _HALT:
            raise row.bad(c.EVENT, "is not a type from 1 to 7")
        if kind == _HALT and price in _HALT_STATES:
            return Notice(self._symbol, _HALT_STATES[price])
        price *= _MICRO_DOLLARS_PER_UNIT
        if kind > _EXECUTION:
            self.skipped[_PASSED_OVER.get(kind, "resumptions of quoting")] += 1
            return order_by_order.traded(self._symbol, price) if kind == _HIDDEN else None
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
