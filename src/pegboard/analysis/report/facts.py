# Compiled by mypyc.
"""What the page shows, gathered in one pass and in memory that does not grow with the day."""

from collections.abc import Iterable
from typing import Final, final

from pegboard.analysis.measures import ByType
from pegboard.analysis.outcomes import Outcome, Outcomes
from pegboard_core.model.messages import (
    Execution,
    Fill,
    Liquidity,
    OrderReport,
    OrderStatus,
    Quote,
    QuoteChange,
    Report,
    Sequenced,
    TradeBreak,
)
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.record import Message, Record

# These bound the page's size.
_CHARTED_SYMBOLS: Final = 6
_MOST_POINTS: Final = 5000

# A time and four prices; or a time, a price, the shares, and two zeros.
Point = tuple[int, int, int, int, int]


@final
class Series:
    """Every point, until there are too many. Then the weightiest, or the last, of each interval."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.points: list[Point] = []
        self._weights: list[int] = []
        # In nanoseconds; zero while nothing is left out.
        self.interval = 0

    def add(self, point: Point, weight: int) -> None:
        self._keep(point, weight)
        while len(self.points) > self._most:
            self.interval = self.interval + (self.interval >> 1) or 1000
            points, weights, self.points, self._weights = self.points, self._weights, [], []
            for place, old in enumerate(points):
                self._keep(old, weights[place])

    def _keep(self, point: Point, weight: int) -> None:
        interval = self.interval
        if not (interval and self.points) or self.points[-1][0] // interval < point[0] // interval:
            self.points.append(point)
            self._weights.append(weight)
        elif weight >= self._weights[-1]:
            self.points[-1], self._weights[-1] = point, weight


@final
class Chart:
    """One symbol over time."""

    def __init__(self) -> None:
        self.nbbo = Nbbo()
        self.quotes = Series(_MOST_POINTS)
        # By whether the maker was displayed.
        self.displayed = Series(_MOST_POINTS // 4)
        self.hidden = Series(_MOST_POINTS // 4)
        self._latest = (0, 0, 0, 0)

    def follow(self, time: int) -> None:
        nbbo = self.nbbo
        bid, ask = nbbo.bid(), nbbo.ask()
        latest = bid, ask, nbbo.our_bid, nbbo.our_ask
        if latest != self._latest:
            self._latest = latest
            self.quotes.add((time, bid, ask, nbbo.our_bid, nbbo.our_ask), 0)


@final
class Facts:
    """Every figure leaves out the trades whose ids are in `busted`."""

    def __init__(self, symbols: list[str], only: str | None, busted: set[int]) -> None:
        self._only = only
        self._busted = busted
        self.charts = {symbol: Chart() for symbol in symbols}
        self.symbols: set[str] = set()
        self.by_type = ByType()
        # By member, in 1e-12 dollars.
        self.fees: dict[str, int] = {}
        self.rebates: dict[str, int] = {}
        # By reason: orders, and cancels or replaces.
        self.rejected: dict[str, int] = {}
        self.refused: dict[str, int] = {}
        self.inputs = 0
        self.trades = 0
        self.busts = 0
        self.end = 0
        self._trade_id = 0

    def gather(self, history: Iterable[Record]) -> None:
        outcomes = Outcomes(self._add_outcome, self._busted)
        for record in history:
            outcomes.see(record)
            if isinstance(record, Sequenced):
                self._input(record)
            elif isinstance(record, Report):
                self._report(record)
        outcomes.finish()

    def _add_outcome(self, outcome: Outcome) -> None:
        if self._only is None or outcome.symbol == self._only:
            self.by_type.add(outcome)

    def _input(self, record: Sequenced) -> None:
        self.inputs += 1
        self.end = max(self.end, record.time)
        event = record.event
        if isinstance(event, Quote):
            self.symbols.add(event.symbol)
            chart = self.charts.get(event.symbol)
            if chart is not None:
                chart.nbbo.hear_away(event)
                chart.follow(record.time)

    def _report(self, at: Report) -> None:
        body = at.body
        if isinstance(body, QuoteChange):
            chart = self.charts.get(body.symbol)
            if chart is not None:
                chart.nbbo.hear_ours(body)
                chart.follow(at.time)
        elif isinstance(body, OrderReport) and (self._only is None or body.symbol == self._only):
            if body.execution is not None:
                self._fill(at.time, body, body.execution)
            elif body.status is OrderStatus.REJECTED:
                _add(self.rejected, body.reason, 1)
            elif body.status is OrderStatus.CANCEL_REJECTED:
                _add(self.refused, body.reason, 1)
            elif body.status is OrderStatus.ACCEPTED:
                self.symbols.add(body.symbol)
        elif isinstance(body, TradeBreak) and (self._only is None or body.symbol == self._only):
            self.busts += int(body.trade_id in self._busted)

    def _fill(self, time: int, report: OrderReport, fill: Execution) -> None:
        if fill.trade_id in self._busted:
            return
        _add(self.fees if fill.fee >= 0 else self.rebates, report.member, fill.fee)
        # A trade is counted at its maker or, in the opening, at its buyer.
        opening = fill.liquidity is Liquidity.OPENING and fill.trade_id != self._trade_id
        self._trade_id = fill.trade_id
        if opening or fill.liquidity is Liquidity.ADDED:
            self.trades += 1
            chart = self.charts.get(report.symbol)
            if chart is not None:
                series = chart.displayed if fill.displayed else chart.hidden
                series.add((time, fill.last_price, fill.last_qty, 0, 0), fill.last_qty)


def busiest_symbols(
    fills: Iterable[Message], log: Iterable[Message], busted: set[int]
) -> list[str]:
    """By shares traded. If nothing traded, the first in the log."""
    shares: dict[str, int] = {}
    for fill in fills:
        assert isinstance(fill, Fill)
        _add(shares, fill.symbol, 0 if fill.trade_id in busted else fill.qty)
    if not shares:
        for record in log:
            assert isinstance(record, Sequenced)
            symbol: str = getattr(record.event, "symbol", "")
            if symbol:
                shares[symbol] = 0
    return sorted(shares, key=lambda symbol: -shares[symbol])[:_CHARTED_SYMBOLS]


def _add(totals: dict[str, int], name: str, amount: int) -> None:
    totals[name] = totals.get(name, 0) + amount
