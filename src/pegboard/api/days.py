"""A stored day: its tables in Arrow, its audit, and the story of any order."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from pegboard.analysis.tables import Filter, table_of, trading_date
from pegboard.api.moments import moment
from pegboard_core import store as days

if TYPE_CHECKING:
    import pyarrow

    from pegboard_core.store.base import Day as StoredDay


@dataclass(frozen=True)
class Audit:
    """It is true if the day passed, and prints as `pegboard audit` does."""

    passed: bool
    # None until the day has ended, or if a seal is broken.
    final_hash: str | None
    # The first fault of the replay, of the seals and of the rules.
    faults: list[str]
    # All that `pegboard audit --format json` gives.
    details: dict[str, Any] = field(repr=False)
    _text: str = field(repr=False)
    # What the audit passed over, and why. None of it is a fault.
    not_checked: list[str] = field(default_factory=list, repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Explanation:
    """One order's life. It prints as `pegboard explain` does."""

    id: str
    member: str
    symbol: str
    # Whether it is still open where the log ends.
    open: bool
    # The rows of `pegboard explain --format jsonl`.
    steps: list[dict[str, Any]]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


class Day:
    """A day in a folder or on Kafka, as `open_day` gives it."""

    def __init__(self, address: str | os.PathLike[str]) -> None:
        self._day = days.open_day(os.fspath(address))
        self._date = trading_date(self._day)

    @classmethod
    def _of(cls, stored: StoredDay) -> Day:
        """Around a day that is already open, such as one that is kept in memory."""
        day = cls.__new__(cls)
        day._day, day._date = stored, trading_date(stored)
        return day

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

    def audit(self, *, expect: str | None = None) -> Audit:
        """Check the replay, the seals and the rules. `expect` is a final hash kept elsewhere."""
        from pegboard.audit import verdict
        from pegboard.audit.day import audit_day

        expected = verdict.checked_hash("expect", expect)
        found = verdict.verdict_of(audit_day(self._day), expected)
        faults, text = list(verdict.faults_of(found)), "\n".join(verdict.lines_of(found))
        final_hash, gaps = found["seals"]["final_hash"], verdict.gaps_of(found)
        return Audit(found["passed"], final_hash, faults, found, text, gaps)

    def explain(
        self,
        id: str | int,
        *,
        member: str | None = None,
        symbol: str | None = None,
        fold: bool = True,
    ) -> Explanation:
        """`member` and `symbol` choose among orders of one id; `fold` shortens long runs."""
        from pegboard.analysis.explain import output
        from pegboard.analysis.explain.order import explain_order

        told = explain_order(self._day, str(id), member, symbol, fold)
        symbol, member, id = told.name
        text = "\n".join(output.lines_of(told))
        return Explanation(id, member, symbol, told.still_live, output.rows_of(told), text)


def open_day(address: str | os.PathLike[str]) -> Day:
    """The day in a folder, or at `kafka://HOST:PORT/NAME`."""
    return Day(address)
