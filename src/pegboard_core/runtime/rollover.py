"""Which dates a process serves, and in what order."""

import threading
from collections.abc import Iterator
from datetime import date

from pegboard_core.model import topics
from pegboard_core.runtime import clock
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.threads import retry_while_unavailable
from pegboard_core.store.base import Day
from pegboard_core.store.calendar import Calendar


def dates_to_serve(
    calendar: Calendar, stop: threading.Event, day_start: DayStart | None = None
) -> Iterator[date | None]:
    """Each unfinished date, then each new one as it comes. A plain address gives one None.

    With `day_start` it does not wait for a new date to have a day, since the caller starts it.
    """
    if not calendar.rolls:
        yield None
        return
    last = retry_while_unavailable(lambda: _last_finished(calendar), stop)
    while (dates := retry_while_unavailable(calendar.dates, stop)) is not None:
        later = [day for day in dates if last is None or day > last]
        if day_start is not None and not later:
            later = [day_start.date_after(last)]
        if later:
            last = later[0]
            yield last
        else:
            stop.wait(0.25)


def awaits_its_turn(calendar: Calendar, latest: Day) -> bool:
    """Whether the latest day is only there because the one before it has ended."""
    if not calendar.rolls or len(calendar.dates()) < 2:
        return False
    settings = latest.settings()
    if settings is None or clock.now(settings) < settings.hours.pre_market:
        return True
    # A day with a clock of its own is open from the start, so only its inputs can tell.
    return settings.clock_offset != 0 and not any(latest.ends(topics.INBOUND).values())


def _last_finished(calendar: Calendar) -> date | None:
    return next((day for day in reversed(calendar.dates()) if calendar.on(day).ended()), None)
