"""Keeps up with the day at an address: waits for it, reads it, and goes on to the next."""

import threading
import time
from typing import Final

from pegboard_console import answers
from pegboard_console.history.record import DayRecord
from pegboard_console.library import Library
from pegboard_console.moments import NOW
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.times import format_time
from pegboard_core.runtime import clock
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import ServiceStatus
from pegboard_core.store.base import Day, Manifest
from pegboard_core.store.calendar import Calendar
from pegboard_core.store.live import UnavailableError

# Seconds between looks at a live day, and at one that is not.
_LIVE_PAUSE: Final = 0.05
_IDLE_PAUSE: Final = 0.5
# While a request waits for its answer.
_SHORT_PAUSE: Final = 0.002
# One that gives way rests this many times as long as it has worked.
_REST: Final = 2


class Watch:
    def __init__(self, address: str, library: Library, gives_way: bool) -> None:
        self._calendar, self._library = Calendar(address), library
        self._gives_way = gives_way
        self.record: DayRecord | None = None
        # The day that is being read, or that could not be.
        self.day: Day | None = None
        self.fault: PegboardError | None = None
        # Whether records are coming faster than it reads them.
        self.is_flooded = False
        self._manifest: Manifest | None = None

    def run(self, stop: threading.Event) -> None:
        with ServiceStatus("console", 0, lambda: self.fault is None) as status:
            while not stop.is_set():
                self._step(stop)
                status.heartbeat = time.monotonic()
                status.ready = self.state() in ("live", "ended")
        if self.record is not None:
            self.record.close()

    def state(self) -> answers.DayState:
        record, fault = self.record, self.fault
        if fault is not None:
            return "unreachable" if isinstance(fault, UnavailableError) else "failed"
        if record is None:
            return "waiting"
        return "ended" if record.has_ended else "live" if record.is_open else "opening"

    def backlogs(self) -> list[answers.Backlog]:
        record = self.record
        if record is None or not record.takes_input or self.state() != "live":
            return []
        return record.backlogs.answers(clock.now(record.settings) - record.last)

    def public(self) -> answers.PublicDay:
        record, day = self.record, answers.PublicDay(state=self.state())
        if record is not None:
            day.date, day.shards = record.settings.date, record.settings.shards
            day.progress = round(record.progress, 2) if day.state == "opening" else None
        if record is not None and record.is_open:
            day.time = format_time(record.public_time())
            day.session, day.version = record.market.session(NOW), record.market.count
            day.stalled = any(backlog.stalled for backlog in self.backlogs())
        return day

    def private(self) -> answers.OperatorDay:
        record, opened = self.record, self.day
        address = self._calendar.address if opened is None else opened.address
        day = answers.OperatorDay(**self.public().model_dump(), address=address)
        day.operator, day.fault = True, None if self.fault is None else str(self.fault)
        if record is not None and record.is_open:
            day.rules, day.version = record.settings.rules, record.version
            day.first, day.time = format_time(record.first), format_time(record.last)
            day.tradable = day.state == "live" and record.takes_input and not record.is_closing
        return day

    def _step(self, stop: threading.Event) -> None:
        record = self.record
        try:
            if record is None or record.has_ended or self.state() == "failed":
                if not self._open_if_new():
                    stop.wait(_IDLE_PAUSE if self.day else _LIVE_PAUSE)
            else:
                started = time.thread_time()
                is_current = record.read()
                self.is_flooded = record.is_open and not is_current
                self.fault = None
                if record.has_ended:
                    self._manifest, self.is_flooded = record.day.manifest(), False
                elif is_current:
                    record.wanted.wait(_SHORT_PAUSE if record.log_watchers else _LIVE_PAUSE)
                    record.wanted.clear()
                elif self._gives_way and self.is_flooded:
                    # A low priority is not enough: a busy core slows the one that shares its cache.
                    stop.wait(_REST * (time.thread_time() - started))
        except PegboardError as error:
            self.is_flooded = False
            self._note(error)
            stop.wait(_IDLE_PAUSE)

    def _note(self, error: PegboardError) -> None:
        """A day that has been read whole needs its broker no more, and a failure is final."""
        if isinstance(error, UnavailableError):
            if self.state() not in ("ended", "failed"):
                self.fault = error
        elif self.state() != "failed":
            log.error(f"the console cannot show the day: {error}")
            self.fault = error

    def _is_replaced(self, day: Day) -> bool:
        """`run --overwrite` can put another day in the place of one that has ended."""
        return self._manifest is not None and day.started() and day.manifest() != self._manifest

    def _open_if_new(self) -> bool:
        if self._calendar.rolls and not self._calendar.dates():
            return False
        day = self._calendar.latest()
        if self.day is not None and day.address == self.day.address and not self._is_replaced(day):
            return False
        settings = day.settings() if day.exists() and day.started() else None
        if settings is None:
            if self.day is None:
                self.fault = None
            return False
        earlier, self.record = self.record, DayRecord(day, settings, self._library)
        self.day, self.fault, self._manifest = day, None, None
        if earlier is not None:
            earlier.close()
        return True
