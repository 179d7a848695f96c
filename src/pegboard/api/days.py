"""A stored day, read into Arrow."""

from __future__ import annotations

import os
from datetime import date, datetime
from typing import TYPE_CHECKING

from pegboard.analysis.tables import Filter, table_of, trading_date
from pegboard.api.moments import moment
from pegboard_core import store as days

if TYPE_CHECKING:
    import pyarrow


class Day:
    """A day in a folder or on Kafka, as `open_day` gives it."""

    def __init__(self, address: str | os.PathLike[str]) -> None:
        self._day = days.open_day(os.fspath(address))
        self._date = trading_date(self._day)

    def __repr__(self) -> str:
        return f"Day({self._day.address!r})"

    @property
    def date(self) -> date:
        return self._date

    @property
    def ended(self) -> bool:
        """False while the day is live: a table then holds only what is written so far."""
        return self._day.manifest().ended()

    def table(
        self,
        topic: str,
        *,
        member: str | None = None,
        symbol: str | None = None,
        start: str | datetime | int | None = None,
        until: str | datetime | int | None = None,
    ) -> pyarrow.Table:
        """A topic, `signals` or `outcomes`, from `start` up to but not at `until`."""
        from pegboard.analysis.arrow import to_arrow

        first = None if start is None else moment("start", start, self._date)
        last = None if until is None else moment("until", until, self._date)
        return to_arrow(table_of(self._day, topic, Filter(member, symbol, first, last)))


def open_day(address: str | os.PathLike[str]) -> Day:
    """The day in a folder, or at `kafka://HOST:PORT/NAME`."""
    return Day(address)
