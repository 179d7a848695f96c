"""How one member did on a day, and over several. docs/analysis.md defines the figures."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Final

from pegboard.analysis.busts import busted_trades
from pegboard.analysis.horizons import HORIZONS, Horizons
from pegboard.analysis.outcomes import Outcome, Outcomes
from pegboard.analysis.positions import Curve, Step
from pegboard.analysis.tables import history_of, history_until, logged_settings, trading_date
from pegboard.formats.tape import is_recorded_member
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import NewOrder, Sequenced, Settings
from pegboard_core.model.record import Record
from pegboard_core.store.base import Day

# A back-test's, unless its strategy names another.
USUAL_MEMBER: Final = "ME"
_MOST_NAMED: Final = 8


@dataclass
class Summary:
    """Plain values, so that a worker process can send it. Money is in 1e-12 dollars."""

    member: str
    # None in a total, as is `positions`: each day starts flat.
    date: date | None
    # Shares at the end, in each symbol that it traded.
    positions: dict[str, int] | None
    # By horizon: micro-dollars, and the shares for which they could be measured.
    markouts: dict[str, tuple[int, int]]
    # The settings that a reader must know to judge the figures.
    made: dict[str, str | bool] = field(default_factory=dict)
    # None if shares were left with no midpoint to mark them at. So, then, is `drawdown`.
    pnl: int | None = 0
    # When regular hours ended, or the log did if that was sooner.
    pnl_at_close: int | None = 0
    fees: int = 0
    orders: int = 0
    rejected: int = 0
    ordered: int = 0
    volume: int = 0
    # Shares of its busted trades, which are in no other figure but `ordered`.
    busted: int = 0
    drawdown: int | None = 0
    # The highest and the lowest that the P&L has been, from its start at zero.
    peak: int = 0
    trough: int = 0
    # Whether the P&L moved after regular hours.
    moved_late: bool = False


def summarize(
    day: Day,
    member: str,
    horizons: Horizons = HORIZONS,
    until: int | None = None,
    track: Callable[[Iterable[Record], str, tuple[str, ...]], Iterable[Record]] | None = None,
) -> Summary:
    """As if the log ended just before `until`. `track` may show the progress of its one pass."""
    settings, busted = logged_settings(day), busted_trades(day)
    summary = Summary(member, trading_date(day), {}, dict.fromkeys(horizons, (0, 0)))
    summary.made = _how_made(settings)
    outcomes = Outcomes(lambda outcome: _add_outcome(summary, outcome), busted, member, horizons)
    curve = Curve(busted, member, lambda step: _add_step(summary, step, settings.hours.post_market))
    records: Iterable[Record] = history_of(day)
    if track is not None:
        records = track(records, "Records", ("sequenced", "reports"))
    for record in history_until(records, until):
        outcomes.see(record)
        curve.see(record)
    outcomes.finish()
    summary.positions = {position.symbol: position.shares for position in curve.finish()}
    if summary.pnl is None:
        summary.drawdown = None
    return summary


def total_of(summaries: Sequence[Summary]) -> Summary:
    """Its drawdown is that of the days' P&L laid end to end, in order of date."""
    first = summaries[0]
    total = Summary(first.member, None, None, dict.fromkeys(first.markouts, (0, 0)))
    for one in sorted(summaries, key=lambda one: one.date or date.min):
        total.fees += one.fees
        total.orders += one.orders
        total.rejected += one.rejected
        total.ordered += one.ordered
        total.volume += one.volume
        total.busted += one.busted
        total.moved_late |= one.moved_late
        for name, (amount, shares) in one.markouts.items():
            _add_markout(total, name, amount, shares)
        if total.pnl_at_close is not None:
            closing = one.pnl_at_close
            total.pnl_at_close = None if closing is None else total.pnl_at_close + closing
        if total.pnl is None or one.pnl is None:
            total.pnl = total.drawdown = None
            continue
        fall = total.peak - (total.pnl + one.trough)
        total.drawdown = max(total.drawdown or 0, one.drawdown or 0, fall)
        total.peak = max(total.peak, total.pnl + one.peak)
        total.trough = min(total.trough, total.pnl + one.trough)
        total.pnl += one.pnl
    return total


def choose_member(days: Sequence[Day], asked: str | None, option: str) -> tuple[str, list[str]]:
    """The member to sum up; and, if it had to be picked from several, the others.

    With none asked for it is `ME`, or else the user who sent the most orders.
    """
    wanted = USUAL_MEMBER if asked is None else asked
    orders: Counter[str] = Counter()
    for day in days:
        for record in day.read("sequenced"):
            if isinstance(record, Sequenced) and isinstance(record.event, NewOrder):
                if record.event.member == wanted:
                    return wanted, []
                orders[record.event.member] += 1
    users = [name for name, _ in orders.most_common() if not is_recorded_member(name)]
    # A strategy that never sent an order has a summary too.
    if not users and wanted == USUAL_MEMBER:
        return wanted, []
    if asked is not None:
        others = f"; {some_of(users)} did" if users else ""
        raise InputError(f"{option}: {asked!r} sent no order{others}")
    return users[0], users[1:]


def some_of(members: list[str]) -> str:
    """For a sentence."""
    names = ", ".join(name or "''" for name in members[:_MOST_NAMED])
    more = len(members) - _MOST_NAMED
    return f"{names} and {more:,} more" if more > 0 else names


def _how_made(settings: Settings) -> dict[str, str | bool]:
    return {
        "takers": settings.takers,
        "makers": settings.makers,
        "sweeps": settings.sweeps,
        "signal": settings.signal,
        "rules": settings.rules,
    }


def _add_outcome(summary: Summary, outcome: Outcome) -> None:
    summary.orders += 1
    if outcome.fate == "rejected":
        summary.rejected += 1
        return
    trading = outcome.trading
    summary.ordered += outcome.qty
    summary.busted += outcome.busted
    if trading.shares:
        summary.volume += trading.shares
        summary.fees += trading.fees
        for name, markout in zip(summary.markouts, trading.markouts, strict=True):
            _add_markout(summary, name, markout.amount, markout.shares)


def _add_markout(summary: Summary, name: str, amount: int, shares: int) -> None:
    before = summary.markouts[name]
    summary.markouts[name] = before[0] + amount, before[1] + shares


def _add_step(summary: Summary, step: Step, close: int) -> None:
    summary.pnl = pnl = step.pnl
    if step.time < close:
        summary.pnl_at_close = pnl
    else:
        summary.moved_late = True
    if pnl is not None:
        summary.peak, summary.trough = max(summary.peak, pnl), min(summary.trough, pnl)
        summary.drawdown = max(summary.drawdown or 0, summary.peak - pnl)
