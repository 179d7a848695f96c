# Compiled by mypyc.
"""One input file, as arrivals in order of time."""

import itertools
from collections.abc import Iterator
from typing import Final, final

from librt.strings import BytesWriter

from pegboard.formats.contents import Contents
from pegboard.formats.faults import FieldError, FileError, ReadAgainError, SurveyNeededError
from pegboard.formats.opening import Opener
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, TableReader
from pegboard.formats.tables import columns
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event
from pegboard_core.model.stage import Arrival
from pegboard_core.model.symbols import symbol_key
from pegboard_core.store.disk_sort import Item, disk_sorted
from pegboard_core.wire.binary import Source
from pegboard_core.wire.codec import read_event, write_event

_SHOWN_FAULTS: Final = 20


@final
class InputFile:
    """Any input that a source claims, however it was saved."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._opener = Opener(origin)
        options = origin.options
        self._wanted = {symbol_key(symbol) for symbol in options.symbols}
        self._skips_bad_rows: bool = options.skip_bad_rows
        self._checked = False
        self._in_order = True
        # Of the latest reading.
        self._reader = Reader("", "")
        self._contents = Contents()
        self._faults: list[str] = []
        self._bad_rows = 0
        self._other_symbols = 0
        self.symbols_found: set[str] = set()

    def arrivals(self) -> Iterator[Arrival]:
        """It reads the whole file before it gives anything, so a bad file gives nothing."""
        if self._in_order:
            self.check()
        try:
            yield from self._pass()
        except SurveyNeededError:  # only while sorting, which has given nothing yet
            self._survey()
            yield from self._pass()

    def arrivals_at_once(self) -> Iterator[Arrival]:
        """One pass, for a caller who can start again with `arrivals` on ReadAgainError."""
        try:
            yield from self._pass()
        except SurveyNeededError:
            self._survey()
            raise ReadAgainError from None

    def check(self) -> None:
        """Read every row. Raises InputError if any is bad, and is not to be skipped."""
        while not self._checked:
            try:
                with self._opener.opened() as reader:
                    for _ in self._read(reader, stops_early=False):
                        pass
            except SurveyNeededError:
                self._survey()

    def _pass(self) -> Iterator[Arrival]:
        with self._opener.opened() as reader:
            arrivals = self._read(reader, stops_early=self._in_order and not self._checked)
            yield from reader.complete(arrivals if self._in_order else _sorted(arrivals))

    def notes(self) -> list[str]:
        """What the input held, and what was left out."""
        reader, label = self._reader, self._origin.label
        skipped = {
            "lines above the header": self._opener.titles,
            "bad rows": self._bad_rows,
            "rows of other symbols": self._other_symbols,
            **reader.skipped,
        }
        unit = "row" if isinstance(reader, TableReader) else "message"
        notes = [f"{reader.format}: {self._contents.described(unit)}"] if reader.format else []
        for verb, counts in (("skipped", skipped), ("inferred", dict(reader.inferred))):
            told = "; ".join([f"{what}: {count:,}" for what, count in counts.items() if count])
            if told:
                notes.append(f"{verb} {told}")
        if not self._in_order:
            notes.append("was not in order of time, and has been sorted")
        return self._faults + [f"{label}: {note}" for note in notes]

    def warnings(self, with_signal: bool) -> list[str]:
        contents, warnings = self._contents, list(self._reader.warnings)
        if contents.off_tape:
            is_table = isinstance(self._reader, TableReader)
            warnings.append(
                f"{contents.off_tape:,} of its {contents.records:,} times are outside 04:00 to"
                " 20:00 in New York, when the tape is closed"
                + ("; if they are in another zone, name it with --zone" if is_table else "")
            )
        if with_signal and contents.grid():
            warnings.append(
                f"most of its quotes' times lie on a grid of {contents.grid()}, which is too coarse"
                " for the built-in signal: that looks back 1 ms and lasts 2 ms, so it will fire at"
                " other moments than on exact times, and may lapse before any order comes"
            )
        return [f"{self._origin.label}: {warning}" for warning in warnings]

    def has_busts(self) -> bool:
        return self._contents.busts > 0

    def left_out_symbols(self) -> bool:
        return self._other_symbols > 0

    def bad_rows(self) -> str:
        counted = f"{self._origin.label}: skipped {self._bad_rows:,} bad rows"
        return "\n".join([counted, *self._faults]) if self._bad_rows else ""

    def _read(self, reader: Reader, stops_early: bool) -> Iterator[Arrival]:
        self._reader, self._faults, self._bad_rows, self._other_symbols = reader, [], 0, 0
        contents = self._contents = Contents()
        source: str = self._origin.name
        events: list[Event] = []
        latest = 0
        while True:
            time = self._next(reader, events, stops_early)
            if not events:
                self._raise_faults()
                self._checked = True
                return
            if time < latest:
                self._in_order = False
                if stops_early:
                    raise ReadAgainError
            latest = time
            contents.add(time, events[0])
            for event in events:
                yield Arrival(event, time, time, source, reader.position())

    def _next(self, reader: Reader, events: list[Event], stops_early: bool) -> int:
        """The time of the next record that has events. At the end, `events` is left empty."""
        while True:
            events.clear()
            try:
                if not reader.advance():
                    return 0
                if self._wanted and not self._is_wanted(reader.symbol()):
                    continue
                time = reader.read(events)
                self._contents.records += 1
                if events:
                    return time
            except FileError as error:
                if self._faults and not self._skips_bad_rows:
                    last = f"{self._opener.place()}: {error}"
                    raise InputError("\n".join([*self._faults, last])) from None
                raise
            except FieldError as error:
                self._bad_rows += 1
                if self._bad_rows <= _SHOWN_FAULTS:
                    self._faults.append(f"{self._opener.place()}: {error}")
                if not self._skips_bad_rows:
                    if stops_early:
                        raise ReadAgainError from None
                    if self._bad_rows > _SHOWN_FAULTS:
                        events.clear()
                        return 0

    def _is_wanted(self, symbol: str) -> bool:
        """A row with no symbol is for all of them."""
        key = symbol_key(symbol)
        if key in self._wanted:
            self.symbols_found.add(key)
        elif symbol:
            self._other_symbols += 1
            return False
        return True

    def _raise_faults(self) -> None:
        if self._faults and not self._skips_bad_rows:
            count = f"{self._bad_rows} bad row{'s' if self._bad_rows > 1 else ''}"
            if self._bad_rows > _SHOWN_FAULTS:
                count = f"more than {_SHOWN_FAULTS} bad rows"
            advice = f"{self._origin.label} has {count}; --skip-bad-rows goes on without them"
            raise InputError("\n".join([*self._faults, advice]))

    def _survey(self) -> None:
        """Learn how the file writes its numbers."""
        with self._opener.opened() as reader:
            assert isinstance(reader, TableReader)
            while reader.rows.advance_past_faults():
                for column in columns.NUMBERS:
                    text = reader.row.raw(column)
                    if "." in text or "," in text:
                        self._origin.notation.observe(text)
        self._origin.notation.surveyed = True


def _sorted(arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
    """Events of one time keep their order, those of one record too."""
    for time, _, position, source, event in disk_sorted(map(_packed, itertools.count(), arrivals)):
        yield Arrival(read_event(Source(event)), time, time, source, position)


def _packed(number: int, arrival: Arrival) -> Item:
    out = BytesWriter()
    write_event(out, arrival.event)
    return arrival.time, number, arrival.position, arrival.source, out.getvalue()
