# Compiled by mypyc.
"""Several input files as one stream, in order of time."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain
from pathlib import Path
from typing import final
from zoneinfo import ZoneInfo

from pegboard.formats.files import STANDARD_INPUT
from pegboard.formats.inputs import InputFile
from pegboard.formats.options import ReadOptions
from pegboard.formats.origin import Origin
from pegboard.formats.sources.rows import EVENTS
from pegboard.formats.tables.dates import iso_time
from pegboard.formats.tables.frames import Frame
from pegboard.formats.ticks import Ticks
from pegboard.formats.window import Window
from pegboard_core.model.errors import InputError
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.symbols import symbol_key
from pegboard_core.model.times import MAX_TIME, date_of, parse_time


@final
class _Head:
    """A file's next row."""

    def __init__(self, arrival: Arrival, number: int, rest: Iterator[Arrival]) -> None:
        self.arrival = arrival
        self.number = number
        self.rest = rest

    def is_before(self, other: "_Head") -> bool:
        ours, theirs = self.arrival.time, other.arrival.time
        return ours < theirs or (ours == theirs and self.number < other.number)


def _sink_first(heap: list[_Head]) -> None:
    """As `heapreplace` does. Compiled, the tuples that it would need cost more than this."""
    place = 0
    while (child := 2 * place + 1) < len(heap):
        if child + 1 < len(heap) and heap[child + 1].is_before(heap[child]):
            child += 1
        if heap[place].is_before(heap[child]):
            return
        heap[place], heap[child] = heap[child], heap[place]
        place = child


@final
class Inputs:
    """`start` and `until` are as the user wrote them: a bare time is on the first row's date."""

    def __init__(
        self,
        paths: Sequence[Path | Frame],
        day: date | None,
        options: ReadOptions,
        start: str | None = None,
        until: str | None = None,
    ) -> None:
        if paths.count(STANDARD_INPUT) > 1:
            raise InputError("standard input can be given only once")
        if options.event is not None and options.event not in EVENTS:
            raise InputError(f"--event: {options.event!r} is not one of {', '.join(EVENTS)}")
        self._zone = options.zone
        self._origins = [Origin(path, day, options) for path in paths]
        ticks = Ticks(self._origins)
        for origin in self._origins:
            origin.given_with = self._origins
            if len(self._origins) > 1:
                origin.tick_of = ticks.of
            origin.order_hours = self._order_hours
        self._files = [InputFile(origin) for origin in self._origins]
        self._symbols: tuple[str, ...] = options.symbols
        self._day = day if options.is_date_chosen else None
        self._start = start
        self._until = until
        self._window: Window | None = None
        self._settings: DaySettings | None = None

    def match_under(self, settings: DaySettings, with_other_orders: bool = False) -> None:
        """Say that these inputs make a day, whose clock is theirs.

        `with_other_orders` says that it will have orders that are in none of them.
        """
        self._settings = settings
        for origin in self._origins:
            origin.settings = settings
            origin.is_whole_day = len(self._origins) == 1 and not with_other_orders

    def arrivals(self, at_once: bool = False) -> Iterator[Arrival]:
        """Every file is checked before the first row comes, unless `at_once`: see `InputFile`."""
        merged = self._merged(at_once)
        return merged if self._start is None and self._until is None else self._part_of(merged)

    def check(self) -> None:
        for file in self._files:
            file.check()

    def cut_after(self) -> int | None:
        """Once all is read, if `until` has left rows out: the last nanosecond that it keeps."""
        return None if self._window is None else self._window.cut_after

    def is_large(self) -> bool:
        """Whether it may have more than some ten thousand rows."""
        return any(origin.is_large() for origin in self._origins)

    def progress(self) -> float:
        each = [origin.progress() for origin in self._origins]
        return sum(read for read, _ in each) / max(1, sum(size for _, size in each))

    def notes(self) -> list[str]:
        """What each input held, and what was left out."""
        notes = [note for file in self._files for note in file.notes()]
        if self._window is not None and self._window.earlier_requests:
            count = self._window.earlier_requests
            notes.append(f"--from: left out {count:,} earlier orders, cancels and replaces")
        return notes

    def warnings(self, with_signal: bool = False) -> list[str]:
        """What may make the day wrong. `with_signal` says that the built-in signal is on."""
        each = [one for file in self._files for one in file.warnings(with_signal)]
        return each + self._absent_symbols() + self._shifted_trade_ids()

    def bad_rows(self) -> list[str]:
        """For each input that had some, those that were skipped."""
        return [told for file in self._files if (told := file.bad_rows())]

    def account(self, with_signal: bool = False) -> list[str]:
        """The notes and the warnings, as a command says them."""
        return self.notes() + [f"warning: {one}" for one in self.warnings(with_signal)]

    def _absent_symbols(self) -> list[str]:
        found = {symbol for file in self._files for symbol in file.symbols_found}
        absent = [symbol for symbol in self._symbols if symbol_key(symbol) not in found]
        return [f"--symbols: no file has {', '.join(absent)}"] if absent else []

    def _shifted_trade_ids(self) -> list[str]:
        is_part = self._start is not None or any(file.left_out_symbols() for file in self._files)
        if not (is_part and any(file.has_busts() for file in self._files)):
            return []
        return [
            "the input has busts, and --from or --symbols has left rows out: trades are numbered"
            " as they are made, so a bust's trade_id may now name another trade"
        ]

    def _order_hours(self, day: date) -> tuple[int, int]:
        first, end, day = 0, MAX_TIME, self._day or day
        if self._settings is not None:
            hours, delay = self._settings.for_log(day).hours, self._settings.speed_bump
            first, end = hours.pre_market - delay, hours.closed - delay
        if self._start is not None:
            first = max(first, _moment("--from", self._start, day, self._zone))
        return first, end

    def _merged(self, at_once: bool) -> Iterator[Arrival]:
        """Of rows with equal times, those of the earlier file go first."""
        streams = [file.arrivals_at_once() if at_once else file.arrivals() for file in self._files]
        heads: list[_Head] = []
        for number, stream in enumerate(streams):
            first = next(stream, None)
            if first is not None:
                heads.append(_Head(first, number, stream))
        if not heads:
            raise InputError("\n".join(["the input has no rows to use", *self.account()]))
        heads.sort(key=lambda head: (head.arrival.time, head.number))
        while heads:
            head = heads[0]
            yield head.arrival
            following = next(head.rest, None)
            if following is not None:
                head.arrival = following
            else:
                heads[0] = heads[-1]
                heads.pop()
            _sink_first(heads)

    def _part_of(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        first = next(arrivals)
        day = self._day or date_of(first.time)
        start = 0 if self._start is None else _moment("--from", self._start, day, self._zone)
        end = MAX_TIME if self._until is None else _moment("--until", self._until, day, self._zone)
        if end <= start:
            raise InputError("--until: is not later than --from")
        self._window = Window(start, end)
        yield from self._window.cut(chain([first], arrivals))
        if not self._window.inside:
            raise InputError("no row of the input is in the time from --from to --until")


def _moment(option: str, text: str, day: date, zone: ZoneInfo) -> int:
    try:
        return parse_time(iso_time(text, day), day, zone)
    except ValueError as error:
        raise InputError(f"{option}: {text!r} {error}") from None
