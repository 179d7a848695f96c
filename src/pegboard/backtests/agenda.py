# Compiled by mypyc.
"""The strategy's clock, and all that is on its way to the strategy or from it."""

from heapq import heapify, heappop, heappush
from typing import Final, final

from pegboard.api.reports import Report
from pegboard.backtests.views import Quote, Trade
from pegboard_core.model.messages import OrderEvent, OrderReport
from pegboard_core.model.times import MAX_STAMP

_FAR_AHEAD: Final = 1 << 60


@final
class Timer:
    def __init__(self, name: object) -> None:
        self.name = name


@final
class Answer:
    def __init__(self, time: int, body: OrderReport) -> None:
        self.time = time
        self.body = body


@final
class Place:
    """An order's place in its queue has changed."""

    def __init__(self, symbol: str, member: str, id: str, ahead: int | None) -> None:
        self.symbol = symbol
        self.member = member
        self.id = id
        self.ahead = ahead


@final
class Request:
    def __init__(self, event: OrderEvent) -> None:
        self.event = event


# A `Report` is that of a bust.
Item = Quote | Trade | Timer | Answer | Report | Place | Request


@final
class Agenda:
    """Items of one time come in the order in which they were added.

    But places come first, so that every callback of that time sees them.
    """

    def __init__(self, time: int) -> None:
        self.time = time
        self.lost_timers = 0
        self._heap: list[tuple[int, int, Item]] = []
        # That of the first item. MAX_STAMP if there is none.
        self.next_time = MAX_STAMP
        self._count = 0
        self._has_timers = True

    def add(self, time: int, item: Item) -> None:
        if not self._has_timers and isinstance(item, Timer):
            self.lost_timers += 1
        else:
            self._count += 1
            turn = self._count - _FAR_AHEAD if isinstance(item, Place) else self._count
            time = max(time, self.time)
            heappush(self._heap, (time, turn, item))
            self.next_time = min(self.next_time, time)

    def pop(self) -> Item:
        self.time, _, item = heappop(self._heap)
        self._note_next()
        return item

    def stop_timers(self) -> None:
        """Those that are set, and any that will be, are only counted."""
        others = [entry for entry in self._heap if not isinstance(entry[2], Timer)]
        self.lost_timers += len(self._heap) - len(others)
        heapify(others)
        self._heap, self._has_timers = others, False
        self._note_next()

    def _note_next(self) -> None:
        self.next_time = self._heap[0][0] if self._heap else MAX_STAMP
