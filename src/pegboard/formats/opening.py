"""Recognizes an input by its content, and has its source set up the reading."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Final

from pegboard.formats import files
from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source
from pegboard.formats.sources import lobster, rows, taq
from pegboard.formats.sources.databento.dbn import Dbn
from pegboard.formats.sources.databento.table import DatabentoTable
from pegboard.formats.sources.iex.capture import IexCapture
from pegboard.formats.tables.grids import Grid, TextGrid
from pegboard.formats.tables.headers import find_table
from pegboard.formats.unrecognized import refuse_known_format, why_unrecognized
from pegboard_core.model.errors import InputError

# The first that claims an input reads it.
SOURCES: Final[tuple[Source, ...]] = (
    lobster.Lobster(),
    rows.OwnRows(),
    DatabentoTable(),
    Dbn(),
    IexCapture(),
    taq.Taq(),
)


class Opener:
    def __init__(self, origin: Origin, sources: tuple[Source, ...] = SOURCES) -> None:
        self._origin = origin
        self._sources = sources
        # Lines of text above the table.
        self.titles = 0
        self._grid = Grid()
        self._reader: Reader | None = None

    def place(self) -> str:
        reader, grid = self._reader, self._grid
        unit, number = (reader.unit, reader.position()) if reader else (grid.unit, grid.number)
        return f"{self._origin.label}, {unit} {number}" if number > 0 else self._origin.label

    @contextmanager
    def opened(self) -> Iterator[Reader]:
        """A fault in the block becomes an InputError that names the place."""
        self._grid, self._reader, label = Grid(), None, self._origin.label
        try:
            with ExitStack() as resources:
                self._reader = self._recognize(resources)
                yield self._reader
        except FieldError as error:
            lines = [f"{self.place()}: {line}" for line in str(error).split("\n")]
            raise InputError("\n".join(lines)) from None
        except files.DAMAGE as error:
            place = self.place().replace(f"{label}, ", f"{label}, after ")
            raise InputError(
                f"{place}: is a cut or damaged gzip, zstd, zip or .xlsx: {error}"
            ) from None
        except OSError as error:
            raise InputError(f"{label}: {error.strerror or error}") from None

    def _recognize(self, resources: ExitStack) -> Reader:
        origin = self._origin
        start = origin.start()
        for source in self._sources:
            if source.claims_bytes(start):
                return source.read_bytes(resources.enter_context(origin.chunks()), origin)
        if not origin.options.columns:
            refuse_known_format(start)
        grid = self._grid = resources.enter_context(origin.grid(self._is_claimed))
        if isinstance(grid, TextGrid) and _opening_of(grid):
            return _json_reader(grid, origin)
        table = find_table(grid, self._is_claimed)
        if table is None:
            if isinstance(grid, TextGrid) and '{"' in _starts(grid):
                return rows.json_reader(grid, origin)
            raise why_unrecognized(grid, origin)
        claimant = self._claimant(table.names)
        assert claimant is not None
        reader = claimant.read_table(table, origin)
        self.titles = table.titles()
        return reader

    def _is_claimed(self, cells: list[str]) -> bool:
        return self._claimant(cells) is not None

    def _claimant(self, cells: list[str]) -> Source | None:
        return next((one for one in self._sources if one.claims_row(cells, self._origin)), None)


def _starts(text: TextGrid) -> list[str]:
    return [(text.peek(ahead) or "").lstrip()[:2].strip() for ahead in range(20)]


def _opening_of(text: TextGrid) -> str:
    """How the first line starts, if that is as JSON does."""
    first = next(filter(None, _starts(text)), "")
    return first if first.startswith("{") or first in ("[", "[{") else ""


def _json_reader(text: TextGrid, origin: Origin) -> Reader:
    if _opening_of(text).startswith("["):
        text.skip(1)
        raise FileError("starts a JSON array: write JSON Lines, one object a line")
    return rows.json_reader(text, origin)
