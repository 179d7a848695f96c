# Compiled by mypyc.
"""Columns as lines of CSV, with no object for a cell. The text is what `flatten` gives a row."""

from typing import Final, final

from librt.strings import BytesWriter, read_i8
from mypy_extensions import i64, u8

from pegboard.formats.columns import Column, Columns
from pegboard_core.model.prices import DECIMAL_POINT, FEE_DIGITS, PRICE_DIGITS
from pegboard_core.model.times import format_time

_SECOND: Final = 1_000_000_000
_MINUTE: Final = 60 * _SECOND

_NEWLINE: Final = 10
_SPACE: Final = 32
_QUOTE: Final = 34
_PLUS: Final = 43
_COMMA: Final = 44
_MINUS: Final = 45
_ZERO: Final = 48
_EQUALS: Final = 61
_AT: Final = 64
_DELETE: Final = 127


def csv_lines(columns: Columns) -> list[str | list[str]]:
    """Runs of finished lines. A row whose text may need quotes or escapes comes as its cells."""
    cells = [_Cells(column) for column in columns.by_name.values()]
    pieces: list[str | list[str]] = []
    out = BytesWriter()
    for row in range(columns.rows):
        start = len(out)
        is_plain = True
        for cell in cells:
            if cell.column.has(row) and not cell.write(out, row):
                is_plain = False
            out.append(_COMMA)
        out[len(out) - 1] = _NEWLINE
        if not is_plain:
            out.truncate(start)
            pieces.append(_taken(out))
            pieces.append([cell.text(out, row) for cell in cells])
    pieces.append(_taken(out))
    return pieces


@final
class _Cells:
    """Writes one column's."""

    def __init__(self, column: Column) -> None:
        self.column: Final = column
        self._is_time: Final = column.kind == "time"
        self._is_boolean: Final = column.kind == "boolean"
        places = FEE_DIGITS if column.kind == "fee" else PRICE_DIGITS
        self._places: i64 = places
        self._dollar: i64 = 10**places
        # The last time's minute, and the text before and after its seconds.
        self._minute: i64 = -1
        self._head = b""
        self._offset = b""

    def text(self, empty: BytesWriter, row: i64) -> str:
        if self.column.has(row):
            self.write(empty, row)
        return _taken(empty)

    def write(self, out: BytesWriter, row: i64) -> bool:
        """False if it is text that may need quotes or escapes."""
        column = self.column
        if column.is_text:
            return _write_text(
                out, column.text, i64(column.offsets[row]), i64(column.offsets[row + 1])
            )
        if self._is_boolean:
            out.write(b"true" if column.truth(row) else b"false")
            return True
        value = column.numbers[2 * row if column.is_money else row]
        if self._is_time and value >= 0:
            self._write_time(out, value)
            return True
        if value < 0:
            out.append(_MINUS)
            value = -value
        if column.is_money:
            self._write_money(out, value)
        else:
            _write_digits(out, value, 1)
        return True

    def _write_time(self, out: BytesWriter, time: i64) -> None:
        within = time % _MINUTE
        if time - within != self._minute:
            self._minute = time - within
            text = format_time(time).encode()
            self._head, self._offset = text[:17], text[29:]
        out.write(self._head)
        _write_digits(out, within // _SECOND, 2)
        out.append(DECIMAL_POINT)
        _write_digits(out, within % _SECOND, 9)
        out.write(self._offset)

    def _write_money(self, out: BytesWriter, value: i64) -> None:
        dollars = value // self._dollar
        fraction, places = value - dollars * self._dollar, self._places
        while places > 2 and fraction % 10 == 0:
            fraction //= 10
            places -= 1
        _write_digits(out, dollars, 1)
        out.append(DECIMAL_POINT)
        _write_digits(out, fraction, places)


def _write_digits(out: BytesWriter, value: i64, at_least: i64) -> None:
    if value >= 10 or at_least > 1:
        _write_digits(out, value // 10, at_least - 1)
    out.append(u8(_ZERO + value % 10))


def _write_text(out: BytesWriter, text: bytes, start: i64, end: i64) -> bool:
    byte = i64(read_i8(text, start))
    is_plain = byte not in (_EQUALS, _PLUS, _MINUS, _AT, _SPACE)
    for at in range(start, end):
        # Beyond ASCII a byte is negative.
        byte = i64(read_i8(text, at))
        if byte < _SPACE or byte in (_QUOTE, _COMMA, _DELETE):
            is_plain = False
        out.append(u8(byte & 0xFF))
    return is_plain


def _taken(out: BytesWriter) -> str:
    text = out.getvalue().decode()
    out.truncate(0)
    return text
