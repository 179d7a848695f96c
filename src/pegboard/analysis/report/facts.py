# Compiled by mypyc.
"""What the page shows, gathered in one pass and in memory that does not grow with the day."""

from collections.abc import Iterable
from typing import Final, final

from pegboard.analysis.measures import ByType
from pegboard.analysis.outcomes import Outcome, Outcomes
from pegboard.analysis.report.account import Account
from pegboard.analysis.report.scope import Scope
from pegboard.analysis.report.series import Series
from pegboard.formats.tape import ORDER_BY_ORDER
from pegboard_core.model.messages import (
    Execution,
    Liquidity,
    NewOrder,
    OrderReport,
    OrderStatus,
    Print,
    Quote,
    QuoteChange,
    Report,
    Sequenced,
    Side,
    Signal,
)
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.record import Record

# This bounds the page's size.
_MOST_POINTS: Final = 5000


@final
class Period:
    """From the first of some events to the last. Both are zero while there has been none."""

    def __init__(self) -> None:
        self.first = 0
        self.last = 0

    def include(self, time: int) -> None:
        self.first = min(self.first or time, time)
        self.last = max(self.last, time)


@final
class Chart:
    """One symbol over time."""

    def __init__(self) -> None:
        self.nbbo = Nbbo()
        self.quotes = Series(_MOST_POINTS)
        # The trades that count, by whether the maker was displayed; and those that do not.
        self.displayed = Series(_MOST_POINTS // 4)
        self.hidden = Series(_MOST_POINTS // 4)
        self.recorded = Series(_MOST_POINTS // 4)
        # In place of those three, on a member's page.
        self.bought = Series(_MOST_POINTS // 4)
        self.sold = Series(_MOST_POINTS // 4)
        self._latest = (0, 0, 0, 0)

    def follow(self, time: int) -> None:
        nbbo = self.nbbo
        bid, ask = nbbo.bid(), nbbo.ask()
        latest = bid, ask, nbbo.our_bid, nbbo.our_ask
        if latest != self._latest:
            self._latest = latest
            self.quotes.add((time, bid, ask, nbbo.our_bid, nbbo.our_ask), 0)

    def fills(self) -> list[Series]:
        return [self.displayed, self.hidden, self.recorded, self.bought, self.sold]


@final
class Facts:
    """Of the orders in `scope`. Every figure leaves out the trades whose ids are in `busted`."""

    def __init__(self, symbols: list[str], scope: Scope, busted: set[int], close: int) -> None:
        self.scope = scope
        self._busted = busted
        self.charts = {symbol: Chart() for symbol in symbols}
        self.account: Account | None = None
        if scope.member is not None:
            self.account = Account(scope.member, scope.symbol, symbols, busted, close)
        # Those with a quote or an accepted order, and those with an accepted order that counts.
        self.symbols: set[str] = set()
        self.ordered_in: set[str] = set()
        self.by_type = ByType()
        # By member, in 1e-12 dollars.
        self.fees: dict[str, int] = {}
        self.rebates: dict[str, int] = {}
        # By reason: orders, and cancels or replaces.
        self.rejected: dict[str, int] = {}
        self.refused: dict[str, int] = {}
        # A trade counts once. On a member's page, it counts for each side that is the member's.
        self.trades = 0
        self.shares = 0
        self.value = 0
        self.busts = 0
        # What is out of scope: orders by member, and the trades between those members.
        self.other_orders: dict[str, int] = {}
        self.other_trades = 0
        self.signals = 0
        # The members of order-by-order sources.
        self.recorded_books: set[str] = set()
        # Of the trades that count, of all trades here or on the tape, and of every input.
        self.trading = Period()
        self.any_trading = Period()
        self.day = Period()
        # By trade id, its first side, until the second comes.
        self._first_sides: dict[int, OrderReport] = {}

    def gather(self, history: Iterable[Record]) -> None:
        outcomes = Outcomes(self._add_outcome, self._busted, self.scope.member)
        account = self.account
        for record in history:
            outcomes.see(record)
            if account is not None:
                account.curve.see(record)
            if isinstance(record, Sequenced):
                self._input(record)
            elif isinstance(record, Report):
                self._report(record)
        outcomes.finish()
        if account is not None:
            account.finish()

    def _add_outcome(self, outcome: Outcome) -> None:
        if self.scope.covers(outcome.symbol):
            if self.scope.counts(outcome.member):
                self.by_type.add(outcome)
            else:
                _add(self.other_orders, outcome.member, 1)

    def _input(self, record: Sequenced) -> None:
        self.day.include(record.time)
        event = record.event
        if isinstance(event, Quote):
            self.symbols.add(event.symbol)
            chart = self.charts.get(event.symbol)
            if chart is not None:
                chart.nbbo.hear_away(event)
                chart.follow(record.time)
        elif isinstance(event, Print) and self.scope.covers(event.symbol):
            self.any_trading.include(record.time)
        elif isinstance(event, Signal) and self.scope.covers(event.symbol):
            self.signals += 1
        elif isinstance(event, NewOrder) and event.member in ORDER_BY_ORDER:
            self.recorded_books.add(event.member)

    def _report(self, at: Report) -> None:
        body = at.body
        if isinstance(body, QuoteChange):
            chart = self.charts.get(body.symbol)
            if chart is not None:
                chart.nbbo.hear_ours(body)
                chart.follow(at.time)
        elif isinstance(body, OrderReport) and self.scope.covers(body.symbol):
            fill, counts = body.execution, self.scope.counts(body.member)
            if fill is not None:
                first = self._first_sides.pop(fill.trade_id, None)
                if first is None:
                    self._first_sides[fill.trade_id] = body
                else:
                    self._trade(at.time, [first, body], fill)
            elif body.status is OrderStatus.ACCEPTED:
                self.symbols.add(body.symbol)
                if counts:
                    self.ordered_in.add(body.symbol)
            elif counts and body.status is OrderStatus.REJECTED:
                _add(self.rejected, body.reason, 1)
            elif counts and body.status is OrderStatus.CANCEL_REJECTED:
                _add(self.refused, body.reason, 1)

    def _trade(self, time: int, sides: list[OrderReport], fill: Execution) -> None:
        counted = [side for side in sides if self.scope.counts(side.member)]
        if fill.trade_id in self._busted:
            self.busts += int(bool(counted))
            return
        for side in counted:
            fee = _fill_of(side).fee
            _add(self.fees if fee >= 0 else self.rebates, side.member, fee)
        times = len(counted) if self.scope.member is not None else min(len(counted), 1)
        self.trades += times
        self.shares += times * fill.last_qty
        self.value += times * fill.last_qty * fill.last_price
        self.other_trades += int(not counted)
        self.any_trading.include(time)
        if counted:
            self.trading.include(time)
        chart = self.charts.get(sides[0].symbol)
        if chart is None:
            return
        if self.scope.member is not None:
            drawn = [chart.bought if side.side is Side.BUY else chart.sold for side in counted]
        elif counted:
            # A trade is displayed as its maker was or, in the opening, as its buyer was.
            maker = _fill_of(sides[0]) if fill.liquidity is Liquidity.OPENING else fill
            drawn = [chart.displayed if maker.displayed else chart.hidden]
        else:
            drawn = [chart.recorded]
        for series in drawn:
            point = time, fill.last_price, fill.last_qty, fill.nbb or 0, fill.nbo or 0
            series.add(point, fill.last_qty)


def _fill_of(report: OrderReport) -> Execution:
    assert report.execution is not None
    return report.execution


def _add(totals: dict[str, int], name: str, amount: int) -> None:
    totals[name] = totals.get(name, 0) + amount
