# Compiled by mypyc.
"""Finds the hidden orders that rest at a price or better, without visiting the others."""

from typing import Final, final

from pegboard.audit.rules.orders import NO_LIMIT, Hidden, Order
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
        while self._ladder < len(self._ladders):
            ladder = self._ladders[self._ladder]
            wanted = self._with_retail or ladder.kind is not OrderType.RETAIL_LIQUIDITY
            self._depth += 1
            if wanted and self._depth <= len(ladder.orders):
                order = ladder.orders[-self._depth]
                if self._highest_from(order) >= self._least:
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

    def _highest_from(self, order: Order) -> int:
        """How high this order, and those below it on its ladder, may rest."""
        view = self._view
        rank = min(view.peg(order, False), NO_LIMIT if order.has_offset else order.rank)
        # A limit that a change of MPV has left off the grid can rest above a higher one that slid.
        return min(rank, view.far) if self._exhaustive else view.slid(order, rank)
