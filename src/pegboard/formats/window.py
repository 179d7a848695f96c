# Compiled by mypyc.
"""A part of the day, which starts with the market as the earlier rows left it."""

from collections.abc import Iterable, Iterator
from typing import final

from pegboard_core.model.events import is_request
from pegboard_core.model.messages import (
    Bands,
    Event,
    Halt,
    Notice,
    Print,
    Quote,
    Reinstate,
    Resume,
    Security,
    Signal,
    State,
    Suspend,
)
from pegboard_core.model.stage import Arrival


@final
class Window:
    """From `start`, up to but not including `end`."""

    def __init__(self, start: int, end: int) -> None:
        self._start = start
        self._end = end
        self.earlier_requests = 0
        self.inside = 0
        # If rows come after it: its last nanosecond.
        self.cut_after: int | None = None

    def cut(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        """It reads to the very end, since only that shows that the files were in order."""
        carried: dict[tuple[str, str, str], Arrival] = {}
        for arrival in arrivals:
            if arrival.time < self._start:
                self._remember(arrival, carried)
                continue
            if carried:
                yield from self._at_start(carried)
            if arrival.time < self._end:
                self.inside += 1
                yield arrival
            else:
                self.cut_after = self._end - 1
        yield from self._at_start(carried)

    def _remember(self, arrival: Arrival, carried: dict[tuple[str, str, str], Arrival]) -> None:
        event = arrival.event
        if is_request(event):
            self.earlier_requests += 1
            return
        key = self._what_it_sets(event)
        if key is not None:
            # The latest goes last, so that what is carried keeps its order.
            carried.pop(key, None)
            carried[key] = arrival

    def _what_it_sets(self, event: Event) -> tuple[str, str, str] | None:
        if isinstance(event, Quote):
            return event.symbol, "quote", event.venue
        if isinstance(event, Print) and event.last_sale:
            return event.symbol, "last sale", ""
        if isinstance(event, Notice):
            is_halt = event.state is State.HALTED or event.state is State.TRADING
            return event.symbol, "halt" if is_halt else "short sales", ""
        if isinstance(event, Bands):
            return event.symbol, "bands", ""
        if isinstance(event, Security):
            given = [event.round_lot is None, event.tick_group is None, event.mpv is None]
            return event.symbol, "security", str(given)
        if isinstance(event, (Halt, Resume)):
            return event.symbol, "operator's halt", ""
        if isinstance(event, (Suspend, Reinstate)):
            return "", "suspension", event.member
        if isinstance(event, Signal) and (event.until or 0) > self._start:
            return event.symbol, "signal", event.side.value
        return None

    def _at_start(self, carried: dict[tuple[str, str, str], Arrival]) -> list[Arrival]:
        """Each keeps its own time as the sender's."""
        arrivals = list(carried.values())
        carried.clear()
        for arrival in arrivals:
            arrival.time = self._start
        return arrivals
