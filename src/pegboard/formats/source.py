# Compiled by mypyc.
"""The interface of a kind of input: how it is recognized, and how its records become events."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from mypy_extensions import mypyc_attr

from pegboard.formats.origin import Origin
from pegboard.formats.tables import columns
from pegboard.formats.tables.fields import Fields, TimeField
from pegboard.formats.tables.headers import Table
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.messages import Event
from pegboard_core.model.stage import Arrival


@mypyc_attr(allow_interpreted_subclasses=True)
class Reader:
    """One pass over one input. A bad record raises FieldError, and a bad file FileError."""

    def __init__(self, format: str, unit: str) -> None:
        # What `run` calls the input, and what `position` counts: "TAQ quotes", and "line".
        self.format = format
        self.unit = unit
        # What gave no event, by a plural that says why: "rows of other dates".
        self.skipped: Counter[str] = Counter()
        # What the reader added or changed, likewise.
        self.inferred: Counter[str] = Counter()
        # What may make the day wrong, in sentences with no file name.
        self.warnings: list[str] = []
        self._warned: set[str] = set()

    def warn(self, warning: str, subject: str = "") -> None:
        """Once for each subject."""
        if (subject or warning) not in self._warned:
            self._warned.add(subject or warning)
            self.warnings.append(warning)

    def advance(self) -> bool:
        """Move to the next record, if there is one. After a FieldError it can be called again."""
        raise NotImplementedError

    def position(self) -> int:
        raise NotImplementedError

    def symbol(self) -> str:
        """The record's, for `--symbols`. One with none is for every symbol."""
        raise NotImplementedError

    def read(self, events: list[Event]) -> int:
        """Append the record's events, of which there may be none, and give their time."""
        raise NotImplementedError

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        """What can be done only with the events in order of time."""
        return arrivals


@mypyc_attr(allow_interpreted_subclasses=True)
class TableReader(Reader):
    """For a source whose records are rows. `row` has the fields of the current one."""

    def __init__(self, format: str, rows: Rows, origin: Origin, day: date | None) -> None:
        super().__init__(format, rows.grid.unit)
        self.rows = rows
        self.row: Fields = rows.fields
        self.row.notation = origin.notation
        self.row.notation.expects_points = rows.grid.delimiter in ("", ",")
        self.times = TimeField(columns.TIME, day, origin.options.zone)

    def advance(self) -> bool:
        return self.rows.advance()

    def position(self) -> int:
        return self.rows.grid.number

    def symbol(self) -> str:
        return self.row.text(columns.SYMBOL)


@mypyc_attr(allow_interpreted_subclasses=True)
class Source:
    """A binary source has the first two methods, and a table the last two. One may have all."""

    def claims_bytes(self, start: bytes) -> bool:
        return False

    def read_bytes(self, chunks: Iterator[bytes], origin: Origin) -> Reader:
        raise NotImplementedError

    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        """Whether this is its header or, if it has none, one of its rows."""
        return False

    def read_table(self, table: Table, origin: Origin) -> Reader:
        raise NotImplementedError
