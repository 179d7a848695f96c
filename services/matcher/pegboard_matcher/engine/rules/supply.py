"""Tells from totals, without meeting each part, that a walk cannot trade as much as it must.

Each answer errs only towards "it may", and then the walk itself decides.
"""

from typing import final

from mypy_extensions import i64

from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.line import Sieve
from pegboard_matcher.engine.book.market import BEYOND
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.book.tuning import TUNING


@final
class Meetable(Sieve):
    """Leaves out the parts that a walk would pass over. Its shares only fall as it goes."""

    def __init__(self, shares: int, held_after: int) -> None:
        self.shares: i64 = shares
        # A minimum that entered after this is held back beyond the walk's reach.
        self.held_after: i64 = held_after

    def wants(self, group: Group, ladder: Ladder) -> bool:
        return self.meets(group)

    def meets(self, group: Group) -> bool:
        if group.least_minimum > self.shares:
            return False
        return group.free_shares > 0 or group.first_entry <= self.held_after


@final
class Supply:
    """The shares that an active order could trade with, in whatever order it met them: those
    within its reach, that are not its owner's, and whose minimum it meets at its full size."""

    def __init__(self, contra: BookSide, retail: bool) -> None:
        self._contra = contra
        self._retail = retail
        self._floor = 0
        self._shares = 0
        self._owner = ""
        # What has yet to be found: shares in all, and shares in one part.
        self._need = 0
        self._each = 0
        # How many more groups it will look in for that one part. Among scattered sizes it could
        # be all of them, whereas the walk stops at the first part that is too small.
        self._patience = 0

    def may_give(self, reach: int, shares: int, owner: str, need: int, each: int) -> bool:
        self._floor, self._shares, self._owner = -reach, shares, owner
        self._need, self._each = max(need, 1), each
        self._patience = TUNING.few * TUNING.branches
        contra = self._contra
        if self._is_found_on(contra.displayed):
            return True
        for cohort in contra.cohorts:
            is_open = self._retail or not cohort.kind.retail_only
            reached = is_open and cohort.stretch >= -reach
            if reached and self._is_found_on(cohort.ladder):
                return True
        return False

    def _is_found_on(self, ladder: Ladder) -> bool:
        if ladder.highest() >= self._floor:
            for group in ladder.groups(self._floor):
                if self._is_found_in(group, ladder):
                    return True
        return False

    def _is_found_in(self, group: Group, ladder: Ladder) -> bool:
        if self._need <= 0:
            self._patience -= 1
            if not self._patience:
                return True
        if group.least_minimum_without(self._owner) > self._shares:
            return False
        if ladder.top(group) < self._floor:
            return False
        if self._may_own_some(group):
            if group.queue is not None and group.greatest_minimum <= self._shares:
                return self._count(group.queue.shares_without(self._owner), group.largest)
        elif ladder.bottom(group) >= self._floor:
            if group.greatest_minimum <= self._shares:
                return self._count(group.shares, group.largest)
            if group.least_set_minimum > self._shares:
                return self._count(group.free_shares, min(group.largest, group.free_shares))
        for child in group.children:  # noqa: SIM110
            if self._is_found_in(child, ladder):
                return True
        return False

    def _may_own_some(self, group: Group) -> bool:
        return self._owner != "" and group.owned and group.least_of_others != BEYOND

    def _count(self, shares: int, largest: int) -> bool:
        self._need -= shares
        if largest >= self._each:
            self._each = 0
        return self._need <= 0 and not self._each
