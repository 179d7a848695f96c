"""Whether a repricing pass can have freed a blocked book.

A recheck only compares prices, and times. So it fails as before if every price that can take part
is still above, at or below the same others, and orders at one price are still in the same turn.
"""

from itertools import pairwise
from typing import final

from pegboard_matcher.engine.book.cohorts import Cohort
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.order_types import Discretion


@final
class _Stance:
    """How far a cohort's best order rests, stretches and reaches. A move above it is none."""

    def __init__(self, cohort: Cohort) -> None:
        ladder = cohort.ladder
        highest = ladder.highest()
        self.cohort = cohort
        self.price = min(highest, ladder.cap.price)
        self.stretch = min(highest, cohort.stretch)
        self.reach = min(highest, cohort.recheck_reach)
        self.moved_at = ladder.cap.moved_at
        self.in_turn = cohort.in_turn

    def extent(self) -> int:
        return max(self.price, max(self.stretch, self.reach))

    def differs(self, other: "_Stance") -> bool:
        if self.cohort.anchored and self.moved_at != other.moved_at:
            return True
        return (self.price, self.stretch, self.reach) != (other.price, other.stretch, other.reach)


_Pairs = list[tuple[_Stance, _Stance]]


@final
class Motion:
    """Make it before the cohorts follow the market, and call `conclude` after."""

    def __init__(self, bids: BookSide, asks: BookSide) -> None:
        self._bids, self._asks = bids, asks
        self._buys = [_Stance(cohort) for cohort in bids.cohorts]
        self._sells = [_Stance(cohort) for cohort in asks.cohorts]
        self._midpoints = bids.midpoint, asks.midpoint

    def conclude(self) -> None:
        bids, asks = self._bids, self._asks
        buys = [(before, _Stance(before.cohort)) for before in self._buys]
        sells = [(before, _Stance(before.cohort)) for before in self._sells]
        bid_zone, ask_zone = -_extent(sells, asks), -_extent(buys, bids)
        bids.changes.widen(bid_zone)
        asks.changes.widen(ask_zone)
        if not self._keeps_order(_within(buys, bid_zone), _within(sells, ask_zone)):
            bids.changes.repriced()
            asks.changes.repriced()

    def _keeps_order(self, buys: _Pairs, sells: _Pairs) -> bool:
        bids, asks = self._bids, self._asks
        # Each price before and after, signed for a buy.
        prices = [(NOWHERE, NOWHERE), (BEYOND, BEYOND)]
        moved = False
        if bids.view.listing.rules.recheck_needs_midpoint:
            prices += [(self._midpoints[0], bids.midpoint), (-self._midpoints[1], -asks.midpoint)]
            moved = self._midpoints != (bids.midpoint, asks.midpoint)
        for before, after in buys + sells:
            moved = moved or before.differs(after)
        if not moved:
            return True
        ladders = [(1, bids.displayed), (-1, asks.displayed)]
        for sign, pairs in ((1, buys), (-1, sells)):
            if not _keeps_turns(pairs):
                return False
            for before, after in pairs:
                ladders.append((sign, before.cohort.ladder))
                prices.append((sign * before.price, sign * after.price))
                prices.append((sign * before.stretch, sign * after.stretch))
                prices.append((sign * before.reach, sign * after.reach))
        prices = sorted(set(prices))
        for low, high in pairwise(prices):
            if low[0] == high[0] or low[1] >= high[1]:
                return False
        return not any(old != new and _meets_limit(old, new, ladders) for old, new in prices)


def _extent(pairs: _Pairs, side: BookSide) -> int:
    best = side.displayed.best_limit
    for before, after in pairs:
        best = max(best, max(before.extent(), after.extent()))
    return best


def _within(pairs: _Pairs, zone: int) -> _Pairs:
    return [pair for pair in pairs if max(pair[0].extent(), pair[1].extent()) >= zone]


def _keeps_turns(pairs: _Pairs) -> bool:
    """Orders that move together rank by entry, so they must have ranked so already. Rivals are
    the cohorts at one price, and all those with discretion."""
    last_moves: dict[int, int] = {}
    for before, after in pairs:
        moved = before.price != after.price
        if before.cohort.anchored or (moved and not before.in_turn):
            return False
        last_move = before.moved_at if moved else -1
        if last_moves.setdefault(before.price, last_move) != last_move:
            return False
        has_discretion = before.cohort.kind.discretion is not Discretion.NONE
        if has_discretion and last_moves.setdefault(BEYOND + 1, last_move) != last_move:
            return False
    return True


def _meets_limit(old: int, new: int, ladders: list[tuple[int, Ladder]]) -> bool:
    for sign, ladder in ladders:
        low, high = min(sign * old, sign * new), max(sign * old, sign * new)
        if ladder.place(low) != ladder.place(high + 1):
            return True
    return False
