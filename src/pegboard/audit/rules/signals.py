# Compiled by mypyc.
"""Which signals the inputs call for, 11.190(g), and whether the reports have just those."""

from typing import Final, final

from pegboard.audit.rules.crumbling import Crumbling
from pegboard.audit.rules.findings import Breach
from pegboard.audit.rules.orders import Order
from pegboard.audit.rules.state import Stock
from pegboard_core.model.messages import Instability, Quote, Settings, Side, Signal
from pegboard_core.model.prices import dollars
from pegboard_core.model.times import MILLISECOND

_LASTS: Final = 2 * MILLISECOND


@final
class SignalCheck:
    def __init__(self, day: Settings) -> None:
        self._built_in = day.signal != "off"
        self._listed = frozenset(day.symbols)
        self._models: dict[str, Crumbling] = {}
        # The symbol in which this input calls for a signal, and when each side's would end.
        self.stock: Stock | None = None
        self._awaited: dict[Side, int] = {}

    def quote(self, stock: Stock, quote: Quote, time: int) -> None:
        if self._built_in:
            model = self._models.get(stock.symbol)
            if model is None:
                model = self._models[stock.symbol] = Crumbling()
            for side in model.hear(quote, time):
                self._await(stock, side, time + _LASTS)

    def given(self, stock: Stock, signal: Signal, time: int) -> None:
        until = time + _LASTS if signal.until is None else max(signal.until, time)
        if signal.side is Side.BUY or signal.side is Side.SELL:
            self._await(stock, signal.side, until)

    def _await(self, stock: Stock, side: Side, until: int) -> None:
        if stock.symbol and (not self._listed or stock.symbol in self._listed):
            self.stock = stock
            self._awaited[side] = until

    def reported(self, stock: Stock, report: Instability) -> Breach | None:
        if report.side is Side.BUY:
            stock.market.bid_unstable_until, stock.unstable_bid = report.until, report.price
        else:
            stock.market.ask_unstable_until, stock.unstable_ask = report.until, report.price
        until = self._awaited.pop(report.side, None) if stock is self.stock else None
        if until != report.until or report.price != _quote(stock, report.side):
            return "signal", f"the {_name(report.side)} was marked unstable, not as the inputs say"
        return None

    def check_adjustment(self, stock: Stock, order: Order, limit: int) -> Breach | None:
        """A signal moves a D-Limit to one MPV behind the unstable price."""
        sign = order.sign
        unstable = stock.unstable_bid if sign > 0 else stock.unstable_ask
        for market in stock.markets():
            if market.unstable_until(sign) and sign * limit == market.behind(sign * unstable, sign):
                return None
        return "signal", f"{order.name()} was moved to {dollars(limit)}, which no signal calls for"

    def unreported(self, stock: Stock) -> Breach | None:
        """The input's step is done. With no quote on its side, a signal does nothing."""
        missed = [side for side in self._awaited if _quote(stock, side)]
        self.stock = None
        self._awaited.clear()
        if missed:
            return "signal", f"the {_name(missed[0])} was not marked unstable"
        return None


def _quote(stock: Stock, side: Side) -> int:
    return stock.nbbo.bid() if side is Side.BUY else stock.nbbo.ask()


def _name(side: Side) -> str:
    return "bid" if side is Side.BUY else "offer"
