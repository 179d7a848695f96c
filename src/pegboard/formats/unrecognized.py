"""Says why no source claims an input."""

import re

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.sources import taq
from pegboard.formats.sources.rows import naming_of, needed_columns, our_places
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import squash
from pegboard.formats.tables.grids import Grid
from pegboard.formats.tables.headers import SEARCHED_ROWS
from pegboard.formats.tables.naming import Naming

_ANY_TABLE = "For a table of your own, give --columns time=YOURS,... and --event"
_AS_A_TABLE = "a table, whose columns --columns and --event then name"
# By what their first bytes are like.
_NOT_READ = {
    rb"\A\x00\x0cS\x00\x00|\A\x00[\x06\x05][ST][^\n]{4}\x00|\A\x00\x27R\x00": (
        "is Nasdaq's ITCH, which is not read: give that day's LOBSTER files, or Databento's"
        " order-by-order records"
    ),
    rb"^\d{9}(\d{3}){0,2}[A-Z][A-Z .]{16}[ -~]{4}\d{7}": (
        "is Daily TAQ in its old fixed-width layout, which is not read: give WRDS's extract of"
        f" that day, or split the columns into {_AS_A_TABLE}"
    ),
    rb"\A\d{7,8}(\.\d+)?(,\d+){2}((,\d+){2})?,[A-Z]?,[0-9A-Fa-f]*,[01]\r?$": (
        "is QuantConnect Lean's tick data, which is not read. Its times are milliseconds after"
        f" midnight and its prices ten-thousandths of a dollar: convert those, in {_AS_A_TABLE}"
    ),
    rb'\A[\s\xef\xbb\xbf]*[\[{](?![^\n]*"event")(?s:.*)'
    rb'("(sip|participant)_timestamp"|"results"\s*:\s*\[|"ev"\s*:\s*"[QT]")': (
        f"is Polygon's JSON, which is not read: save its results as {_AS_A_TABLE}, as in"
        " --event quote --columns time=sip_timestamp,bid=bid_price,ask=ask_price"
    ),
}


def refuse_known_format(start: bytes) -> None:
    """Name a format that we know of and do not read."""
    for pattern, advice in _NOT_READ.items():
        if re.search(pattern, start, re.MULTILINE):
            raise FileError(advice)


def why_unrecognized(grid: Grid, origin: Origin) -> FileError:
    """Blames the row that is most like a header."""
    naming = naming_of(origin)
    best, most = (0, [""]), 0
    for ahead in range(SEARCHED_ROWS):
        for _, cells in grid.readings(ahead):
            names = [squash(cell) for cell in cells]
            likeness = sum(_is_familiar(name, naming, ahead) for name in names[:50])
            if likeness > most:
                best, most = (ahead, cells), likeness
    ahead, cells = best
    if most < 2:
        lines = [reading[0][1] for row in range(SEARCHED_ROWS) if (reading := grid.readings(row))]
        if not any(cell.strip() for cells in lines for cell in cells):
            return FileError("is empty, or has no rows near its start")
        grid.skip(1)
        return FileError(
            f"has no header with time and event, and is in no known format. {_ANY_TABLE}"
        )
    grid.skip(ahead + 1)
    names = [squash(cell) for cell in cells]
    known = [naming.known(name) for name in cells]
    is_taq = sum(name in taq.NAMES for name in names) > len(names) - known.count(None)
    if is_taq and not origin.options.event:
        return FileError(f"is a TAQ header, but lacks the time, EX, or the prices. {_ANY_TABLE}")
    faults = [
        f"field {origin.options.columns.get(column.name, column.name)}: is not in the header"
        for column in needed_columns(origin)
        if column not in known
    ]
    try:
        our_places(cells, naming)
    except FieldError as error:
        faults.append(str(error))
    return FileError("\n".join([*faults, _ANY_TABLE]))


def _is_familiar(name: str, naming: Naming, ahead: int) -> bool:
    """Looking for near names is slow, so only the first rows get that."""
    return bool(naming.known(name) or name in taq.NAMES or (ahead < 3 and c.nearest(name)))
