"""Sweeps of a live book that has orders which the made-up traders did not send, and cannot know."""

from collections import Counter, defaultdict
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
        # By symbol and side: the displayed shares at each price, and the shares being swept.
        self._shown: dict[tuple[str, Side], dict[int, int]] = defaultdict(dict)
        self._swept: Counter[tuple[str, Side]] = Counter()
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

    def forget_sweeps(self) -> None:
        """Call it once `hear` has had time to show what they did. A halt may have stopped them."""
        self._swept.clear()

    def allow_for(self, order: NewOrder) -> None:
        """A sweep that the made-up venues send in any case."""
        self._swept[order.symbol, Side.SELL if order.side is Side.BUY else Side.BUY] += order.qty

    def sweeps_before(self, quote: Quote) -> list[NewOrder]:
        """For the displayed shares that the quote would still lock or cross."""
        orders = []
        for side, sign, away in ((Side.BUY, 1, quote.ask), (Side.SELL, -1, quote.bid)):
            if away and quote.symbol in self._symbols:
                levels = self._shown[quote.symbol, side].items()
                shown = sum(size for price, size in levels if sign * price >= sign * away)
                if (shares := shown - self._swept[quote.symbol, side]) > 0:
                    self._swept[quote.symbol, side] = shown
                    self._sweeps += 1
                    orders.append(sweep(f"X{self._sweeps}", quote, side, shares + _ALLOWANCE))
        return orders
