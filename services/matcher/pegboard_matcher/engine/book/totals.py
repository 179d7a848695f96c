"""What is known of several resting parts at once, so that a search can pass them all."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64, mypyc_attr

from pegboard_matcher.engine.book.market import BEYOND

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.queues import Part


@mypyc_attr(acyclic=True)
class Totals:
    """No figure depends on a price, so a quote changes none."""

    def __init__(self) -> None:
        self.shares: i64 = 0
        self.largest: i64 = 0
        self.low_limit: i64 = 0
        self.high_limit: i64 = 0
        self.low_offset: i64 = 0
        self.high_offset: i64 = 0
        self.first_entry: i64 = 0
        self.last_entry: i64 = 0
        # Of whole queues only: no part has an earlier time than this.
        self.first_stamp: i64 = 0
        # The latest move of the cap after which a part joined with a time from before it.
        self.backdated: i64 = 0
        # The shares that have no minimum, and the least minimum of the rest.
        self.free_shares: i64 = 0
        self.least_set_minimum: i64 = 0
        self.greatest_minimum: i64 = 0
        # The least minimum of all, its `Order.owner`, and the least of any other owner.
        self.least_minimum: i64 = 0
        self.least_owner = ""
        self.least_of_others: i64 = 0
        # Whether any part has an owner.
        self.owned = False
        # The least that any of them, as an active order, must find in each resting part.
        self.least_each: i64 = 0
        # Whether self-trade prevention, by taking shares from one of them, could lower that.
        self.each_may_fall = False

    def sole_owner(self) -> str:
        return self.least_owner if self.least_of_others == BEYOND else ""

    def least_minimum_without(self, owner: str) -> int:
        """Among the parts with which this owner may trade."""
        return self.least_of_others if owner and owner == self.least_owner else self.least_minimum

    def describe(self, part: Part) -> None:
        order = part.order
        minimum = min(order.min_qty, part.qty)
        self.shares = self.largest = part.qty
        self.low_limit = self.high_limit = part.queue.limit
        self.low_offset = self.high_offset = part.queue.offset
        self.first_entry = self.last_entry = order.entry
        self.backdated = part.backdated()
        self.free_shares = 0 if minimum else part.qty
        self.least_set_minimum = minimum or BEYOND
        self.least_minimum = self.greatest_minimum = minimum
        self.least_owner = order.owner()
        self.least_of_others = BEYOND
        self.owned = self.least_owner != ""
        self.least_each = minimum if order.needs_each_to_meet_minimum() else 0
        self.each_may_fall = self.owned and self.least_each > 0

    def start_with(self, other: Totals) -> None:
        self.shares, self.largest = other.shares, other.largest
        self.low_limit, self.high_limit = other.low_limit, other.high_limit
        self.low_offset, self.high_offset = other.low_offset, other.high_offset
        self.first_entry, self.last_entry = other.first_entry, other.last_entry
        self.first_stamp, self.backdated = other.first_stamp, other.backdated
        self.free_shares, self.least_set_minimum = other.free_shares, other.least_set_minimum
        self.least_minimum, self.greatest_minimum = other.least_minimum, other.greatest_minimum
        self.least_owner, self.least_of_others = other.least_owner, other.least_of_others
        self.owned = other.owned
        self.least_each, self.each_may_fall = other.least_each, other.each_may_fall

    def include(self, other: Totals) -> None:
        self.shares += other.shares
        self.largest = max(self.largest, other.largest)
        self.low_limit = min(self.low_limit, other.low_limit)
        self.high_limit = max(self.high_limit, other.high_limit)
        self.low_offset = min(self.low_offset, other.low_offset)
        self.high_offset = max(self.high_offset, other.high_offset)
        self.first_entry = min(self.first_entry, other.first_entry)
        self.last_entry = max(self.last_entry, other.last_entry)
        self.first_stamp = min(self.first_stamp, other.first_stamp)
        self.backdated = max(self.backdated, other.backdated)
        self.free_shares += other.free_shares
        self.least_set_minimum = min(self.least_set_minimum, other.least_set_minimum)
        self.greatest_minimum = max(self.greatest_minimum, other.greatest_minimum)
        self.owned = self.owned or other.owned
        self.each_may_fall = self.each_may_fall or other.each_may_fall
        self.least_each = min(self.least_each, other.least_each)
        if not self.owned or other.least_owner == self.least_owner:
            self.least_of_others = min(self.least_of_others, other.least_of_others)
        elif other.least_minimum < self.least_minimum:
            self.least_of_others = min(self.least_minimum, other.least_of_others)
            self.least_owner = other.least_owner
        else:
            self.least_of_others = min(self.least_of_others, other.least_minimum)
        self.least_minimum = min(self.least_minimum, other.least_minimum)
