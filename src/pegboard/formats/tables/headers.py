"""Finds a table's header below whatever stands above it."""

import re
from collections.abc import Callable, Sequence
from typing import Final

from pegboard.formats.tables.columns import Column, squash
from pegboard.formats.tables.grids import Grid
from pegboard.formats.tables.rows import TableRows

# Whether a row is the header, or the first row, of a table that the caller can read.
Claims = Callable[[list[str]], bool]

SEARCHED_ROWS: Final = 100
# What pandas and R call an index, and a column with no name.
_INDEX: Final = re.compile(r"index|(index)?level\d+|#")
_UNNAMED: Final = re.compile(r"|unnamed:\d+")


class Table:
    """A grid that is still at its start, and the first of its rows that a source has claimed."""

    def __init__(self, grid: Grid, ahead: int, cells: list[str]) -> None:
        self.grid = grid
        self.names = [cell.strip() for cell in cells]
        self.above = [grid.readings(row)[0][1] for row in range(ahead)]

    def titles(self) -> int:
        """How many lines of text stand above the table."""
        return sum(1 for cells in self.above if "".join(cells).strip())

    def rows(
        self, places: dict[Column, int], unnamed: Sequence[int] = (), has_trailer: bool = False
    ) -> TableRows:
        """Those below the header. An `unnamed` column may hold only a row's number, on the left."""
        self.grid.skip(len(self.above) + 1)
        return TableRows(self.grid, self.names, places, list(unnamed), has_trailer)

    def headless_rows(self, labels: list[str], places: dict[Column, int]) -> TableRows:
        """The claimed row is data. A line above that is mostly numbers is a bad row, no title."""
        for row, cells in enumerate(self.above):
            if 2 * sum(cell.strip()[:1].isdigit() for cell in cells) > len(cells):
                del self.above[row:]
                break
        self.grid.skip(len(self.above))
        names = labels + [""] * (len(self.names) - len(labels))
        return TableRows(self.grid, names, places, [], False)


def find_table(grid: Grid, claims: Claims) -> Table | None:
    """It tries each delimiter, and the grid keeps the one with which a row was claimed."""
    for ahead in range(SEARCHED_ROWS):
        for delimiter, cells in grid.readings(ahead):
            if claims(cells):
                grid.delimiter = delimiter
                return Table(grid, ahead, cells)
    return None


def is_unnamed(name: str) -> bool:
    return _UNNAMED.fullmatch(squash(name)) is not None


def is_index(name: str) -> bool:
    return _INDEX.fullmatch(squash(name)) is not None


def index_columns(names: list[str]) -> int:
    """How many columns on the left only number the rows."""
    return 1 if names and (is_unnamed(names[0]) or is_index(names[0])) else 0
