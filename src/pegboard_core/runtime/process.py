"""Runs workers in threads, day after day, until the last day ends or a signal comes."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import TypeVar

from pegboard_core.runtime.clock import DayStart
from pegboard_core.runtime.logs import log, log_to_stderr
from pegboard_core.runtime.monitor import monitoring
from pegboard_core.store.base import Day
from pegboard_core.store.calendar import Calendar
from pegboard_core.store.live import UnavailableError

Result = TypeVar("Result")

# Does its part of one day. It returns when that is done, or soon after the event is set.
# If it raises `UnavailableError` it is called again; any other error stops the process.
Worker = Callable[[Day, threading.Event], None]
# The worker that starts days, given how to start this one.
Opener = Callable[[DayStart], Worker]

# Seconds that workers get to stop. To die in the middle is safe, only less tidy.
_GRACE = 8
_RETRY_PAUSE = 0.5
# More objects than a batch holds, so that the collector does not walk each batch for nothing.
_COLLECT_EVERY = 50_000


def serve(
    address: str,
    workers: Sequence[Worker],
    *,
    helpers: Sequence[Worker] = (),
    opener: tuple[Opener, DayStart] | None = None,
    http: str = "0",
) -> None:
    """A service's whole life. A day is over when its `workers` return; `helpers` are then stopped.

    Call it from the main thread. Only the process that has the sequencer has an `opener`.
    """
    calendar = Calendar(address)
    log_to_stderr()
    gc.set_threshold(_COLLECT_EVERY)
    with stopped_by_signals() as stop, monitoring(http):
        opening = opener[1] if opener else None
        for trading_date in dates_to_serve(calendar, stop, opening):
            day, todays = calendar.on(trading_date), list(workers)
            if opener and opening:
                if trading_date:
                    opening = replace(opening, trading_date=trading_date, any_hour=False)
                todays.insert(0, opener[0](opening))
            if patiently(day.ended, stop) is False:
                log.info("serving the day", extra={"day": day.address})
                run_day(day, todays, helpers, stop)
            if not stop.is_set():
                log.info("the day has ended", extra={"day": day.address})
        if stop.is_set():
            log.info("stopped")


def run_day(
    day: Day, workers: Sequence[Worker], helpers: Sequence[Worker], stop: threading.Event
) -> None:
    def job(worker: Worker) -> Callable[[threading.Event], object]:
        return lambda over: patiently(partial(worker, day, over), over)

    together([*map(job, workers)], stop, [*map(job, helpers)])


def together(
    jobs: Sequence[Callable[[threading.Event], object]],
    stop: threading.Event,
    helpers: Sequence[Callable[[threading.Event], object]] = (),
) -> None:
    """Run each in a thread until all `jobs` return. The first error stops all, and is raised."""
    over = threading.Event()
    errors: list[BaseException] = []

    def guarded(job: Callable[[threading.Event], object]) -> None:
        try:
            job(over)
        except BaseException as error:
            errors.append(error)
            over.set()

    threads = [threading.Thread(target=guarded, args=(j,), daemon=True) for j in (*jobs, *helpers)]
    for thread in threads:
        thread.start()
    for thread in threads[: len(jobs)]:
        while thread.is_alive() and not stop.is_set() and not over.is_set():
            thread.join(0.05)
    over.set()
    deadline = time.monotonic() + _GRACE
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))
    if errors:
        raise errors[0]


def patiently(action: Callable[[], Result], stop: threading.Event) -> Result | None:
    """Try until the day can be reached; None if told to stop first."""
    while not stop.is_set():
        try:
            return action()
        except UnavailableError:
            stop.wait(_RETRY_PAUSE)  # whoever raised it has logged it, once
    return None


def dates_to_serve(
    calendar: Calendar, stop: threading.Event, opening: DayStart | None = None
) -> Iterator[date | None]:
    """Each unfinished date, then each new one as it comes. A plain address gives one None."""
    if not calendar.rolls:
        yield None
        return
    last = patiently(partial(_last_finished, calendar), stop)
    while (dates := patiently(calendar.dates, stop)) is not None:
        later = [day for day in dates if last is None or day > last]
        if opening is not None and not later:
            later = [max(opening.first_date(), last + timedelta(days=1) if last else date.min)]
        if later:
            last = later[0]
            yield last
        else:
            stop.wait(0.25)


def _last_finished(calendar: Calendar) -> date | None:
    return next((day for day in reversed(calendar.dates()) if calendar.on(day).ended()), None)


@contextmanager
def stopped_by_signals() -> Iterator[threading.Event]:
    """An event that SIGTERM and Ctrl-C set."""
    stop = threading.Event()

    def stop_soon() -> None:
        stop.set()
        time.sleep(_GRACE + 1)
        log.warning("stopped without waiting any longer for the broker")
        os._exit(0)

    def handle(*_: object) -> None:
        # A handler runs in the main thread, which may hold the event's own lock.
        threading.Thread(target=stop_soon, daemon=True).start()

    before = {number: signal.signal(number, handle) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
