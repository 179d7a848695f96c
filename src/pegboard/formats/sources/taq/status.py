# Compiled by mypyc.
"""Gives each change of a symbol's status once, and its new bands before its resumption."""

from collections import deque
from collections.abc import Iterator
from typing import Final, final

from pegboard.formats.sources.taq.reader import TaqReader
from pegboard_core.model.messages import Bands, Notice, Quote, State
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import SECOND, time_of_day

# How long after a resumption its bands may come. The rows of that time are held in memory.
_WAIT_FOR_BANDS: Final = SECOND
_REPEATS: Final = "halts, resumptions and bands that change nothing"


@final
class _Halt:
    def __init__(self, time: int) -> None:
        self.time = time
        self.has_new_bands = False
        self.is_quoted = False
        # The resumption, while it waits for its bands.
        self.ending: Arrival | None = None


@final
class Statuses:
    def __init__(self, reader: TaqReader, arrivals: Iterator[Arrival]) -> None:
        self._reader = reader
        self._arrivals = arrivals
        self._ahead: deque[Arrival] = deque()
        self._halts: dict[str, _Halt] = {}
        self._restricted: set[str] = set()
        self._bands: dict[str, Bands] = {}

    def each_once(self) -> Iterator[Arrival]:
        while True:
            arrival = self._ahead.popleft() if self._ahead else next(self._arrivals, None)
            if arrival is None:
                break
            event = arrival.event
            if isinstance(event, Quote):
                if self._halts and event.symbol in self._halts and (event.bid or event.ask):
                    self._halts[event.symbol].is_quoted = True
                yield arrival
            elif isinstance(event, Bands):
                yield from self._with_bands(arrival, event)
            elif isinstance(event, Notice) and self._is_change(arrival, event):
                yield arrival
        for symbol, halt in self._halts.items():
            if halt.is_quoted:
                self._reader.warn(
                    f"{symbol} is halted at {time_of_day(halt.time)} and is quoted after that, but"
                    " no row resumes it, so it stays halted",
                    "no resumption",
                )

    def _with_bands(self, arrival: Arrival, bands: Bands) -> list[Arrival]:
        symbol = bands.symbol
        given = [arrival]
        if self._bands.get(symbol) == bands:
            self._reader.skipped[_REPEATS] += 1
            given.clear()
        self._bands[symbol] = bands
        halt = self._halts.get(symbol)
        if halt is not None:
            halt.has_new_bands = _is_set(bands)
            ending = halt.ending
            if ending is not None and halt.has_new_bands:
                del self._halts[symbol]
                ending.time = ending.sent_time = arrival.time
                given.append(ending)
                self._reader.inferred["resumptions put off until their new bands"] += 1
        return given

    def _is_change(self, arrival: Arrival, notice: Notice) -> bool:
        symbol, state = notice.symbol, notice.state
        if state is State.SSR_ON or state is State.SSR_OFF:
            was_restricted = symbol in self._restricted
            if state is State.SSR_ON:
                self._restricted.add(symbol)
            else:
                self._restricted.discard(symbol)
            return was_restricted != (state is State.SSR_ON)
        halt = self._halts.get(symbol)
        if state is State.HALTED and halt is None:
            self._halts[symbol] = _Halt(arrival.time)
            return True
        if state is State.HALTED or halt is None or halt.ending is not None:
            self._reader.skipped[_REPEATS] += 1
            return False
        if not halt.has_new_bands and self._bands_follow(symbol, arrival.time + _WAIT_FOR_BANDS):
            halt.ending = arrival
            return False
        del self._halts[symbol]
        return True

    def _bands_follow(self, symbol: str, deadline: int) -> bool:
        """Whether they come by then, and before another halt."""
        for arrival in self._coming():
            event = arrival.event
            if arrival.time > deadline:
                break
            if isinstance(event, Bands) and event.symbol == symbol and _is_set(event):
                return True
            if isinstance(event, Notice) and event.symbol == symbol and event.state is State.HALTED:
                break
        return False

    def _coming(self) -> Iterator[Arrival]:
        """The rows ahead, which are kept to be given in their turn."""
        yield from self._ahead
        while (arrival := next(self._arrivals, None)) is not None:
            self._ahead.append(arrival)
            yield arrival


def _is_set(bands: Bands) -> bool:
    return bands.lower > 0 or bands.upper > 0
