"""How the sequencer starts a new day: its settings, its date and its clock."""

import time
from dataclasses import dataclass
from datetime import date, timedelta

from pegboard_core.model import topics
from pegboard_core.model.errors import InputError
from pegboard_core.model.market_calendar import why_closed
from pegboard_core.model.messages import Settings
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, at_time_of_day, format_time
from pegboard_core.runtime.clock import today
from pegboard_core.runtime.logs import log

_OPEN_MARKET = 10 * HOUR


@dataclass(frozen=True)
class DayStart:
    """A day that has already started ignores this, and keeps what its log says."""

    settings: DaySettings
    trading_date: date | None = None
    # Nanoseconds after midnight at which the clock starts; with None, it is New York's.
    clock: int | None = None
    # Whether to start at 10:00 when New York's time would find the exchange closed.
    any_hour: bool = False
    # Whose recorded trades are sent as orders. The log records it.
    takers: str = "none"

    def date_after(self, last: date | None) -> date:
        """The next day of an address with `{date}`. On New York's clock, it is a trading day."""
        day = self.trading_date or self._first_date()
        if last is not None and day <= last:
            day = last + timedelta(days=1)
        while self.clock is None and day != self.trading_date and why_closed(day):
            day += timedelta(days=1)
        return day

    def _first_date(self) -> date:
        """Today, or tomorrow if today is over."""
        closed = self.settings.for_log(today()).hours.closed
        is_over = self.clock is None and time.time_ns() >= closed
        return today() + timedelta(days=is_over)

    def for_log(self) -> Settings:
        day, wall = self.trading_date or today(), time.time_ns()
        settings = self.settings.for_log(day)
        settings.takers = self.takers
        settings.live_topics = list(topics.LIVE)
        hours = settings.hours
        if self.clock is not None:
            start = at_time_of_day(day, self.clock)
        else:
            start = wall + min(0, at_time_of_day(day, 0) - at_time_of_day(today(), 0))
            if self.any_hour and not hours.pre_market <= start < hours.closed:
                start = at_time_of_day(day, _OPEN_MARKET)
                start = start if hours.regular <= start < hours.post_market else hours.regular
                log.info("the exchange is closed at this hour, so the day has a clock of its own")
        if start >= hours.closed:
            raise InputError(
                f"the day would start at {format_time(start)[:19]}, after its end;"
                " give an earlier --clock, such as 10:00:00"
            )
        settings.clock_offset = start - wall
        return settings
