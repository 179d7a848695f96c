"""One file or table that the user gave, which can be opened as often as a reader needs."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import IO

from pegboard.formats import files
from pegboard.formats.options import ReadOptions
from pegboard.formats.tables.arrow_rows import parquet_rows
from pegboard.formats.tables.frames import Frame
from pegboard.formats.tables.grids import Grid, TextGrid, TypedGrid
from pegboard.formats.tables.headers import Claims
from pegboard.formats.tables.numbers import Notation
from pegboard.formats.tables.workbooks import is_workbook, workbook_grid
from pegboard_core.model.prices import CENT
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import MAX_TIME

_DATE = re.compile(r"(?<!\d)((?:19[7-9]|20\d)\d-?\d\d-?\d\d)(?!\d)")
_START = 512
_MANY_ROWS, _MANY_BYTES = 10_000, 500_000


class Origin:
    """The path `-` is standard input. `day` is the date of bare times, if anything gives one."""

    def __init__(self, given: Path | Frame, day: date | None, options: ReadOptions) -> None:
        self._kept = given if isinstance(given, Frame) else files.File(given)
        is_piped = given == files.STANDARD_INPUT
        # For messages, and for the log.
        self.label = "standard input" if is_piped else str(given)
        self.name = "stdin" if is_piped else given.name.encode(errors="replace").decode()
        self.day = day
        self.options = options
        # How it writes its numbers, as far as the readings so far have shown.
        self.notation = Notation(options.comma, surveyed=False)
        # All that were given with it, itself included, for a source that comes in two files.
        self.given_with: Sequence[Origin] = (self,)
        # Those of the day to be matched. None if it is live, with its own clock and members.
        self.settings: DaySettings | None = None
        # Whether the day will have no orders but those that this gives.
        self.is_whole_day = False
        # For a date, the times from which and before which an order sent will be taken.
        self.order_hours: Callable[[date], tuple[int, int]] = lambda _: (0, MAX_TIME)
        # A symbol's tick from $1.00 up, for a source that does not record it.
        self.tick_of: Callable[[str], int] = lambda _: CENT

    def named_date(self) -> date | None:
        """For a source whose files are named for their date. A date that was chosen goes first."""
        return self.day if self.options.is_date_chosen else date_in(self.name) or self.day

    def is_large(self) -> bool:
        kept = self._kept
        return len(kept) > _MANY_ROWS if isinstance(kept, Frame) else kept.may_exceed(_MANY_BYTES)

    def progress(self) -> tuple[int, int]:
        """How many of a file's bytes have been read, and how many it has."""
        kept = self._kept
        return (0, 0) if isinstance(kept, Frame) else (kept.position(), kept.size)

    def start(self) -> bytes:
        """Its first bytes, once unpacked; none if it is a table in memory or a workbook."""
        if isinstance(self._kept, Frame):
            return b""
        with self._kept.opened() as raw:
            return b"" if _is_workbook(raw) else next(files.byte_chunks(raw), b"")[:_START]

    @contextmanager
    def chunks(self) -> Iterator[Iterator[bytes]]:
        """A file's bytes, unpacked within the limit on expansion."""
        assert isinstance(self._kept, files.File)
        with self._kept.opened() as raw:
            yield files.byte_chunks(raw)

    @contextmanager
    def grid(self, claims: Claims) -> Iterator[Grid]:
        """`claims` picks a workbook's sheet, if the user has not."""
        if isinstance(self._kept, Frame):
            yield TypedGrid(self._kept.rows(), 0)
            return
        with self._kept.opened() as raw:
            if files.first_bytes(raw).startswith(files.PARQUET):
                yield TypedGrid(parquet_rows(raw), 0)
            elif _is_workbook(raw):
                yield workbook_grid(raw, self.options.sheet, claims)
            else:
                yield TextGrid(files.text_chunks(raw))


def _is_workbook(raw: IO[bytes]) -> bool:
    return files.first_bytes(raw).startswith(files.ZIP) and is_workbook(raw)


def date_in(text: str) -> date | None:
    if found := _DATE.search(text):
        with suppress(ValueError):
            return date.fromisoformat(found[1])
    return None
