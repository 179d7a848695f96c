"""Sends inputs to a live day, at the pace of their own times."""

import threading
import time
from collections import deque
from collections.abc import Iterable

from pegboard_core.model.errors import InputError
from pegboard_core.model.events import belongs_in_orders
from pegboard_core.model.messages import (
    NewOrder,
    OrderMessage,
    Settings,
    Signal,
    SipMessage,
)
from pegboard_core.model.record import Message
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MAX_TIME, SECOND
from pegboard_core.store.base import Day
from pegboard_core.store.live import Writer

_BATCH = 500
# Rows that are due within this many seconds of each other go together.
_BATCH_SECONDS = 0.001


def parse_speed(text: str) -> float | None:
    """How many times faster than the rows' own times; None for `max`."""
    if text == "max":
        return None
    try:
        if 0 < float(text) < float("inf"):
            return float(text)
    except ValueError:
        pass
    raise InputError(f"--speed: {text!r} is not max, or a number above 0 such as 1 or 10")


def play(arrivals: Iterable[Arrival], day: Day, speed: float | None, stop: threading.Event) -> int:
    """Send them, the first at once, until they run out or `stop` is set. Gives how many went.

    Each keeps its time as the sender's. An `until` moves to the day's clock, as far ahead as it
    was of its row. They reach the day in their order, and market data that comes a speed bump or
    more after a request is kept back until that request is through the bump.
    """
    settings = day.settings()
    day.prepare()
    with day.writer() as writer:
        outbox = Outbox(writer, settings, day.stamp_unit, stop)
        origin: tuple[int, float] | None = None
        for arrival in arrivals:
            if speed is not None:
                origin = origin or (arrival.time, time.monotonic())
                due = origin[1] + (arrival.time - origin[0]) / SECOND / speed
                if due - time.monotonic() > _BATCH_SECONDS:
                    outbox.flush()
                    stop.wait(min(due - time.monotonic(), threading.TIMEOUT_MAX))
            if stop.is_set():
                break
            outbox.add(arrival)
        outbox.flush()
        return outbox.sent


class Outbox:
    """A commit is a run of market data and then a run of requests, which keeps their order."""

    def __init__(
        self, writer: Writer, settings: Settings | None, stamp_unit: int, stop: threading.Event
    ) -> None:
        self._writer, self._stop = writer, stop
        self._speed_bump = (settings or DaySettings()).speed_bump
        self._hold_seconds = (self._speed_bump + stamp_unit) / SECOND
        self._clock_offset = settings.clock_offset if settings else 0
        self._sip: list[Message] = []
        self._orders: list[Message] = []
        self._first_request_time = 0
        # For each commit of requests, when it leaves the bump: by the rows' times, and by ours.
        self._in_bump: deque[tuple[int, float]] = deque()
        self.sent = 0

    def add(self, arrival: Arrival) -> None:
        event = arrival.event
        assert not isinstance(event, Settings)
        if isinstance(event, NewOrder | Signal) and event.until is not None:
            until = event.until - arrival.time + time.time_ns() + self._clock_offset
            event.until = max(0, min(until, MAX_TIME - 1))
        if belongs_in_orders(event):
            if not self._orders:
                self._first_request_time = arrival.time
            self._orders.append(OrderMessage(arrival.sent_time, event))
        else:
            if self._orders:
                self.flush()
            self._await_speed_bump(arrival.time)
            self._sip.append(SipMessage(arrival.sent_time, event))
        if len(self._sip) + len(self._orders) >= _BATCH:
            self.flush()

    def _await_speed_bump(self, row_time: int) -> None:
        while self._in_bump and self._in_bump[0][0] <= row_time:
            if (left := self._in_bump.popleft()[1] - time.monotonic()) > 0:
                self._stop.wait(left)

    def flush(self) -> None:
        # Quotes go first, so that no order overtakes the quote that it answers.
        self._writer.commit({"sip": self._sip, "orders": self._orders})
        if self._orders:
            due = self._first_request_time + self._speed_bump
            self._in_bump.append((due, time.monotonic() + self._hold_seconds))
        self.sent += len(self._sip) + len(self._orders)
        self._sip, self._orders = [], []
