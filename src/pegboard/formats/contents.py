# Compiled by mypyc.
"""What one pass has found in an input, so that the user can see whether it was read rightly."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from pegboard.formats.tape import TAPE_OPENS
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import Bust, Event, NewOrder, Quote
from pegboard_core.model.times import (
    HOUR,
    MAX_TIME,
    MILLISECOND,
    MINUTE,
    at_time_of_day,
    date_of,
    format_time,
)

# The tape's hours. Venues go on withdrawing their quotes for a moment after its close.
_TAPE_CLOSES: Final = 20 * HOUR + 5 * MINUTE
_GRIDS: Final = ("1 ms", "10 ms", "100 ms", "1 s")
_NAMED_SYMBOLS: Final = 5


@final
class Contents:
    def __init__(self) -> None:
        # All that were read, whether or not they gave events.
        self.records: i64 = 0
        self.off_tape: i64 = 0
        self.busts: i64 = 0
        self._first: i64 = MAX_TIME
        self._last: i64 = 0
        self._symbols: set[str] = set()
        self._symbol = ""
        # The tape's hours on the date of the latest record.
        self._opens: i64 = 0
        self._closes: i64 = 0
        self._quotes: i64 = 0
        # How many quotes' times lie on each of the grids.
        self._on_grid = vec[i64]([0] * len(_GRIDS))

    def add(self, time: i64, event: Event) -> None:
        """A record that gave events, by the first of them."""
        self._first = min(self._first, time)
        self._last = max(self._last, time)
        if not self._opens <= time < self._closes:
            self._check_hours(time)
        if isinstance(event, Quote):
            symbol = event.symbol
            self._quotes += 1
            if time % MILLISECOND == 0:
                self._count_grids(time // MILLISECOND)
        elif isinstance(event, NewOrder):
            symbol = event.symbol
        else:
            symbol = symbol_of(event)
            if isinstance(event, Bust):
                self.busts += 1
        if symbol != self._symbol:
            self._symbol = symbol
            self._symbols.add(symbol)

    def grid(self) -> str:
        """The coarsest on which most of the quotes' times lie; empty if they are finer than any."""
        fitting = [_GRIDS[n] for n in range(len(_GRIDS)) if 2 * self._on_grid[n] > self._quotes]
        return fitting[-1] if fitting else ""

    def described(self, unit: str) -> str:
        if self._first > self._last:
            return counted(self.records, unit)
        symbols = sorted(self._symbols - {""})
        named = ", ".join(symbols[:_NAMED_SYMBOLS]) + (", ..." if symbols[_NAMED_SYMBOLS:] else "")
        first, last = format_time(self._first), format_time(self._last)
        until = last[11:19] if last[:10] == first[:10] else f"{last[:10]} {last[11:19]}"
        return (
            f"{counted(self.records, unit)} in {counted(len(symbols), 'symbol')}"
            f"{named and f' ({named})'}, from {first[:10]} {first[11:19]} to {until}"
        )

    def _check_hours(self, time: i64) -> None:
        if not self._opens - TAPE_OPENS <= time < self._opens + 19 * HOUR:
            day = date_of(time)
            self._opens = at_time_of_day(day, TAPE_OPENS)
            self._closes = at_time_of_day(day, _TAPE_CLOSES)
        if not self._opens <= time < self._closes:
            self.off_tape += 1

    def _count_grids(self, milliseconds: i64) -> None:
        for place in range(i64(len(self._on_grid))):
            self._on_grid[place] += 1
            if milliseconds % 10:
                return
            milliseconds //= 10


def counted(count: int, unit: str) -> str:
    return f"{count:,} {unit}{'' if count == 1 else 's'}"
