"""Sets up the reading of a TAQ table, with what the other inputs mean for it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from weakref import WeakKeyDictionary

from pegboard.formats import files
from pegboard.formats.faults import FieldError
from pegboard.formats.origin import Origin, date_in
from pegboard.formats.source import Reader, Source
from pegboard.formats.sources.taq.layout import Kind, Layout, is_header
from pegboard.formats.sources.taq.master import MasterReader
from pegboard.formats.sources.taq.quotes import NbboReader, VenueReader
from pegboard.formats.sources.taq.reader import TaqReader
from pegboard.formats.sources.taq.trades import JoinedReader, TradeReader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.headers import Table, find_table
from pegboard.formats.tables.rows import TableRows

# By kind of table, those whose quotes take the place of its own.
_FULLER = {Kind.NBBO: (Kind.QUOTES,), Kind.JOINED: (Kind.QUOTES, Kind.NBBO)}


class Taq(Source):
    def __init__(self) -> None:
        # A file is read several times, and the others are looked through only once.
        self._quoted: WeakKeyDictionary[Origin, frozenset[str]] = WeakKeyDictionary()

    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        return is_header(cells)

    def read_table(self, table: Table, origin: Origin) -> Reader:
        layout = Layout(table.names, origin.options.ignore_columns)
        rows, day = table.rows(layout.places, has_trailer=True), origin.named_date()
        layout.check()
        is_nyse = layout.kind is Kind.MASTER or "Time" in map(str.title, table.names)
        if day is None and c.DATE not in layout.places and is_nyse:
            day = _date_in_trailer(origin)
        if layout.kind is Kind.QUOTES:
            return VenueReader(layout, rows, origin, day)
        if layout.kind is Kind.TRADES:
            return TradeReader(layout, rows, origin, day)
        if layout.kind is Kind.MASTER:
            return MasterReader(layout, rows, origin, day)
        if origin not in self._quoted:
            self._quoted[origin] = _symbols_of_others(origin, _FULLER[layout.kind])
        reader = NbboReader if layout.kind is Kind.NBBO else JoinedReader
        return reader(layout, rows, origin, day, self._quoted[origin])


@contextmanager
def _look_through(origin: Origin) -> Iterator[tuple[Layout, TableRows] | None]:
    with origin.grid(is_header) as grid:
        table = find_table(grid, is_header)
        if table is None:
            yield None
        else:
            layout = Layout(table.names, ())
            yield layout, table.rows(layout.places, has_trailer=True)


def _date_in_trailer(origin: Origin) -> date | None:
    """NYSE's rows have no date. With none in the name, it is only in the last row."""
    with _look_through(origin) as found:
        assert found is not None
        _, rows = found
        while rows.advance_past_faults():
            pass
    return date_in(" ".join(rows.trailer))


def _symbols_of_others(origin: Origin, kinds: tuple[Kind, ...]) -> frozenset[str]:
    """Those in the run's other TAQ files of these kinds."""
    symbols: set[str] = set()
    for other in origin.given_with:
        if other is origin:
            continue
        # A file's own reading reports its faults.
        with suppress(FieldError, OSError, *files.DAMAGE), _look_through(other) as found:
            if found is not None and found[0].kind in kinds:
                layout, rows = found
                reader = TaqReader(layout, rows, other, None)
                while rows.advance_past_faults():
                    with suppress(FieldError):
                        symbols.add(reader.symbol())
    return frozenset(symbols)
