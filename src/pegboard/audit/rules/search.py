# Compiled by mypyc.
"""Finds the hidden orders that rest at a price or better, without visiting the others."""

from typing import Final, final

from pegboard.audit.rules.orders import Hidden, Order
from pegboard.audit.rules.prices import View
from pegboard_core.model.messages import OrderType

# The most orders that one search looks at, so that a crowded book costs no more than a small one.
_LOOKS: Final = 64


@final
class Search:
    """Gives, in no set order, those that `active` could meet. With None, it gives them all."""

    def __init__(self, side: Hidden, view: View, least: int, active: Order | None) -> None:
        self._ladders = side.ladders
        self._view = view
        self._least = least
        self._exhaustive = active is None
        self._with_retail = active is None or active.terms.retail
        self._ladder = 0
        self._depth = 0
        self._looks = 0
        # Where the order that was last given rests.
        self.rank = 0
        self.gave_up = False

    def next(self) -> Order | None:
        ladders = self._ladders
        while self._ladder < len(ladders):
            orders = ladders[self._ladder].orders
            self._depth += 1
            if self._depth <= len(orders):
                order = orders[-self._depth]
                if (order.rank >= self._least or order.has_offset) and self._goes_on_to(order):
                    self._looks += 1
                    if self._looks > _LOOKS:
                        self.gave_up = True
                        return None
                    self.rank = self._view.resting(order)
                    if self.rank >= self._least:
                        return order
                    continue
            self._ladder += 1
            self._depth = 0
        return None

    def _goes_on_to(self, order: Order) -> bool:
        """Whether this order, or one below it on its ladder, may be wanted."""
        if order.terms.type is OrderType.RETAIL_LIQUIDITY and not self._with_retail:
            return False
        view = self._view
        rank = view.peg(order, False)
        if rank < self._least:
            return False
        # A limit that a change of MPV has left off the grid can rest above a higher one that slid.
        if self._exhaustive:
            return view.far >= self._least
        return view.slid(order, rank if order.has_offset else min(rank, order.rank)) >= self._least
