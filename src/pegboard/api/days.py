"""A stored day: its tables in Arrow, its audit, and the story of any order."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from pegboard.analysis.horizons import parse_horizons
from pegboard.analysis.tables import Filter, table_of, trading_date
from pegboard.api.moments import moment
from pegboard_core import store as days
from pegboard_core.model.errors import InputError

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


@dataclass(frozen=True)
class Summary:
    """One member's day, in dollars and shares. It prints as `pegboard summary` does."""

    member: str
    # After fees. None if shares were left with no midpoint to mark them at; so is `drawdown`.
    pnl: Decimal | None
    # Net over the symbols, and in each.
    position: int
    positions: dict[str, int]
    fees: Decimal
    orders: int
    volume: int
    fill_rate: float | None
    # A share, by horizon. None if no fill could be measured.
    markouts: dict[str, Decimal | None]
    drawdown: Decimal | None
    # The day's entry in `pegboard summary --format json`.
    details: dict[str, Any] = field(repr=False)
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
        horizons: str | Iterable[str | timedelta] | None = None,
    ) -> pyarrow.Table:
        """A topic, `signals`, `outcomes`, `positions`, `markouts` or `nbbo`.

        It runs from `start` up to but not at `until`. `horizons` are those of the markouts.
        """
        from pegboard.analysis.arrow import to_arrow

        first = None if start is None else moment("start", start, self._date)
        last = None if until is None else moment("until", until, self._date)
        chosen = None if horizons is None else parse_horizons("horizons", horizons)
        return to_arrow(table_of(self._day, topic, Filter(member, symbol, first, last), chosen))

    def summary(
        self,
        member: str | None = None,
        *,
        horizons: str | Iterable[str | timedelta] | None = None,
        until: str | datetime | int | None = None,
    ) -> Summary:
        """How a member did: by default `ME`, or else the user who sent the most orders."""
        from pegboard.analysis.summary import choose_member, summarize
        from pegboard.analysis.summary_output import summary_row, summary_table

        chosen = parse_horizons("horizons", horizons)
        end = None if until is None else moment("until", until, self._date)
        member, _ = choose_member([self._day], member, "member")
        found = summarize(self._day, member, chosen, end)
        row = summary_row(found)
        return Summary(
            member=member,
            pnl=_decimal(row["pnl"]),
            position=sum((found.positions or {}).values()),
            positions=found.positions or {},
            fees=Decimal(str(row["fees"])),
            orders=found.orders,
            volume=found.volume,
            fill_rate=found.volume / found.ordered if found.ordered else None,
            markouts={name: _decimal(row[f"markout_{name}_per_share"]) for name in chosen},
            drawdown=_decimal(row["drawdown"]),
            details=row,
            _text=summary_table([(self._day.address, found)]),
        )

    def audit(self, *, expect: str | None = None, workers: int | None = None) -> Audit:
        """Check the replay, the seals and the rules. `expect` is a final hash kept elsewhere."""
        from pegboard.audit import verdict
        from pegboard.audit.day import audit_day

        expected = verdict.checked_hash("expect", expect)
        found = verdict.verdict_of(audit_day(self._day, workers=workers), expected)
        faults, text = list(verdict.faults_of(found)), "\n".join(verdict.lines_of(found))
        final_hash, gaps = found["seals"]["final_hash"], verdict.gaps_of(found)
        return Audit(found["passed"], final_hash, faults, found, text, gaps)

    def explain(
        self,
        id: str | int | None = None,
        *,
        order_id: int | None = None,
        trade: int | None = None,
        member: str | None = None,
        symbol: str | None = None,
        fold: bool = True,
    ) -> Explanation:
        """By the member's id, a later ClOrdID or an ExecID; or else by `order_id` or `trade`.

        `member` and `symbol` choose among the orders that fit; `fold` shortens long runs.
        """
        from pegboard.analysis.explain import output
        from pegboard.analysis.explain.order import explain_any

        text_id = None if id is None else str(id)
        told, *others = explain_any(self._day, text_id, order_id, trade, member, symbol, fold)
        if others:
            sides = " and ".join(f"{one.name[2]!r} of {one.name[1]!r}" for one in (told, *others))
            raise InputError(f"trade {trade} is between {sides}: give a member, or one of the ids")
        symbol, member, id = told.name
        text = "\n".join(output.lines_of(told))
        return Explanation(id, member, symbol, told.still_live, output.rows_of(told), text)


def open_day(address: str | os.PathLike[str]) -> Day:
    """The day in a folder, or at `kafka://HOST:PORT/NAME`."""
    return Day(address)


def _decimal(text: object) -> Decimal | None:
    return None if text is None else Decimal(str(text))
