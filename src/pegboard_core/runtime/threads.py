"""Threads that stop together, and the event that tells them to."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from pegboard_core.model.errors import PegboardError
from pegboard_core.runtime.logs import log
from pegboard_core.store.live import UnavailableError

Result = TypeVar("Result")
# It returns when its work is done, or soon after the event is set.
Job = Callable[[threading.Event], object]

# Seconds that jobs get to stop. To exit in the middle of one loses nothing.
_GRACE = 8
_RETRY_PAUSE = 0.5
_FORCED = f"stopped by force: work was still under way after {_GRACE} s"


def run_in_threads(
    jobs: Sequence[Job], stop: threading.Event, background: Sequence[Job] = ()
) -> None:
    """Until all `jobs` return, or `stop` is set. The first error stops all, and is raised.

    A job that does not return soon after `stop` is left behind, and that is an error too.
    """
    over = threading.Event()
    errors: list[BaseException] = []

    def guarded(job: Job) -> None:
        try:
            job(over)
        except BaseException as error:
            errors.append(error)
            over.set()

    threads = [
        threading.Thread(target=guarded, args=(job,), daemon=True) for job in (*jobs, *background)
    ]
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
    if stop.is_set() and any(thread.is_alive() for thread in threads):
        raise PegboardError(_FORCED)


def retry_while_unavailable(action: Callable[[], Result], stop: threading.Event) -> Result | None:
    """Try until the day can be reached; None if told to stop first."""
    while not stop.is_set():
        try:
            return action()
        except UnavailableError:
            stop.wait(_RETRY_PAUSE)  # whoever raised it has logged it, once
    return None


@contextmanager
def stopped_by_signals() -> Iterator[threading.Event]:
    """An event that SIGTERM and Ctrl-C set."""
    stop = threading.Event()

    def stop_soon() -> None:
        stop.set()
        time.sleep(_GRACE + 1)
        log.error(_FORCED)
        os._exit(1)

    def handle(*_: object) -> None:
        # A handler runs in the main thread, which may hold the event's own lock.
        threading.Thread(target=stop_soon, daemon=True).start()

    before = {number: signal.signal(number, handle) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
