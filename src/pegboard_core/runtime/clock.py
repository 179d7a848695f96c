"""A live day's clock."""

import threading
import time
from datetime import date

from pegboard_core.model.messages import Settings
from pegboard_core.model.times import date_of
from pegboard_core.store.base import Day


def now(settings: Settings) -> int:
    """The day's time. Every process reads the same, as far as their wall clocks agree."""
    return time.time_ns() + settings.clock_offset


def today() -> date:
    return date_of(time.time_ns())


def wait_for_start(day: Day, stop: threading.Event) -> Settings | None:
    """The day's settings, once the sequencer has logged them; None if told to stop first."""
    pause = 0.01
    while (settings := day.settings()) is None:
        if stop.wait(pause):
            return None
        pause = min(2 * pause, 0.25)
    return settings
