"""Every table of a day that a user can ask for: the topics, and two that are worked out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Final

from pegboard.analysis.busts import busted_trades
from pegboard.analysis.measures import OUTCOME_COLUMNS, outcome_row
from pegboard.analysis.outcomes import outcomes_of
from pegboard.formats.flatten import Layout, Row
from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError
from pegboard_core.model.history import history
from pegboard_core.model.messages import (
    Instability,
    OrderReport,
    Report,
    Sequenced,
    Settings,
    TradeBreak,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.symbols import spellings
from pegboard_core.model.times import TimeWriter
from pegboard_core.model.versions import require_known
from pegboard_core.store.base import Day

_MEMBER_COLUMNS: Final = ("member", "buy_member", "sell_member")
_SIGNAL_COLUMNS: Final = ("seq", "time", "shard", "index", *Instability.FIELDS)


@dataclass(frozen=True)
class Filter:
    member: str | None = None
    symbol: str | None = None
    # From `start`, up to but not at `until`.
    start: int | None = None
    until: int | None = None

    def keeps(self, item: object) -> bool:
        """`item` is a topic's message, or an outcome."""
        time: int = item.time  # type: ignore[attr-defined]
        if (self.start is not None and time < self.start) or (
            self.until is not None and time >= self.until
        ):
            return False
        subject = getattr(item, "event", None) or getattr(item, "body", item)
        symbol = getattr(subject, "symbol", None)
        if self.symbol is not None and symbol not in spellings(self.symbol):
            return False
        return self.member is None or any(
            getattr(subject, name, None) == self.member for name in _MEMBER_COLUMNS
        )


@dataclass(frozen=True)
class Table:
    # Each column's type, as `Layout.columns` gives it.
    columns: dict[str, str]
    rows: Iterator[Row]


def history_of(day: Day) -> Iterator[Record]:
    return history(day.read("sequenced"), day.read("reports"))


def settings_of(day: Day) -> Settings:
    """It refuses a day that this release could not replay."""
    first = next(day.read("sequenced"), None)
    if not (isinstance(first, Sequenced) and isinstance(first.event, Settings)):
        raise DamagedDayError(f"{day.place('sequenced')}: the log has lost its settings")
    require_known(first.event, day.place("sequenced"))
    return first.event


def trading_date(day: Day) -> date:
    text = day.manifest().header.date
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise DamagedDayError(f"{day.place('meta')}: {text!r} is not a date") from None


def table_of(day: Day, name: str, only: Filter) -> Table:
    """The rows are read as they are asked for."""
    if name == "outcomes":
        table = _outcomes(day, only)
    elif name == "signals":
        table = _signals(day, only)
    elif name in topics.ALL:
        layout = Layout(name, day.format())
        messages = day.read(name)
        if name == "reports" and only.member is not None:
            messages = _members_reports(messages, only)
        elif only != Filter():
            messages = filter(only.keeps, messages)
        table = Table(layout.columns, layout.rows(messages))
    else:
        names = ", ".join((*topics.ALL, "signals", "outcomes"))
        raise InputError(f"{name!r} is not a topic: choose from {names}")
    if only.member is not None and table.columns.keys().isdisjoint(_MEMBER_COLUMNS):
        raise InputError(f"{name} names no member, so it cannot be filtered by one")
    if only.symbol is not None and "symbol" not in table.columns:
        raise InputError(f"{name} names no symbol, so it cannot be filtered by one")
    if (only.start, only.until) != (None, None) and "time" not in table.columns:
        raise InputError(f"{name} has no time, so it cannot be filtered by one")
    return table


def _members_reports(reports: Iterable[Message], only: Filter) -> Iterator[Message]:
    """With the busts of its trades, which name only the orders."""
    any_member = replace(only, member=None)
    traded: set[int] = set()
    for report in reports:
        assert isinstance(report, Report)
        body = report.body
        if isinstance(body, OrderReport) and body.execution and body.member == only.member:
            traded.add(body.execution.trade_id)
        is_own_bust = isinstance(body, TradeBreak) and body.trade_id in traded
        if (any_member if is_own_bust else only).keeps(report):
            yield report


def _outcomes(day: Day, only: Filter) -> Table:
    columns = dict(OUTCOME_COLUMNS)
    if "busts" not in day.format().topics:
        del columns["busted_qty"]

    def rows() -> Iterator[Row]:
        times, busted = TimeWriter(), busted_trades(day)
        for outcome in filter(only.keeps, outcomes_of(history_of(day), busted, only.member)):
            row = outcome_row(outcome, times)
            yield {name: row[name] for name in columns}

    return Table(columns, rows())


def _signals(day: Day, only: Filter) -> Table:
    layout = Layout("reports")
    signals = (
        report
        for report in day.read("reports")
        if isinstance(report, Report) and isinstance(report.body, Instability)
    )
    rows = layout.rows(filter(only.keeps, signals))
    return Table(
        {name: layout.columns[name] for name in _SIGNAL_COLUMNS},
        ({name: row[name] for name in _SIGNAL_COLUMNS} for row in rows),
    )
