# Compiled by mypyc.
"""What became of each order, measured against the benchmark. docs/analysis.md has the measures."""

from collections.abc import Callable, Iterable
from typing import final

from pegboard.analysis.horizons import HORIZONS, Horizons
from pegboard.analysis.markouts import MarkedFill, Markouts
from pegboard_core.model.messages import (
    Execution,
    Liquidity,
    OrderReport,
    OrderStatus,
    OrderType,
    Report,
    Side,
)
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.record import Record


@final
class Sum:
    """Micro-dollars, and the shares for which they could be measured."""

    def __init__(self) -> None:
        self.amount = 0
        self.shares = 0

    def add(self, amount: int, shares: int) -> None:
        self.amount += amount
        self.shares += shares


@final
class Trading:
    """The measures of some fills: one order's, or those of many."""

    def __init__(self, horizons: Horizons = HORIZONS) -> None:
        self.shares = 0
        self.displayed = 0
        self.taken = 0
        self.value = 0
        # In 1e-12 dollars.
        self.fees = 0
        self.improvement = Sum()
        self.effective_spread = Sum()
        self.markouts = [Sum() for _ in horizons]

    def include(self, other: "Trading") -> None:
        self.shares += other.shares
        self.displayed += other.displayed
        self.taken += other.taken
        self.value += other.value
        self.fees += other.fees
        self.improvement.add(other.improvement.amount, other.improvement.shares)
        self.effective_spread.add(other.effective_spread.amount, other.effective_spread.shares)
        for ours, theirs in zip(self.markouts, other.markouts):  # noqa: B905
            ours.add(theirs.amount, theirs.shares)


@final
class Outcome:
    def __init__(self, at: Report, entry: OrderReport, midpoint: int, trading: Trading) -> None:
        self.seq = at.seq
        self.time = at.time
        self.shard = at.shard
        self.order_id = entry.order_id or 0
        self.symbol = entry.symbol
        self.member = entry.member
        self.id = entry.id
        self.side = entry.side or Side.UNKNOWN
        self.type = entry.type or OrderType.UNKNOWN
        self.tif = entry.tif
        self.price = entry.price
        self.qty = entry.qty or 0
        # One of open, filled, canceled and rejected; or busted, for filled less a broken trade.
        self.fate = "open"
        self.reason = ""
        self.trading = trading
        # Shares of its busted trades. No measure has them as filled.
        self.busted = 0
        self.time_to_first_fill: int | None = None
        self.time_to_fill: int | None = None
        # The benchmark at its entry, and at its end. Zero if there had been none.
        self.arrival_midpoint = midpoint
        self.end_midpoint = 0
        self.markouts_due = 0

    def sign(self) -> int:
        return 1 if self.side is Side.BUY else -1

    def shortfall(self) -> int | None:
        """In 1e-12 dollars: what it cost, against trading every share at the arrival midpoint."""
        if not self.arrival_midpoint or self.fate == "rejected":
            return None
        paid = self.trading.value + (self.qty - self.trading.shares) * self.end_midpoint
        return self.sign() * (paid - self.qty * self.arrival_midpoint) * DOLLAR + self.trading.fees


@final
class Outcomes:
    """Follows a `history`, and hands over each outcome as soon as all its measures are known.

    `busted` has the ids of the trades to leave out.
    """

    def __init__(
        self,
        done: Callable[[Outcome], object],
        busted: set[int],
        member: str | None = None,
        horizons: Horizons = HORIZONS,
    ) -> None:
        self._done = done
        self._busted = busted
        self._member = member
        self._horizons = horizons
        self._markouts = Markouts(horizons, self._marked)
        self._benchmark = self._markouts.benchmark
        # Most orders never trade, and they share this.
        self._no_trading = Trading(horizons)
        # Those that are open, or that wait for a markout.
        self._unfinished: dict[int, Outcome] = {}

    def see(self, record: Record) -> None:
        self._markouts.see(record)
        if isinstance(record, Report):
            body = record.body
            if isinstance(body, OrderReport) and self._member in (None, body.member):
                self._order(record, body)

    def finish(self) -> None:
        self._markouts.finish()
        for outcome in self._unfinished.values():
            outcome.end_midpoint = self._benchmark.midpoint(outcome.symbol, outcome.member)
            self._done(outcome)

    def _marked(self, marked: MarkedFill) -> None:
        outcome = self._unfinished[marked.report.order_id or 0]
        for horizon, gain in enumerate(marked.gains):
            if gain is not None:
                outcome.trading.markouts[horizon].add(gain, marked.fill.last_qty)
        outcome.markouts_due -= 1
        self._hand_over_if_done(outcome)

    def _hand_over_if_done(self, outcome: Outcome) -> None:
        if not outcome.markouts_due and outcome.fate != "open":
            del self._unfinished[outcome.order_id]
            self._done(outcome)

    def _order(self, at: Report, report: OrderReport) -> None:
        status, order_id = report.status, report.order_id or 0
        midpoint = self._benchmark.midpoint(report.symbol, report.member)
        if status is OrderStatus.ACCEPTED or status is OrderStatus.REJECTED:
            self._unfinished[order_id] = Outcome(at, report, midpoint, self._no_trading)
        outcome = self._unfinished.get(order_id)
        if outcome is None or status is OrderStatus.CANCEL_REJECTED:
            return
        outcome.qty = report.qty or 0
        fill = report.execution
        if fill is not None:
            if fill.trade_id in self._busted:
                outcome.busted += fill.last_qty
            else:
                self._fill(outcome, fill, at.time)
                self._markouts.add(at, report, fill)
        if report.leaves == 0:
            outcome.fate, outcome.end_midpoint = status.value, midpoint
            if status is not OrderStatus.FILLED:
                outcome.reason = report.reason
            elif outcome.busted:
                outcome.fate = "busted"
            else:
                outcome.time_to_fill = at.time - outcome.time
            self._hand_over_if_done(outcome)

    def _fill(self, outcome: Outcome, fill: Execution, now: int) -> None:
        if outcome.trading is self._no_trading:
            outcome.trading = Trading(self._horizons)
            outcome.time_to_first_fill = now - outcome.time
        outcome.markouts_due += 1
        trading, price, qty = outcome.trading, fill.last_price, fill.last_qty
        trading.shares += qty
        trading.displayed += qty if fill.displayed else 0
        trading.value += price * qty
        trading.fees += fill.fee
        if fill.liquidity is Liquidity.ADDED or fill.liquidity is Liquidity.OPENING:
            return
        trading.taken += qty
        bid, ask = self._benchmark.nbbo_at(fill, outcome.symbol, outcome.member)
        if 0 < bid <= ask:
            sign = outcome.sign()
            trading.improvement.add((ask - price if sign > 0 else price - bid) * qty, qty)
            trading.effective_spread.add(sign * (2 * price - bid - ask) * qty, qty)


def outcomes_of(
    records: Iterable[Record],
    busted: set[int],
    member: str | None = None,
    horizons: Horizons = HORIZONS,
) -> list[Outcome]:
    """Those of a whole `history`, in order of entry."""
    found: list[Outcome] = []
    outcomes = Outcomes(found.append, busted, member, horizons)
    for record in records:
        outcomes.see(record)
    outcomes.finish()
    found.sort(key=entry_order)
    return found


def entry_order(outcome: Outcome) -> tuple[int, int]:
    return outcome.time, outcome.order_id
