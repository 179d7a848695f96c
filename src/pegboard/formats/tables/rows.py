# Compiled by mypyc.
"""A file's rows, one after another, in a `Fields`."""

from typing import Final, final

from pegboard.formats.faults import FieldError, FileError, bad_value
from pegboard.formats.tables import columns
from pegboard.formats.tables.columns import Column
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tables.grids import Grid, TextGrid
from pegboard.formats.tables.spans import Spans

_TRAILER: Final = "END"


class Rows:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.fields = Fields()

    def advance(self) -> bool:
        """Load the next row, if there is one. After a FieldError it can be called again."""
        raise NotImplementedError

    def advance_past_faults(self) -> bool:
        """For a look through the file, before the reading that reports its bad rows."""
        while True:
            try:
                return self.advance()
            except FileError:
                raise
            except FieldError:
                continue


@final
class TableRows(Rows):
    def __init__(
        self,
        grid: Grid,
        names: list[str],
        places: dict[Column, int],
        unnamed: list[int],
        has_trailer: bool,
    ) -> None:
        super().__init__(grid)
        self.fields.bind(places, names)
        self._names = names
        self._spans = Spans(len(names))
        self._unnamed = unnamed
        self._used = sorted(places.values())
        self._time = places.get(columns.TIME, 0)
        self._has_trailer = has_trailer
        # NYSE's last row: END, the date, and the count of rows.
        self.trailer: list[str] = []

    def advance(self) -> bool:
        grid = self.grid
        while True:
            if not isinstance(grid, TextGrid):
                cells = grid.take()
            elif (line := grid.line()) is not None and self._is_plain(line):
                self.fields.spans = self._spans
                return True
            else:
                cells = None if line is None else grid.cells_of(line)
            if cells is None:
                return False
            if len(cells) != len(self._names) or not _starts_with_digit(cells[self._time]):
                if self._holds_no_data(cells):
                    continue
                cells = self._fitted(cells)
            for place in self._unnamed:
                self._check_unnamed(place, cells[place].strip())
            self.fields.set_cells(cells)
            return True

    def _is_plain(self, line: str) -> bool:
        spans = self._spans
        if not (spans.load(line) and spans.split(self.grid.delimiter)):
            return False
        if not spans.starts_with_digit(self._time):
            return False
        for place in self._unnamed:
            self._check_unnamed(place, spans.text(place).strip())
        return True

    def _holds_no_data(self, cells: list[str]) -> bool:
        """An empty row, NYSE's trailer, or the header again, where two files were joined."""
        if len(cells) == 1 and not cells[0]:
            return True
        texts = [cell.strip().lstrip("\ufeff") for cell in cells]
        if self._has_trailer and _TRAILER in texts[:1] + texts[self._time : self._time + 1]:
            self.trailer = texts
            return True
        has_index = self._used[0] > 0 and len(texts) == len(self._names)
        return not any(texts[1:] if has_index else texts) or texts == self._names

    def _fitted(self, cells: list[str]) -> list[str]:
        """A row of text that is short or long has lost or gained a delimiter, or was cut."""
        count, width = len(cells), len(self._names)
        is_short = self.grid.delimiter and (count <= self._used[-1] or any(self._names[count:]))
        if is_short or "".join(cells[width:]).strip():
            hint = f", so field {self._names[count]} is missing" if is_short else ""
            raise FieldError(f"has {count} fields, and the header has {width}{hint}")
        return cells[:width] + [""] * (width - count)

    def _check_unnamed(self, place: int, text: str) -> None:
        if text and not (place < self._used[0] and text.isdigit()):
            raise bad_value(f"in column {place + 1}", text, "has no name in the header")


def _starts_with_digit(text: str) -> bool:
    return len(text) > 0 and 48 <= ord(text[0]) <= 57
