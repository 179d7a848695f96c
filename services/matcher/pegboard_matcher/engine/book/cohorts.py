"""A cohort is the hidden orders of one side that the market prices alike."""

from typing import Final, final

from pegboard_core.model.messages import OrderType
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.anchor import Anchor
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, View
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.seniority import Seniority
from pegboard_matcher.engine.order_types import Discretion

CohortKey = tuple[OrderType, int, bool, bool, bool, int]

# An offset so high that only the cap holds the price.
_ANY_OFFSET: Final = BEYOND >> 2


def cohort_key(order: Order, view: View) -> CohortKey:
    limit = limit_off_mpv(order, view)
    offset = 0 if limit == BEYOND else order.offset
    return order.kind.type, offset, order.short, order.trades_now(), order.at_midpoint, limit


def limit_off_mpv(order: Order, view: View) -> int:
    """A limit that a change of tick has left off the MPV has a cohort of its own. It can lie
    between an offer and one MPV below it, and then no cap that others share gives its price."""
    return BEYOND if order.limit in (BEYOND, view.on_mpv(order.limit)) else order.limit


@final
class Cohort:
    def __init__(self, founder: Order, view: View, founded: int) -> None:
        self.key = cohort_key(founder, view)
        self.kind = founder.kind
        self.short = founder.short
        self.trades_now = founder.trades_now()
        self.at_midpoint = founder.at_midpoint
        self._limit = limit_off_mpv(founder, view)
        # Pegs of every offset share a cohort, and the ladder's anchor prices each of them.
        self.anchored = self.kind.may_have_offset and self._limit == BEYOND
        self._offset = _ANY_OFFSET if self.anchored else founder.offset
        self.ladder = Ladder(BEYOND, Anchor(view.sign) if self.anchored else None)
        self.founded = founded
        self.seniority = Seniority() if self.anchored else None
        # These, like the ladder's cap, hold for an order with no limit and the highest offset.
        self.price = NOWHERE
        self.discretion = NOWHERE
        self.recheck_reach = NOWHERE
        self.idle: Reason | None = None
        # The most that it would pay to meet an active order.
        self.stretch = NOWHERE
        # Its orders above the cap are known to rank by entry, among those of any cohort with them.
        self.in_turn = True
        self.follow(view, 0)

    def follow(self, view: View, stamp: int) -> None:
        """Reprice every order of the cohort, at a cost that does not grow with their number."""
        kind = self.kind
        self.price = pricing.hidden_price(kind, self._offset, self.short, self._limit, view)
        if self.anchored:
            anchor = pricing.anchor(kind, view) if view.two_sided() else 0
            self.ladder.move_anchor(anchor, self.price, view.listing, stamp)
        elif not kind.fixed and self.price != self.ladder.cap.price:
            self.in_turn = True
            self.ladder.move_cap(self.price, stamp)
        if kind.discretion is not Discretion.NONE:
            self.discretion = pricing.discretionary_price(kind, self.short, self._limit, view)
        self.idle = pricing.why_idle(kind, view)
        self.stretch = self.ladder.cap.price
        if self.idle is not None:
            self.stretch = NOWHERE
        elif self.discretion > self.stretch and not view.unstable():
            self.stretch = self.discretion
        self.recheck_reach = NOWHERE
        if self._may_recheck(view):
            self.recheck_reach = pricing.reach(
                kind, self._offset, self.short, False, self._limit, view
            )

    def seniority_of(self, order: Order) -> int:
        return self.founded if self.seniority is None else self.seniority.since[order.offset]

    def _may_recheck(self, view: View) -> bool:
        """11.230(a)(4)(D)."""
        kind = self.kind
        if self.idle is not None or kind.retail_only or view.crossed():
            return False
        if kind.type is OrderType.PRIMARY_PEG and not view.listing.rules.primary_peg_recheck:
            return False
        return kind.discretion is Discretion.NONE or not view.unstable()
