"""Every table of a day that a user can ask for: the topics, and those that are worked out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Final, Protocol, TypeVar

from pegboard.analysis import money_rows
from pegboard.analysis.batches import grouped, record_batches, topic_batches
from pegboard.analysis.busts import busted_trades
from pegboard.analysis.horizons import HORIZONS, Horizons
from pegboard.analysis.markouts import FillMarkouts, MarkedFill
from pegboard.analysis.measures import outcome_columns, outcome_row
from pegboard.analysis.nbbo_changes import NbboChanges
from pegboard.analysis.outcomes import Outcome, Outcomes, entry_order
from pegboard.analysis.positions import Ledger
from pegboard.analysis.table_names import WORKED_OUT
from pegboard.formats.columns import Batch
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

Item = TypeVar("Item")

_BATCH: Final = 1 << 13
# A day of an earlier format keeps the rows that its release gave.
_FIRST_WITH_SESSIONS_SHIFTED: Final = 5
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
        """`item` is a topic's message, an outcome or a change of the NBBO."""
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
    """Read its `rows` or its `batches`, not both."""

    # Each column's type, as `Layout.columns` gives it.
    columns: dict[str, str]
    rows: Iterator[Row]
    # A topic's rows in a form that is quicker to make and to write.
    scanned: Iterator[Batch] | None = None

    def batches(self) -> Iterator[Batch]:
        return self.scanned or grouped(self.rows, _BATCH)


class _Follower(Protocol):
    def see(self, record: Record) -> None: ...

    def finish(self) -> None: ...


def history_of(day: Day) -> Iterator[Record]:
    return history(day.read("sequenced"), day.read("reports"))


def history_until(records: Iterable[Record], until: int | None) -> Iterable[Record]:
    """It reads on to the end, where another shard may have more, and where damage is found."""
    return records if until is None else (record for record in records if record.time < until)


def settings_of(day: Day) -> Settings:
    """It refuses a day that this release could not replay."""
    settings = logged_settings(day)
    require_known(settings, day.place("sequenced"))
    return settings


def logged_settings(day: Day) -> Settings:
    first = next(day.read("sequenced"), None)
    if not (isinstance(first, Sequenced) and isinstance(first.event, Settings)):
        raise DamagedDayError(f"{day.place('sequenced')}: the log has lost its settings")
    return first.event


def sessions_offset(day: Day) -> int:
    """What puts the rows of `sessions`, which is stored on the wall's clock, on the day's."""
    is_shifted = day.format().version >= _FIRST_WITH_SESSIONS_SHIFTED
    return logged_settings(day).clock_offset if is_shifted else 0


def trading_date(day: Day) -> date:
    text = day.manifest().header.date
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise DamagedDayError(f"{day.place('meta')}: {text!r} is not a date") from None


def table_of(day: Day, name: str, only: Filter, horizons: Horizons | None = None) -> Table:
    """The rows are read as they are asked for."""
    if name == "outcomes":
        table = _outcomes(day, only, horizons or HORIZONS)
    elif name == "markouts":
        table = _markouts(day, only, horizons or HORIZONS)
    elif name == "positions":
        table = _positions(day, only)
    elif name == "nbbo":
        table = _nbbo(day, only)
    elif name == "signals":
        table = _signals(day, only)
    elif name == "sessions":
        table = _sessions(day, only)
    elif name in topics.ALL:
        table = _topic(day, name, only)
    else:
        names = ", ".join((*topics.ALL, *WORKED_OUT))
        raise InputError(f"{name!r} is not a topic: choose from {names}")
    if only.member is not None and table.columns.keys().isdisjoint(_MEMBER_COLUMNS):
        raise InputError(f"{name} names no member, so it cannot be filtered by one")
    if only.symbol is not None and "symbol" not in table.columns:
        raise InputError(f"{name} names no symbol, so it cannot be filtered by one")
    is_timed = "time" in table.columns or name == "positions"
    if (only.start, only.until) != (None, None) and not is_timed:
        raise InputError(f"{name} has no time, so it cannot be filtered by one")
    if horizons is not None and name not in ("outcomes", "markouts"):
        raise InputError(f"{name} has no markouts: only outcomes and markouts take horizons")
    return table


def _topic(day: Day, name: str, only: Filter) -> Table:
    layout = Layout(name, day.format())
    messages = day.read(name)
    if only == Filter():
        return Table(layout.columns, layout.rows(messages), topic_batches(day, layout))
    if name == "reports" and only.member is not None:
        messages = _members_reports(messages, only)
    else:
        messages = filter(only.keeps, messages)
    return Table(layout.columns, layout.rows(messages), record_batches(messages, layout))


def _sessions(day: Day, only: Filter) -> Table:
    from pegboard.analysis import sessions

    offset = sessions_offset(day)
    if not offset and only.member is None:
        return _topic(day, "sessions", only)
    layout, any_member = Layout("sessions", day.format()), replace(only, member=None)
    entries = (
        entry
        for entry in sessions.shifted(day.read("sessions"), offset)
        if any_member.keeps(entry) and (only.member is None or sessions.is_of(entry, only.member))
    )
    return Table(layout.columns, layout.rows(entries), record_batches(entries, layout))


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


def _outcomes(day: Day, only: Filter, horizons: Horizons) -> Table:
    # It imports the engine, which no other table needs.
    from pegboard.analysis.queue_position import Ahead, FirstPlaces

    settings_of(day)
    columns = outcome_columns(horizons) | {"shares_ahead": "long", "displayed_ahead": "long"}
    if "busts" not in day.format().topics:
        del columns["busted_qty"]

    def rows() -> Iterator[Row]:
        places, busted, times = FirstPlaces(only.member), busted_trades(day), TimeWriter()
        records = history(places.along(day.read("sequenced")), day.read("reports"))
        kept: list[tuple[Outcome, Ahead | None]] = []
        outcomes: Iterator[Outcome] = _found(
            lambda done: Outcomes(done, busted, only.member, horizons), records
        )
        for outcome in outcomes:
            ahead = places.take(outcome.order_id)
            if only.keeps(outcome):
                kept.append((outcome, ahead))
        kept.sort(key=lambda pair: entry_order(pair[0]))
        for outcome, ahead in kept:
            row = outcome_row(outcome, times, horizons)
            row["shares_ahead"], row["displayed_ahead"] = ahead or (None, None)
            yield {name: row[name] for name in columns}

    return Table(columns, rows())


def _markouts(day: Day, only: Filter, horizons: Horizons) -> Table:
    def rows() -> Iterator[Row]:
        busted, times = busted_trades(day), TimeWriter()
        fills: Iterator[MarkedFill] = _found(
            lambda done: FillMarkouts(done, busted, only.keeps, horizons), history_of(day)
        )
        for marked in fills:
            yield money_rows.markout_row(marked, horizons, times)

    return Table(money_rows.markout_columns(horizons), rows())


def _positions(day: Day, only: Filter) -> Table:
    if only.start is not None:
        raise InputError("positions are summed from the start of the day, so they take only an end")

    def rows() -> Iterator[Row]:
        ledger = Ledger(busted_trades(day), only.member)
        for record in history_until(history_of(day), only.until):
            ledger.see(record)
        for position in ledger.finish():
            if only.symbol is None or position.symbol in spellings(only.symbol):
                yield money_rows.position_row(position)

    return Table(money_rows.POSITION_COLUMNS, rows())


def _nbbo(day: Day, only: Filter) -> Table:
    def rows() -> Iterator[Row]:
        times = TimeWriter()
        for change in filter(only.keeps, _found(NbboChanges, history_of(day))):
            yield money_rows.nbbo_row(change, times)

    return Table(money_rows.NBBO_COLUMNS, rows())


def _found(
    follower_for: Callable[[Callable[[Item], object]], _Follower], records: Iterable[Record]
) -> Iterator[Item]:
    """What a follower of a `history` hands over, as soon as it does."""
    ready: list[Item] = []
    follower = follower_for(ready.append)
    for record in records:
        follower.see(record)
        if ready:
            yield from ready
            ready.clear()
    follower.finish()
    yield from ready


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
