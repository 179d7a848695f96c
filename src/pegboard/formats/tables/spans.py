# Compiled by mypyc.
"""A row as places in its line, so that a number, a time or an empty cell needs no string."""

from typing import Final, final

from librt.strings import read_i8
from librt.vecs import vec
from mypy_extensions import i8, i64

from pegboard_core.model.scanning import RecentStrings

_SPACE: Final = 32
_QUOTE: Final = 34
_LONG: Final = 16


@final
class Spans:
    def __init__(self, width: i64) -> None:
        self.width = width
        self.line = ""
        self.data = b""
        self.starts = vec[i64]([0] * width)
        self.ends = vec[i64]([0] * width)
        self._recent = RecentStrings()

    def load(self, line: str) -> bool:
        """False unless it is ASCII, in which a byte is a character."""
        if not line.isascii():
            return False
        self.line, self.data = line, line.encode()
        return True

    def split(self, delimiter: str) -> bool:
        """False if the line has a quotation mark, or another number of cells."""
        if not delimiter.isascii():
            return False
        mark: i8 = ord(delimiter[0])
        data, starts, ends, last = self.data, self.starts, self.ends, self.width - 1
        length: i64 = len(data)
        place: i64 = 0
        for position in range(length):
            code = read_i8(data, position)
            if code == mark:
                if place == last:
                    return False
                ends[place] = position
                place += 1
                starts[place] = position + 1
            elif code == _QUOTE:
                return False
        ends[place] = length
        return place == last

    def clear(self) -> None:
        starts, ends = self.starts, self.ends
        for place in range(self.width):
            starts[place] = ends[place] = 0

    def is_empty(self, place: i64) -> bool:
        return self.starts[place] == self.ends[place]

    def starts_with_digit(self, place: i64) -> bool:
        return not self.is_empty(place) and 48 <= read_i8(self.data, self.starts[place]) <= 57

    def is_trim(self, place: i64, longest: i64) -> bool:
        """Whether a cell that is not empty has no padding, and is not too long."""
        data, first, last = self.data, self.starts[place], self.ends[place] - 1
        return last - first < longest and read_i8(data, first) > _SPACE < read_i8(data, last)

    def text(self, place: i64) -> str:
        start, end = self.starts[place], self.ends[place]
        if start == end:
            return ""
        return (
            self.line[start:end] if end - start > _LONG else self._recent.at(self.data, start, end)
        )
