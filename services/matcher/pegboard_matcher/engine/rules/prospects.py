"""Leaves out of a Book Recheck the orders that are sure to trade nothing.

That changes no result. It keeps thousands of blocked orders from each being tried after every
input.
"""

from typing import final

from pegboard_matcher.engine.book import earlier
from pegboard_matcher.engine.book.cohorts import Cohort
from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.line import Line, Sieve
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules.forecast import most_traded
from pegboard_matcher.engine.rules.supply import Meetable, Supply


def has_no_news(side: BookSide, contra: BookSide) -> bool:
    """Whether each of this side's rechecks that failed last time would fail as it did then."""
    return contra.changes.arrival is None and side.changes.only_arrivals_matter(contra.changes)


@final
class Prospects(Sieve):
    def __init__(self, side: BookSide, contra: BookSide) -> None:
        self._side = side
        self._contra = contra
        self._only_arrivals = side.changes.only_arrivals_matter(contra.changes)
        self._supply = Supply(contra, False)

    def wants(self, group: Group, ladder: Ladder) -> bool:
        """It asks whether an order with the best of each of the group's terms could trade."""
        cohort = self._cohort_of(ladder)
        reach = min(cohort.recheck_reach, ladder.top(group))
        if self._only_arrivals and not self._meets_arrival(group, reach):
            return False
        if not self._may_be_supplied(group, reach):
            return False
        least_reach = min(cohort.recheck_reach, ladder.bottom(group))
        if not group.free_shares:
            held = self._held_back_to(group, ladder)
            if held < reach and not self._may_be_supplied(group, held):
                return False
            if least_reach == reach and self._all_fall_short(group, reach):
                return False
        if cohort.trades_now and not group.least_each:
            return True
        first = self._first_met(group, reach)
        if first is None or not _stops_at(first, group, cohort):
            return True
        # Only those that fall short of it are left, and they can meet only discretion.
        short = -first.price() - 1
        return least_reach <= short and self._may_be_supplied(group, short)

    def _meets_arrival(self, group: Group, reach: int) -> bool:
        """A walk that traded nothing still does if it passes over the one new part, or stops."""
        own, part = self._side.changes.arrival, self._contra.changes.arrival
        if own is not None and group.first_entry <= own.order.entry <= group.last_entry:
            return True
        if part is None or reach < -part.queue.limit or group.largest < part.order.minimum():
            return False
        return group.owned or group.least_each <= part.qty

    def _may_be_supplied(self, group: Group, reach: int) -> bool:
        """For the owner of the least minimum, and then for all the others."""
        supply, shares, owner = self._supply, group.largest, group.least_owner
        if not group.owned:
            return supply.may_give(reach, shares, "", group.least_minimum, group.least_each)
        need = 0 if group.each_may_fall else group.least_minimum
        if supply.may_give(reach, shares, owner, need, 0):
            return True
        if group.least_of_others == BEYOND:
            return False
        return supply.may_give(reach, shares, "", group.least_of_others, group.least_each)

    def _all_fall_short(self, group: Group, reach: int) -> bool:
        """If the largest would trade less than the least minimum, then each has the shares for
        the parts that the largest takes, and passes over the same others."""
        owner = group.sole_owner()
        if group.shares == group.largest or (group.owned and not owner):
            return False
        traded = most_traded(self._side, self._contra, reach, group.largest, owner)
        return traded < group.least_minimum

    def _held_back_to(self, group: Group, ladder: Ladder) -> int:
        """By an order that all of these minimums pass over, so that no walk uses it up."""
        above = -min(ladder.cap.price, ladder.bottom(group))
        unmet = group.largest + 1
        return -earlier.best_price_before(self._contra, group.first_entry, above, None, unmet)

    def _first_met(self, group: Group, reach: int) -> Part | None:
        """The part that every order of the group meets first if it gets that far, if there is one.
        A part with a minimum is not that, since an order may pass over it."""
        contra = self._contra
        hidden = Line(-reach, True)
        hidden.sieve = Meetable(group.largest, BEYOND)
        for cohort in contra.cohorts:
            ladder = cohort.ladder
            if cohort.idle is None and not cohort.kind.retail_only and ladder.cap.price >= -reach:
                hidden.add(ladder)
        shown = contra.displayed.best_limit
        part = hidden.take(shown + 1)
        if part is None and shown != NOWHERE:
            return contra.displayed.queues[-1].first
        return None if part is None or part.order.min_qty else part

    def _cohort_of(self, ladder: Ladder) -> Cohort:
        first = ladder.queues[0].first
        assert first is not None
        return self._side.cohort_of(first.order)


def _stops_at(part: Part, group: Group, cohort: Cohort) -> bool:
    """Two of the reasons of `Walk._why_stop`."""
    return part.qty < group.least_each or (part.order.is_post_only() and not cohort.trades_now)
