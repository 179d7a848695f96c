# Compiled by mypyc.
"""JSON Lines. A scanner takes the plain lines, and the json module all others."""

import json
from typing import Final, final

from librt.strings import read_i8
from librt.vecs import vec
from mypy_extensions import i64

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.tables import columns
from pegboard.formats.tables.columns import Column
from pegboard.formats.tables.grids import TextGrid
from pegboard.formats.tables.naming import Naming
from pegboard.formats.tables.rows import Rows
from pegboard.formats.tables.spans import Spans
from pegboard_core.model.prices import DECIMAL_POINT
from pegboard_core.model.scanning import has_at

_SPACE: Final = 32
_QUOTE: Final = 34
_COMMA: Final = 44
_MINUS: Final = 45
_ZERO: Final = 48
_COLON: Final = 58
_OPEN_LIST: Final = 91
_BACKSLASH: Final = 92
_CLOSE_LIST: Final = 93
_OPEN: Final = 123
_CLOSE: Final = 125
_FAILED: Final = -1
_DEEPEST: Final = 16
# By slot: each of our names as a key, with its colon.
_KEYS: Final = [f'"{name}":'.encode() for name in columns.BY_NAME]
_SLOTS: Final = {key: slot for slot, key in enumerate(_KEYS)}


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
        self._scanner = Scanner() if naming.is_plain else None
        # The last line's names, and their columns.
        self._names: list[str] = []
        self._columns: list[Column | None] = []

    def advance(self) -> bool:
        while True:
            line = self._text.line()
            if line is None:
                return False
            if self._scanner is not None and self._scanner.scan(line):
                self.fields.spans = self._scanner.spans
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


@final
class Scanner:
    """Takes an object of our own fields, in ASCII, with no escape, exponent or odd spacing."""

    def __init__(self) -> None:
        self.spans = Spans(len(_KEYS))
        # By slot, the one that came after it last time, which is nearly always right again.
        self._follows = vec[i64]([0] * (len(_KEYS) + 1))

    def scan(self, line: str) -> bool:
        if not self.spans.load(line):
            return False
        data = self.spans.data
        last = i64(len(data)) - 1
        if last < 1 or read_i8(data, 0) != _OPEN or read_i8(data, last) != _CLOSE:
            return False
        # No scan below passes the closing brace, so none needs to look for the line's end.
        self.spans.clear()
        seen: i64 = 0
        start: i64 = 1
        slot: i64 = len(_KEYS)
        while True:
            slot = self._slot_at(start, last, slot)
            if slot == _FAILED or seen >> slot & 1:
                return False
            seen |= i64(1) << slot
            colon = start + i64(len(_KEYS[slot])) - 1
            end = self._take_value(_after_mark(data, colon), last, slot)
            if end == last:
                return True
            if end == _FAILED or read_i8(data, end) != _COMMA:
                return False
            start = _after_mark(data, end)

    def _slot_at(self, start: i64, last: i64, previous: i64) -> i64:
        data = self.spans.data
        if not has_at(data, start, _KEYS[self._follows[previous]]):
            end = _end_of_string(data, start, last)
            slot = None if end == _FAILED else _SLOTS.get(data[start : end + 1])
            if slot is None:
                return _FAILED
            self._follows[previous] = slot
        return self._follows[previous]

    def _take_value(self, start: i64, last: i64, slot: i64) -> i64:
        spans = self.spans
        data = spans.data
        code = read_i8(data, start)
        if code == _OPEN_LIST:
            return self._take_flags(start + 1, last) if slot == columns.FLAGS.slot else _FAILED
        if code == _QUOTE:
            end = _end_of_string(data, start, last)
            spans.starts[slot], spans.ends[slot] = start + 1, end - 1
            return end
        end = _end_of_number(data, start)
        if end != _FAILED:
            spans.starts[slot], spans.ends[slot] = start, end
            return end
        return start + 4 if has_at(data, start, b"null") else _FAILED

    def _take_flags(self, start: i64, last: i64) -> i64:
        """They are added to the line, as the one cell that they make."""
        spans, slot = self.spans, columns.FLAGS.slot
        flags: list[str] = []
        while (end := _end_of_string(spans.data, start, last)) != _FAILED:
            flags.append(spans.line[start + 1 : end - 1])
            if read_i8(spans.data, end) == _CLOSE_LIST:
                spans.load(spans.line + " ".join(flags))
                spans.starts[slot], spans.ends[slot] = last + 1, len(spans.data)
                return end + 1
            if read_i8(spans.data, end) != _COMMA:
                break
            start = _after_mark(spans.data, end)
        return _FAILED


def _after_mark(data: bytes, mark: i64) -> i64:
    return mark + 2 if read_i8(data, mark + 1) == _SPACE else mark + 1


def _end_of_string(data: bytes, start: i64, last: i64) -> i64:
    if read_i8(data, start) != _QUOTE:
        return _FAILED
    for position in range(start + 1, last):
        code = read_i8(data, position)
        if code == _QUOTE:
            return position + 1
        if code == _BACKSLASH or code < _SPACE:
            break
    return _FAILED


def _end_of_number(data: bytes, start: i64) -> i64:
    first = start + 1 if read_i8(data, start) == _MINUS else start
    end = _end_of_digits(data, first)
    if end == first or (end > first + 1 and read_i8(data, first) == _ZERO):
        return _FAILED
    if read_i8(data, end) != DECIMAL_POINT:
        return end
    fraction_end = _end_of_digits(data, end + 1)
    return _FAILED if fraction_end == end + 1 else fraction_end


def _end_of_digits(data: bytes, position: i64) -> i64:
    while _ZERO <= read_i8(data, position) <= _ZERO + 9:
        position += 1
    return position
