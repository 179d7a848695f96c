"""Sweeps of a live book that has orders which the made-up traders did not send, and cannot know."""

from collections import defaultdict
from typing import Final

from pegboard.simulate.traders import sweep
from pegboard_core.model.messages import LevelChange, NewOrder, OrderReport, Quote, Report, Side

# Shares beyond those shown, for hidden orders that rank ahead. It cannot wait to see and try again.
_ALLOWANCE: Final = 5000


class Outsiders:
    """It adds nothing in a symbol that no outsider has traded, so that stays as its seed has it."""

    def __init__(self, own_session: str) -> None:
        self._own_session = own_session
        self._symbols: set[str] = set()
        # By symbol and side: the displayed shares at each price, less those of sweeps on their way.
        self._shown: dict[tuple[str, Side], dict[int, int]] = defaultdict(dict)
        self._sweeps = 0

    def hear(self, report: Report) -> None:
        body = report.body
        if isinstance(body, OrderReport) and body.leaves and body.session != self._own_session:
            self._symbols.add(body.symbol)
        elif isinstance(body, LevelChange):
            levels = self._shown[body.symbol, body.side]
            levels[body.price] = body.size
            if not body.size:
                del levels[body.price]

    def allow_for(self, order: NewOrder) -> None:
        """A sweep that the made-up venues send in any case."""
        assert order.price is not None
        taken = Side.SELL if order.side is Side.BUY else Side.BUY
        self._take(order.symbol, taken, order.price, order.qty)

    def sweeps_before(self, quote: Quote) -> list[NewOrder]:
        """For the displayed shares that the quote would still lock or cross."""
        orders = []
        for taken, price in ((Side.BUY, quote.ask), (Side.SELL, quote.bid)):
            if price and quote.symbol in self._symbols:
                shown = sum(self._shown[quote.symbol, taken].values())
                if shares := self._take(quote.symbol, taken, price, shown):
                    self._sweeps += 1
                    orders.append(sweep(f"X{self._sweeps}", quote, taken, shares + _ALLOWANCE))
        return orders

    def _take(self, symbol: str, side: Side, limit: int, most: int) -> int:
        levels, sign, shares = self._shown[symbol, side], 1 if side is Side.BUY else -1, 0
        for price in sorted(levels, reverse=side is Side.BUY):
            if sign * price >= sign * limit:
                taken = min(levels[price], most - shares)
                levels[price] -= taken
                shares += taken
        return shares
