"""Files as the market of a local exchange."""

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from datetime import date
from itertools import chain

from pegboard.formats.merging import Inputs
from pegboard.simulate.takers import Takers
from pegboard_core.model.events import is_request
from pegboard_core.model.messages import (
    Event,
    OrderMessage,
    SipMessage,
)
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import date_of
from pegboard_core.runtime import clock
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.play import play
from pegboard_core.runtime.service import Producer
from pegboard_core.store.base import Day

_Mark = tuple[int, type, str]


class FilePlayer(Producer):
    def __init__(
        self, inputs_on: Callable[[date], Inputs], day_start: DayStart, speed: float | None
    ) -> None:
        """`inputs_on` takes the date of bare times."""
        self._inputs_on, self._day_start, self._speed = inputs_on, day_start, speed

    def run(self, day: Day, stop: threading.Event) -> None:
        settings = clock.wait_for_start(day, stop)
        if settings is None:
            return
        inputs = self._inputs_on(date.fromisoformat(settings.date))
        rows = inputs.arrivals()
        if settings.takers != "none":
            first = next(rows)
            # The files' hours, not the day's.
            recorded = self._day_start.settings.for_log(date_of(first.time))
            recorded.takers = settings.takers
            rows = Takers(recorded).added_to(chain([first], rows))
        count = play(_unsent(rows, day), day, self._speed, stop)
        if not stop.is_set():
            for warning in inputs.warnings(settings.signal != "off"):
                log.warning(warning)
            for note in inputs.notes():
                log.info(note)
            log.info("the file has been played, and its last quotes stand", extra={"rows": count})


def _unsent(rows: Iterator[Arrival], day: Day) -> Iterator[Arrival]:
    """After a restart, it goes on from the first row that the day does not hold."""
    with closing(_marks(day, "orders")) as orders, closing(_marks(day, "sip")) as sip:
        for row in rows:
            # Each search goes on from the last, past whatever others sent in between.
            if _mark(row.sent_time, row.event) not in (orders if is_request(row.event) else sip):
                break
        else:
            return
    yield row
    yield from rows


def _marks(day: Day, topic: str) -> Generator[_Mark, None, None]:
    with day.follow([topic]) as follower:
        for _, _, message in follower.to_end(settled=False):
            if isinstance(message, OrderMessage | SipMessage):
                yield _mark(message.time, message.event)


def _mark(sent_time: int, event: Event) -> _Mark:
    return sent_time, type(event), getattr(event, "symbol", "")
