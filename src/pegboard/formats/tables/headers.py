"""Finds a table's header below whatever stands above it, and with it the kind of file."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.sources import lobster, taq
from pegboard.formats.sources.rows import EVENTS
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column, squash
from pegboard.formats.tables.grids import Grid

_SEARCHED_ROWS = 100
# What pandas and R call an index, and a column with no name.
_INDEX = re.compile(r"index|(index)?level\d+|#")
_UNNAMED = re.compile(r"|unnamed:\d+")
_CLOCK = re.compile(r"\d:\d\d")


class Kind(Enum):
    ROWS = auto()
    TAQ = auto()
    LOBSTER = auto()


@dataclass(frozen=True)
class Header:
    kind: Kind
    names: list[str]
    places: dict[Column, int]
    # Columns with no name, which may hold nothing, or on the left a row's number.
    unnamed: list[int]
    # Lines of text above the table.
    titles: int


def has_header(grid: Grid) -> bool:
    return _find(grid) is not None


def take_header(grid: Grid, ignored: frozenset[str]) -> Header:
    """Leaves the grid at its first row of data."""
    found = _find(grid)
    if found is None:
        raise _why_no_header(grid)
    ahead, grid.delimiter, cells = found
    above = [grid.readings(row)[0][1] for row in range(ahead)]
    titles = sum(1 for cells in above if "".join(cells).strip())
    names = [cell.strip() for cell in cells]
    kind = _kind(names)
    if kind is None:
        return _headless_lobster(grid, above, names)
    for row, title in enumerate(above):
        if _CLOCK.search("".join(title)) and any(squash(cell) in EVENTS for cell in title[1:]):
            grid.skip(row + 1)
            raise FileError("is a row of data above the header")
    grid.skip(ahead + 1)
    if kind is Kind.LOBSTER:
        first = _index_columns(names)
        places = {column: first + place for place, column in enumerate(lobster.LAYOUT)}
        return Header(kind, names, places, [], titles)
    if kind is Kind.TAQ:
        return Header(kind, names, _taq_places(names), [], titles)
    unnamed = [place for place, name in enumerate(names) if _UNNAMED.fullmatch(squash(name))]
    return Header(kind, names, _our_places(names, unnamed, ignored), unnamed, titles)


def _find(grid: Grid) -> tuple[int, str, list[str]] | None:
    for ahead in range(_SEARCHED_ROWS):
        for delimiter, cells in grid.readings(ahead):
            if _kind(cells) is not None or lobster.is_message(cells):
                return ahead, delimiter, cells
    return None


def _kind(cells: list[str]) -> Kind | None:
    names = [squash(cell) for cell in cells]
    if "symbol" not in names and lobster.HEADERS.match(",".join(names[_index_columns(cells) :])):
        return Kind.LOBSTER
    if "time" in names and "event" in names:
        return Kind.ROWS
    known = {taq.NAMES.get(name) for name in names}
    is_market_data = "event" not in names and "side" not in names
    if is_market_data and {c.TIME, c.VENUE} <= known and known & {c.BID, c.ASK, c.PRICE, c.QTY}:
        return Kind.TAQ
    return None


def _index_columns(names: list[str]) -> int:
    first = squash(names[0]) if names else "time"
    return 1 if _UNNAMED.fullmatch(first) or _INDEX.fullmatch(first) else 0


def _headless_lobster(grid: Grid, above: list[list[str]], first: list[str]) -> Header:
    """A line above that is mostly numbers is a bad message, and no title."""
    counts = [sum(cell.strip()[:1].isdigit() for cell in cells) for cells in above]
    skipped = next((row for row, n in enumerate(counts) if 2 * n > len(above[row])), len(above))
    titles = sum(1 for cells in above[:skipped] if "".join(cells).strip())
    grid.skip(skipped)
    names = lobster.LABELS + [""] * (len(first) - len(lobster.LABELS))
    places = {column: place for place, column in enumerate(lobster.LAYOUT)}
    return Header(Kind.LOBSTER, names, places, [], titles)


def _taq_places(names: list[str]) -> dict[Column, int]:
    places: dict[Column, int] = {}
    for place, name in enumerate(names):
        if squash(name) in taq.NAMES:
            places.setdefault(taq.NAMES[squash(name)], place)
    needed = {"SYMBOL": c.SYMBOL, "PRICE": c.PRICE, "SIZE": c.QTY}
    if c.BID in places or c.ASK in places:
        needed = {"SYMBOL": c.SYMBOL, "BID": c.BID, "ASK": c.ASK}
    for name, column in needed.items():
        if column not in places:
            raise FileError(f"is a TAQ header with no {name} column")
    return places


def _our_places(names: list[str], unnamed: list[int], ignored: frozenset[str]) -> dict[Column, int]:
    places: dict[Column, int] = {}
    faults = []
    for place, name in enumerate(names):
        if place in unnamed or squash(name) in ignored or _INDEX.fullmatch(squash(name)):
            continue
        try:
            if places.setdefault(c.find_column(name), place) != place:
                faults.append(f"field {name}: is in the header twice")
        except FieldError as error:
            faults.append(str(error))
    if faults:
        raise FileError("\n".join(faults[:20]))
    return places


def _why_no_header(grid: Grid) -> FileError:
    """Blames the row that is most like a header."""
    best, most = (0, [""]), 0
    for ahead in range(_SEARCHED_ROWS):
        for _, cells in grid.readings(ahead):
            names = [squash(cell) for cell in cells]
            if len(names) >= 4 and all(name.isdigit() for name in names) and len(names) % 4 == 0:
                return FileError("looks like a LOBSTER orderbook file: give the message file")
            known = sum(name in c.OURS or name in taq.NAMES for name in names)
            if known > most:
                best, most = (ahead, cells), known
    ahead, cells = best
    if most < 2:
        lines = [reading[0][1] for row in range(_SEARCHED_ROWS) if (reading := grid.readings(row))]
        if not any(cell.strip() for cells in lines for cell in cells):
            return FileError("is empty, or has no rows near its start")
        grid.skip(1)
        return FileError("has no header with time and event, and is not JSON Lines, TAQ or LOBSTER")
    grid.skip(ahead + 1)
    names = [squash(cell) for cell in cells]
    if sum(name in taq.NAMES for name in names) > sum(name in c.OURS for name in names):
        return FileError("is a TAQ header, but lacks the time, EX, or the prices")
    faults = [
        f"field {name}: is not in the header" for name in ("time", "event") if name not in names
    ]
    try:
        _our_places(cells, [place for place, name in enumerate(names) if not name], frozenset())
    except FileError as error:
        faults.append(str(error))
    return FileError("\n".join(faults))
