# Compiled by mypyc.
"""Rows of cells: from delimited text, or from a workbook or a Parquet file."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import i64

from pegboard.formats.faults import LONGEST_LINE, FieldError, FileError

_LONGEST: Final = LONGEST_LINE
_DELIMITERS: Final = ",;\t|"
_MOST_LINES_IN_A_ROW: Final = 20
_QUOTE: Final = 34
# Excel's way to name the delimiter, in a file's first line.
_SEPARATOR_LINE: Final = re.compile(r'"?sep=([^"\w])"?[,;\t| ]*', re.IGNORECASE)


class Grid:
    def __init__(self) -> None:
        # The line or row that was last taken.
        self.number = 0
        self.unit = "line"
        self.delimiter = ""

    def take(self) -> list[str] | None:
        """The next row, or None at the end. The row after it may come in the same list."""
        raise NotImplementedError

    def readings(self, ahead: int) -> list[tuple[str, list[str]]]:
        """A row not yet taken, by each delimiter that it may have. Empty past the end."""
        raise NotImplementedError

    def skip(self, count: int) -> None:
        for _ in range(count):
            self.take()


@final
class TypedGrid(Grid):
    def __init__(self, rows: Iterator[list[str]], first_number: int) -> None:
        super().__init__()
        self.number = first_number - 1
        self.unit = "row"
        self._rows = rows
        self._waiting: deque[list[str]] = deque()

    def take(self) -> list[str] | None:
        self.number += 1
        return self._waiting.popleft() if self._waiting else next(self._rows, None)

    def readings(self, ahead: int) -> list[tuple[str, list[str]]]:
        while len(self._waiting) <= ahead:
            cells = next(self._rows, None)
            if cells is None:
                return []
            self._waiting.append(cells)
        return [("", self._waiting[ahead])]


@final
class TextGrid(Grid):
    def __init__(self, chunks: Iterator[str]) -> None:
        super().__init__()
        self._chunks = chunks
        self._lines: list[str] = []
        self._next = 0
        self._unfinished = ""
        # Lines taken that were the rest of a quoted cell.
        self._continued = 0
        self._cells: list[str] = []

    def peek(self, ahead: int) -> str | None:
        while self._next + ahead >= len(self._lines):
            if len(self._unfinished) > _LONGEST:
                raise self._too_long(len(self._lines) - self._next)
            chunk = next(self._chunks, None)
            if chunk is None and not self._unfinished:
                return None
            lines = (self._unfinished + ("\n" if chunk is None else chunk)).split("\n")
            self._unfinished = lines.pop()
            self._lines, self._next = self._lines[self._next :] + lines, 0
        line = self._lines[self._next + ahead]
        if len(line) > _LONGEST:
            raise self._too_long(ahead)
        return line

    def _too_long(self, ahead: int) -> Exception:
        self.number += self._continued + ahead + 1
        return FileError(f"is longer than {_LONGEST:,} characters, which is past the limit")

    def line(self) -> str | None:
        line = self.peek(0)
        if line is not None:
            self._next += 1
            self.number += self._continued + 1
            self._continued = 0
        return line

    def take(self) -> list[str] | None:
        line = self.line()
        if line is None:
            return None
        is_plain = _split_into(self._cells, line, ord(self.delimiter[0]))
        return self._cells if is_plain else self._quoted(line)

    def _quoted(self, line: str) -> list[str]:
        """A quote that never closes spoils its own line, and not those after it."""
        text = line
        for ahead in range(_MOST_LINES_IN_A_ROW):
            try:
                cells = _split(text, self.delimiter, True)
            except csv.Error as error:
                following = self.peek(ahead) if "end of data" in str(error) else None
                if following is None:
                    break
                text += "\n" + following
                continue
            self._next += ahead
            self._continued = ahead
            return cells
        raise FieldError("has a quotation mark that does not close where its field ends")

    def readings(self, ahead: int) -> list[tuple[str, list[str]]]:
        if not self.number and (separator := _SEPARATOR_LINE.fullmatch(self.peek(0) or "")):
            self.delimiter = separator[1] or ""
            self.skip(1)
        line = self.peek(ahead)
        if line is None:
            return []
        return [(mark, _split(line, mark, False)) for mark in self.delimiter or _DELIMITERS]

    def skip(self, count: int) -> None:
        for _ in range(count):
            self.line()


def _split_into(cells: list[str], line: str, mark: i64) -> bool:
    """False if it has a quotation mark. Most cells are empty, and so cost less than in `split`."""
    length: i64 = len(line)
    count: i64 = 0
    start: i64 = 0
    while start <= length:
        end = start
        while end < length and (code := i64(ord(line[end]))) != mark:
            if code == _QUOTE:
                return False
            end += 1
        if count == len(cells):
            cells.append("")
        if end > start:
            cells[count] = line[start:end]
        elif len(cells[count]) > 0:
            cells[count] = ""
        count += 1
        start = end + 1
    if count < len(cells):
        del cells[count:]
    return True


def _split(text: str, delimiter: str, strict: bool) -> list[str]:
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=strict), [])
