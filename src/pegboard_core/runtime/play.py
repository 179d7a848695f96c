"""Sends inputs to a live day, at the pace of their own times."""

import threading
import time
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
    was of its row.
    """
    settings = day.settings()
    day.prepare()
    with day.writer() as writer:
        outbox = _Outbox(writer, settings)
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


class _Outbox:
    def __init__(self, writer: Writer, settings: Settings | None) -> None:
        self._writer = writer
        self._clock_offset = settings.clock_offset if settings else 0
        self._sip: list[Message] = []
        self._orders: list[Message] = []
        self.sent = 0

    def add(self, arrival: Arrival) -> None:
        event = arrival.event
        assert not isinstance(event, Settings)
        if isinstance(event, NewOrder | Signal) and event.until is not None:
            until = event.until - arrival.time + time.time_ns() + self._clock_offset
            event.until = max(0, min(until, MAX_TIME - 1))
        if belongs_in_orders(event):
            self._orders.append(OrderMessage(arrival.sent_time, event))
        else:
            self._sip.append(SipMessage(arrival.sent_time, event))
        if len(self._sip) + len(self._orders) >= _BATCH:
            self.flush()

    def flush(self) -> None:
        # Quotes go first, so that no order overtakes the quote that it answers.
        self._writer.commit({"sip": self._sip, "orders": self._orders})
        self.sent += len(self._sip) + len(self._orders)
        self._sip, self._orders = [], []
