# Compiled by mypyc.
"""JSON Lines. A scanner takes the plain lines, and the json module all others."""

import json
from typing import Final, final

from mypy_extensions import i64

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.tables import columns
from pegboard.formats.tables.columns import Column
from pegboard.formats.tables.grids import TextGrid
from pegboard.formats.tables.naming import Naming
from pegboard.formats.tables.rows import Rows

_SPACE: Final = 32
_QUOTE: Final = 34
_COMMA: Final = 44
_MINUS: Final = 45
_POINT: Final = 46
_ZERO: Final = 48
_COLON: Final = 58
_OPEN_LIST: Final = 91
_BACKSLASH: Final = 92
_CLOSE_LIST: Final = 93
_OPEN: Final = 123
_CLOSE: Final = 125
_FAILED: Final = -1
_DEEPEST: Final = 16
_BY_INITIAL: Final = [
    [column for name, column in columns.BY_NAME.items() if ord(name[0]) == code]
    for code in range(128)
]
_EMPTY_ROW: Final = [""] * len(columns.BY_NAME)


class _Pairs:
    """An object, with any repeated key kept."""

    def __init__(self, pairs: list[tuple[str, object]]) -> None:
        self.pairs = pairs


_JSON: Final = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Pairs
)


@final
class JsonRows(Rows):
    def __init__(self, text: TextGrid, naming: Naming) -> None:
        super().__init__(text)
        self._text = text
        self._naming = naming
        self._scans: bool = naming.is_plain
        # The last line's names, and their columns.
        self._names: list[str] = []
        self._columns: list[Column | None] = []

    def advance(self) -> bool:
        while True:
            line = self._text.line()
            if line is None:
                return False
            cells = scan_plain(line) if self._scans else None
            if cells is not None:
                self.fields.cells = cells
                return True
            line = line.strip().lstrip("\ufeff")
            if line:
                self._load(decode(line))
                return True

    def _load(self, pairs: list[tuple[str, object]]) -> None:
        names = [name for name, _ in pairs]
        if names != self._names:
            self._columns, self._names = self._naming.columns_of(names, "given"), names
        self.fields.load([(self._columns[place], pair[1]) for place, pair in enumerate(pairs)])


def decode(line: str) -> list[tuple[str, object]]:
    try:
        row = _JSON.decode(line)
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        raise FieldError(f"is not JSON: {error.msg}, at character {error.colno}") from None
    _check_depth(row, 1)
    if not isinstance(row, _Pairs):
        raise FieldError("is not a JSON object")
    return [(name, {} if isinstance(value, _Pairs) else value) for name, value in row.pairs]


def _check_depth(value: object, depth: int) -> None:
    inner = [pair[1] for pair in value.pairs] if isinstance(value, _Pairs) else value
    if isinstance(inner, list):
        if depth > _DEEPEST:
            raise _too_deep()
        for item in inner:
            _check_depth(item, depth + 1)


def _too_deep() -> Exception:
    return FileError(f"is nested more than {_DEEPEST} deep, which is past the limit")


def scan_plain(line: str) -> list[str] | None:
    """The cells of an object of our own fields, with no escape, exponent or odd spacing."""
    last: i64 = len(line) - 1
    if last < 1 or ord(line[0]) != _OPEN or ord(line[last]) != _CLOSE:
        return None
    # No scan below passes the closing brace, so none needs to look for the line's end.
    cells = _EMPTY_ROW.copy()
    seen: i64 = 0
    start: i64 = 1
    while True:
        end = _end_of_string(line, start, last)
        if end == _FAILED or ord(line[end]) != _COLON:
            return None
        slot = _slot_named(line, start + 1, end - 1)
        if slot == _FAILED or seen >> slot & 1:
            return None
        seen |= i64(1) << slot
        end = _take_value(line, _after_mark(line, end), last, cells, slot)
        if end == last:
            return cells
        if end == _FAILED or ord(line[end]) != _COMMA:
            return None
        start = _after_mark(line, end)


def _slot_named(line: str, start: i64, end: i64) -> i64:
    """It makes no string of the name, which would cost more than all the rest of a field."""
    initial: i64 = ord(line[start])
    if initial >= len(_BY_INITIAL):
        return _FAILED
    for column in _BY_INITIAL[initial]:
        name = column.name
        if len(name) == end - start:
            place = start + 1
            while place < end and ord(line[place]) == ord(name[place - start]):
                place += 1
            if place == end:
                return column.slot
    return _FAILED


def _after_mark(line: str, mark: i64) -> i64:
    return mark + 2 if ord(line[mark + 1]) == _SPACE else mark + 1


def _take_value(line: str, start: i64, last: i64, cells: list[str], slot: i64) -> i64:
    code: i64 = ord(line[start])
    if code == _QUOTE:
        end = _end_of_string(line, start, last)
        if end != _FAILED:
            cells[slot] = line[start + 1 : end - 1]
        return end
    if code == _OPEN_LIST:
        return _take_flags(line, start + 1, last, cells) if slot == columns.FLAGS.slot else _FAILED
    end = _end_of_number(line, start)
    if end != _FAILED:
        cells[slot] = line[start:end]
        return end
    return start + 4 if line[start : start + 4] == "null" else _FAILED


def _take_flags(line: str, start: i64, last: i64, cells: list[str]) -> i64:
    flags: list[str] = []
    while True:
        end = _end_of_string(line, start, last)
        if end == _FAILED:
            return _FAILED
        flags.append(line[start + 1 : end - 1])
        if ord(line[end]) == _CLOSE_LIST:
            cells[columns.FLAGS.slot] = " ".join(flags)
            return end + 1
        if ord(line[end]) != _COMMA:
            return _FAILED
        start = _after_mark(line, end)


def _end_of_string(line: str, start: i64, last: i64) -> i64:
    if ord(line[start]) != _QUOTE:
        return _FAILED
    position = start + 1
    while position < last:
        code: i64 = ord(line[position])
        position += 1
        if code == _QUOTE:
            return position
        if code == _BACKSLASH or code < _SPACE:
            break
    return _FAILED


def _end_of_number(line: str, start: i64) -> i64:
    first = start + 1 if ord(line[start]) == _MINUS else start
    end = _end_of_digits(line, first)
    if end == first or (end > first + 1 and ord(line[first]) == _ZERO):
        return _FAILED
    if ord(line[end]) != _POINT:
        return end
    fraction_end = _end_of_digits(line, end + 1)
    return _FAILED if fraction_end == end + 1 else fraction_end


def _end_of_digits(line: str, position: i64) -> i64:
    while _ZERO <= ord(line[position]) <= _ZERO + 9:
        position += 1
    return position
