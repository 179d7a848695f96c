"""Says why no source claims an input."""

from pegboard.formats.faults import FileError
from pegboard.formats.sources import taq
from pegboard.formats.sources.rows import our_places
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import squash
from pegboard.formats.tables.grids import Grid
from pegboard.formats.tables.headers import SEARCHED_ROWS


def why_unrecognized(grid: Grid) -> FileError:
    """Blames the row that is most like a header."""
    best, most = (0, [""]), 0
    for ahead in range(SEARCHED_ROWS):
        for _, cells in grid.readings(ahead):
            names = [squash(cell) for cell in cells]
            if len(names) >= 4 and all(name.isdigit() for name in names) and len(names) % 4 == 0:
                return FileError("looks like a LOBSTER orderbook file: give the message file")
            known = sum(name in c.OURS or name in taq.NAMES for name in names)
            if known > most:
                best, most = (ahead, cells), known
    ahead, cells = best
    if most < 2:
        lines = [reading[0][1] for row in range(SEARCHED_ROWS) if (reading := grid.readings(row))]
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
        our_places(cells, frozenset())
    except FileError as error:
        faults.append(str(error))
    return FileError("\n".join(faults))
