"""Recognizes a file by its content, and sets up its reading."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import IO, Literal

from pegboard.formats import files
from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.sources.lobster import LobsterReader
from pegboard.formats.sources.rows import Reader, RowReader
from pegboard.formats.sources.taq import TaqReader
from pegboard.formats.tables import columns
from pegboard.formats.tables.arrow_rows import parquet_rows
from pegboard.formats.tables.frames import Frame
from pegboard.formats.tables.grids import Grid, TextGrid, TypedGrid
from pegboard.formats.tables.headers import Kind, has_header, take_header
from pegboard.formats.tables.jsonl import JsonRows
from pegboard.formats.tables.rows import Rows, TableRows
from pegboard.formats.tables.workbooks import is_workbook, workbook_grid
from pegboard_core.model.errors import InputError

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\w])"?[,;\t| ]*', re.IGNORECASE)
_LOBSTER_NAME = re.compile(r"([A-Za-z][A-Za-z0-9.\-]*)_\d{4}-\d\d-\d\d")
_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19[7-9]|20\d)\d-?\d\d-?\d\d)(?!\d)")


@dataclass(frozen=True)
class ReadOptions:
    # Only these symbols; empty is all. One alone also names a LOBSTER file's.
    symbols: tuple[str, ...] = ()
    skip_bad_rows: bool = False
    # What the comma in 1,200 is, where the file leaves that in doubt.
    comma: Literal["thousands", "decimal"] | None = None
    ignore_columns: tuple[str, ...] = ()
    sheet: str | None = None
    # The user chose the date: it overrules a file's name, and picks one day from a TAQ extract.
    # Otherwise the date is only a last resort for bare times.
    is_date_chosen: bool = False


def split_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Each may itself be several, with commas between them."""
    joined = given if isinstance(given, str) else ",".join(map(str, () if given is None else given))
    return tuple(filter(None, map(str.strip, joined.split(","))))


class Opener:
    def __init__(self, origin: Path | Frame, day: date | None, options: ReadOptions) -> None:
        self._source = origin if isinstance(origin, Frame) else files.File(origin)
        is_piped = origin == files.STANDARD_INPUT
        self.label = "standard input" if is_piped else str(origin)
        self.name = "stdin" if is_piped else origin.name.encode(errors="replace").decode()
        self.titles = 0
        self._day = day
        self._options = options
        self._ignored = frozenset(map(columns.squash, options.ignore_columns))
        self._grid = Grid()

    def progress(self) -> tuple[int, int]:
        """How many of a file's bytes have been read, and how many it has."""
        source = self._source
        return (0, 0) if isinstance(source, Frame) else (source.position(), source.size)

    def place(self) -> str:
        unit = "row" if isinstance(self._grid, TypedGrid) else "line"
        return f"{self.label}, {unit} {self._grid.number}" if self._grid.number > 0 else self.label

    @contextmanager
    def opened(self) -> Iterator[tuple[Rows, Reader]]:
        """A fault in the block becomes an InputError that names the place."""
        self._grid = Grid()
        try:
            with self._opened_grid() as grid:
                yield self._recognize(grid)
        except FieldError as error:
            lines = [f"{self.place()}: {line}" for line in str(error).split("\n")]
            raise InputError("\n".join(lines)) from None
        except files.DAMAGE as error:
            place = self.place().replace(f"{self.label}, ", f"{self.label}, after ")
            raise InputError(f"{place}: is a cut or damaged gzip, zip or .xlsx: {error}") from None
        except OSError as error:
            raise InputError(f"{self.label}: {error.strerror or error}") from None

    @contextmanager
    def _opened_grid(self) -> Iterator[Grid]:
        if isinstance(self._source, Frame):
            yield TypedGrid(self._source.rows(), 0)
        else:
            with self._source.opened() as raw:
                yield self._grid_of(raw)

    def _recognize(self, grid: Grid) -> tuple[Rows, Reader]:
        self._grid = grid
        if isinstance(grid, TextGrid) and _is_json(grid):
            return JsonRows(grid, self._ignored), RowReader(self._day)
        header = take_header(grid, self._ignored)
        rows, self.titles = TableRows(grid, header), header.titles
        if header.kind is Kind.ROWS:
            return rows, RowReader(self._day)
        is_chosen = self._options.is_date_chosen
        day = self._day if is_chosen else _date_in(self.name) or self._day
        if header.kind is Kind.LOBSTER:
            return rows, self._lobster_reader(day)
        if (
            day is None
            and columns.DATE not in header.places
            and "Time" in map(str.title, header.names)
        ):
            day = self._date_in_trailer()
        return rows, TaqReader(day, is_chosen)

    def _grid_of(self, raw: IO[bytes]) -> Grid:
        start = files.first_bytes(raw)
        if start.startswith(files.PARQUET):
            return TypedGrid(parquet_rows(raw), 0)
        if start.startswith(files.ZIP) and is_workbook(raw):
            return workbook_grid(raw, self._options.sheet)
        grid = self._grid = TextGrid(files.text_chunks(raw))
        if separator := _SEPARATOR_LINE.fullmatch(grid.peek(0) or ""):
            grid.delimiter = separator[1]
            grid.skip(1)
        return grid

    def _lobster_reader(self, day: date | None) -> Reader:
        named, chosen = _LOBSTER_NAME.match(self.name), self._options.symbols
        symbol = named[1] if named else chosen[0] if len(chosen) == 1 else None
        if symbol is None or day is None:
            needs = [option for option, has in (("--symbol", symbol), ("--date", day)) if not has]
            raise InputError(
                f"{self.label}: is a LOBSTER file whose name does not start as AAPL_2012-06-21"
                f" does: give {' and '.join(needs)}"
            )
        return LobsterReader(symbol.upper(), day)

    def _date_in_trailer(self) -> date | None:
        """NYSE's rows have no date. With none in the name, it is only in the last row."""
        ours = self._grid
        with self._opened_grid() as grid:
            rows = TableRows(grid, take_header(grid, self._ignored))
            while advance_past_faults(rows):
                pass
        self._grid = ours
        return _date_in(" ".join(rows.trailer))


def advance_past_faults(rows: Rows) -> bool:
    """For a look through the file, before the reading that reports its bad rows."""
    while True:
        try:
            return rows.advance()
        except FileError:
            raise
        except FieldError:
            continue


def _is_json(text: TextGrid) -> bool:
    starts = [(text.peek(ahead) or "").lstrip()[:2].strip() for ahead in range(20)]
    first = next(filter(None, starts), "")
    if first.startswith("{"):
        return True
    if first in ("[", "[{"):
        text.skip(1)
        raise FileError("starts a JSON array: write JSON Lines, one object a line")
    return '{"' in starts and not has_header(text)


def _date_in(text: str) -> date | None:
    if found := _DATE_IN_NAME.search(text):
        with suppress(ValueError):
            return date.fromisoformat(found[1])
    return None
