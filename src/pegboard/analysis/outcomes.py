# Compiled by mypyc.
"""What became of each order, measured against the NBBO. docs/analysis.md defines the measures."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Final, final

from pegboard_core.model.messages import (
    Execution,
    Liquidity,
    OrderReport,
    OrderStatus,
    OrderType,
    Quote,
    QuoteChange,
    Report,
    Sequenced,
    Side,
)
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.record import Record
from pegboard_core.model.times import MILLISECOND, SECOND

HORIZONS: Final = {"10ms": 10 * MILLISECOND, "1s": SECOND, "60s": 60 * SECOND}
_DELAYS: Final = list(HORIZONS.values())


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

    def __init__(self) -> None:
        self.shares = 0
        self.displayed = 0
        self.taken = 0
        self.value = 0
        # In 1e-12 dollars.
        self.fees = 0
        self.improvement = Sum()
        self.effective_spread = Sum()
        self.markouts = [Sum() for _ in _DELAYS]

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


# Most orders never trade, and they share this.
_NO_TRADING: Final = Trading()


@final
class Outcome:
    def __init__(self, at: Report, entry: OrderReport, midpoint: int) -> None:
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
        self.trading = _NO_TRADING
        # Shares of its busted trades. No measure has them as filled.
        self.busted = 0
        self.time_to_first_fill: int | None = None
        self.time_to_fill: int | None = None
        # The latest midpoint at its entry, and at its end. Zero if there had been none.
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
class _Markout:
    def __init__(self, due: int, outcome: Outcome, price: int, qty: int) -> None:
        self.due = due
        self.outcome = outcome
        self.price = price
        self.qty = qty


@final
class _Market:
    def __init__(self, shard: int) -> None:
        self.shard = shard
        self.nbbo = Nbbo()
        # It outlasts a crossed or one-sided spell.
        self.midpoint = 0
        self.markouts: list[deque[_Markout]] = []
        self.waiting = 0


@final
class Outcomes:
    """Follows a `history`, and hands over each outcome as soon as all its measures are known.

    `busted` has the ids of the trades to leave out.
    """

    def __init__(
        self, done: Callable[[Outcome], object], busted: set[int], member: str | None = None
    ) -> None:
        self._done = done
        self._busted = busted
        self._member = member
        self._markets: dict[str, _Market] = {}
        self._live: dict[int, Outcome] = {}
        self._clocks: dict[int, int] = {}

    def see(self, record: Record) -> None:
        if isinstance(record, Sequenced):
            self._clocks[record.shard] = record.time
            event = record.event
            if isinstance(event, Quote):
                market = self._market(event.symbol, record.shard)
                market.nbbo.hear_away(event)
                self._follow(market, record.time)
        elif isinstance(record, Report):
            body = record.body
            if isinstance(body, OrderReport):
                if self._member is None or body.member == self._member:
                    self._order(record, body)
            elif isinstance(body, QuoteChange):
                market = self._market(body.symbol, record.shard)
                market.nbbo.hear_ours(body)
                self._follow(market, record.time)

    def finish(self) -> None:
        """A markout whose horizon is past the end of the log stays unmeasured."""
        for market in self._markets.values():
            self._mark(market, self._clocks.get(market.shard, 0) + 1)
            for queue in market.markouts:
                for markout in queue:
                    self._marked(markout.outcome)
        for outcome in self._live.values():
            outcome.end_midpoint = self._markets[outcome.symbol].midpoint
            self._done(outcome)

    def _market(self, symbol: str, shard: int) -> _Market:
        market = self._markets.get(symbol)
        if market is None:
            market = self._markets[symbol] = _Market(shard)
        return market

    def _follow(self, market: _Market, now: int) -> None:
        midpoint = market.nbbo.midpoint()
        if market.waiting:
            self._mark(market, now)
        market.midpoint = midpoint or market.midpoint

    def _mark(self, market: _Market, now: int) -> None:
        for horizon, queue in enumerate(market.markouts):
            while queue and queue[0].due < now:
                markout = queue.popleft()
                market.waiting -= 1
                outcome = markout.outcome
                if market.midpoint:
                    gain = outcome.sign() * (market.midpoint - markout.price)
                    outcome.trading.markouts[horizon].add(gain * markout.qty, markout.qty)
                self._marked(outcome)

    def _marked(self, outcome: Outcome) -> None:
        outcome.markouts_due -= 1
        if not outcome.markouts_due and outcome.fate != "open":
            self._done(outcome)

    def _order(self, at: Report, report: OrderReport) -> None:
        status, order_id = report.status, report.order_id or 0
        market = self._market(report.symbol, at.shard)
        if status is OrderStatus.ACCEPTED or status is OrderStatus.REJECTED:
            self._live[order_id] = Outcome(at, report, market.midpoint)
        outcome = self._live.get(order_id)
        if outcome is None or status is OrderStatus.CANCEL_REJECTED:
            return
        outcome.qty = report.qty or 0
        fill = report.execution
        if fill is not None:
            if fill.trade_id in self._busted:
                outcome.busted += fill.last_qty
            else:
                self._fill(market, outcome, fill, at.time)
        if report.leaves == 0:
            del self._live[order_id]
            outcome.fate, outcome.end_midpoint = status.value, market.midpoint
            if status is not OrderStatus.FILLED:
                outcome.reason = report.reason
            elif outcome.busted:
                outcome.fate = "busted"
            else:
                outcome.time_to_fill = at.time - outcome.time
            if not outcome.markouts_due:
                self._done(outcome)

    def _fill(self, market: _Market, outcome: Outcome, fill: Execution, now: int) -> None:
        if outcome.trading is _NO_TRADING:
            outcome.trading = Trading()
            outcome.time_to_first_fill = now - outcome.time
        trading, price, qty = outcome.trading, fill.last_price, fill.last_qty
        trading.shares += qty
        trading.displayed += qty if fill.displayed else 0
        trading.value += price * qty
        trading.fees += fill.fee
        bid, ask, sign = fill.nbb or 0, fill.nbo or 0, outcome.sign()
        took = fill.liquidity is not Liquidity.ADDED and fill.liquidity is not Liquidity.OPENING
        trading.taken += qty if took else 0
        if took and 0 < bid <= ask:
            trading.improvement.add((ask - price if sign > 0 else price - bid) * qty, qty)
            trading.effective_spread.add(sign * (2 * price - bid - ask) * qty, qty)
        if not market.markouts:
            market.markouts = [deque() for _ in _DELAYS]
        for horizon, delay in enumerate(_DELAYS):
            market.markouts[horizon].append(_Markout(now + delay, outcome, price, qty))
            outcome.markouts_due += 1
            market.waiting += 1


def outcomes_of(
    records: Iterable[Record], busted: set[int], member: str | None = None
) -> list[Outcome]:
    """Those of a whole `history`, in order of entry."""
    found: list[Outcome] = []
    outcomes = Outcomes(found.append, busted, member)
    for record in records:
        outcomes.see(record)
    outcomes.finish()
    found.sort(key=entry_order)
    return found


def entry_order(outcome: Outcome) -> tuple[int, int]:
    return outcome.time, outcome.order_id
