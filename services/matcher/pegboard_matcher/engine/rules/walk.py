"""Plans an active order's walk through the other side, 11.230(a)(4), and changes nothing.

A new order, a recheck and Trade Now all make this plan, and `execution` carries it out.
"""

from typing import final

from mypy_extensions import mypyc_attr

from pegboard_core.model import reasons
from pegboard_core.model.messages import Liquidity, Tif
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.cohorts import Cohort
from pegboard_matcher.engine.book.market import BEYOND
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part, Queue, merged
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules import fees, self_trade


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Step:
    """A trade with a resting part or, if `qty` is 0, the shares lost to prevent a self-trade."""

    def __init__(self, part: Part, price: int, qty: int) -> None:
        self.part = part
        # Signed for the active order.
        self.price = price
        self.qty = qty
        self.active_loses = 0
        self.resting_loses = 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Walk:
    """`role` is REMOVED for a new order, RECHECK for a resting one, and TRADE_NOW for a Post Only
    order that goes through the hidden orders at its limit to be taken by them."""

    def __init__(self, book: Book, order: Order, shares: int, reach: int, role: Liquidity) -> None:
        self.order = order
        # Even with no limit, it stops short of the parked orders.
        self.reach = min(reach, BEYOND - 1)
        self.role = role
        self.steps: list[Step] = []
        self.traded = 0
        self.stopped_by: Reason | None = None
        self.stopped_at: Part | None = None
        # Kept for a witness only.
        self.passed_over: list[tuple[Part, Reason]] | None = (
            None if book.context.witness is None else []
        )
        self._book = book
        self._contra = book.side(-order.sign)
        # As the plan would leave them: the active shares, and the whole order's.
        self._shares = shares
        self._leaves = order.leaves
        # Resting orders whose hidden shares the plan uses up: True if it cancels the whole order.
        self._gone: dict[int, bool] | None = None

    def plan(self) -> None:
        contra = self._contra
        floor = -self.reach
        price = contra.best_price_below(BEYOND)
        while price >= floor and self._meet_all_at(price):
            price = contra.best_price_below(price)
        if price < floor and contra.cohorts and self.role is not Liquidity.TRADE_NOW:
            self._meet_discretion()
        shortfall = self._shortfall()
        witness = self._book.context.witness
        if shortfall is not None:
            if witness is not None:
                witness.falling_short(self._book, self, shortfall)
            self.steps = []
            self.traded = 0
            self.stopped_by = self.stopped_by or shortfall
        if witness is not None:
            witness.planned(self._book, self)

    def _shortfall(self) -> Reason | None:
        """A walk that falls short of its `fok` or its minimum does nothing at all."""
        order = self.order
        if order.terms.tif is Tif.FOK and self.traded < order.leaves:
            return reasons.NOT_WHOLE
        if self.traded < order.minimum() and not order.needs_each_to_meet_minimum():
            return reasons.MINIMUM
        return None

    def _meet_all_at(self, price: int) -> bool:
        """Priority, 11.220(a)(1): displayed, then hidden, each by time. False ends the walk."""
        level = None if self.role is Liquidity.TRADE_NOW else self._contra.displayed.find(price)
        part = None if level is None else level.first
        while part is not None:
            if not self._meet(part, -price):
                return False
            part = part.behind
        if not self._contra.cohorts or (self.role is Liquidity.TRADE_NOW and price != -self.reach):
            return True
        queues: list[Queue] = []
        for cohort in self._contra.cohorts:
            self._gather(queues, cohort.ladder.at_price(price), self._why_passed(cohort))
        return self._meet_in_time_order(queues, -price)

    def _meet_discretion(self) -> None:
        """11.190(b)(8), (10) and (16): last come the pegs that can stretch to the reach."""
        floor = -self.reach
        queues: list[Queue] = []
        for cohort in self._contra.cohorts:
            if cohort.price < floor <= cohort.discretion:
                suspended = reasons.UNSTABLE if self._contra.view.unstable() else None
                self._gather(queues, cohort.ladder.at_or_above(floor), suspended)
        self._meet_in_time_order(queues, self.reach)

    def _why_passed(self, cohort: Cohort) -> Reason | None:
        if cohort.idle is not None:
            return cohort.idle
        if cohort.kind.retail_only and not self.order.terms.retail:
            return reasons.RETAIL_ONLY
        if self.role is Liquidity.TRADE_NOW and not cohort.trades_now:
            return reasons.NO_TRADE_NOW
        return None

    def _gather(self, into: list[Queue], queues: list[Queue], passed: Reason | None) -> None:
        """Keep the queues that are worth meeting one part at a time."""
        for queue in queues:
            if passed is None and (
                queue.least_minimum <= self._shares or self.passed_over is not None
            ):
                into.append(queue)
            elif passed is not None and self.passed_over is not None:
                self.passed_over.extend([(part, passed) for part in queue.parts()])

    def _meet_in_time_order(self, queues: list[Queue], price: int) -> bool:
        if queues:
            for part in merged(queues, False):
                if not self._meet(part, price):
                    return False
        return True

    def _meet(self, part: Part, price: int) -> bool:
        """11.220(a)(5): if the resting order cannot trade it is passed over, and if the active one
        cannot, the walk stops. False ends the walk."""
        resting = part.order
        if self._gone is not None and self._gone.get(resting.order_id):
            return True
        if resting.min_qty:
            if self._shares < resting.minimum():
                return self._pass_over(part, reasons.MINIMUM)
            price = max(price, -held_back_to(part, self._book.side(self.order.sign), None))
            if price > self.reach:
                return self._pass_over(part, reasons.HELD_BACK)
        self.stopped_by = self._why_stop(part, price)
        if self.stopped_by is not None:
            self.stopped_at = part
            return False
        if self_trade.applies(self.order, resting):
            return self._prevent(part, price)
        qty = min(self._shares, part.qty)
        self.steps.append(Step(part, price, qty))
        self.traded += qty
        self._shares -= qty
        self._leaves -= qty
        if self.order.min_qty and not part.displayed():
            self._use_up(resting, False)
        return self._shares > 0 and not self.order.cancels_remainder(self._leaves)

    def _why_stop(self, part: Part, price: int) -> Reason | None:
        order = self.order
        if order.min_qty:
            if order.needs_each_to_meet_minimum() and part.qty < min(order.min_qty, self._leaves):
                return reasons.MINIMUM
            if order.hidden is not None and price > held_back_to(
                order.hidden, self._contra, self._gone
            ):
                return reasons.HELD_BACK
        if self.role is Liquidity.RECHECK:
            if part.order.is_post_only() and not order.trades_now():
                return reasons.NO_TRADE_NOW
        elif self.role is Liquidity.REMOVED:
            schedule = self._book.context.settings.fees
            if order.is_post_only() and not fees.worth_taking(schedule, order.limit - price):
                return reasons.FEE_TEST
            if order.terms.retail and not self._retail_may_take(part, price):
                return reasons.NOT_MIDPOINT
        return None

    def _retail_may_take(self, part: Part, price: int) -> bool:
        """11.232(a)(2), as it stood before SR-IEX-2022-04."""
        listing = self._book.listing
        return (
            not listing.rules.retail_needs_midpoint
            or price == self._book.side(self.order.sign).view.midpoint
            or (part.displayed() and part.qty < listing.round_lot)
        )

    def _prevent(self, part: Part, price: int) -> bool:
        step = Step(part, price, 0)
        step.active_loses, step.resting_loses = self_trade.losses(
            self.order, self._leaves, part.order
        )
        self.steps.append(step)
        self._shares -= min(self._shares, step.active_loses)
        self._leaves -= step.active_loses
        self._use_up(part.order, True)
        return self._shares > 0

    def _use_up(self, resting: Order, canceled: bool) -> None:
        if self._gone is None:
            self._gone = {}
        self._gone[resting.order_id] = canceled

    def _pass_over(self, part: Part, reason: Reason) -> bool:
        part.queue.tried(1)
        if self.passed_over is not None:
            self.passed_over.append((part, reason))
        return True


def held_back_to(part: Part, contra: BookSide, gone: dict[int, bool] | None) -> int:
    """11.190(b)(11)(G)(iv)(b): a posted minimum never trades above an earlier hidden sell that
    still rests below its price. Gives the lowest such price, or BEYOND."""
    lowest = BEYOND
    for cohort in contra.cohorts:
        queues = cohort.ladder.queues
        for place in range(len(queues) - 1, -1, -1):
            price = -queues[place].price()
            if price >= min(part.price(), lowest):
                break
            if _holds_earlier(queues[place], part.order.entry, gone):
                lowest = price
    return lowest


def _holds_earlier(queue: Queue, entry: int, gone: dict[int, bool] | None) -> bool:
    part = queue.first
    while part is not None and (part.order.entry < entry or not queue.in_entry_order):
        if part.order.entry < entry and (gone is None or part.order.order_id not in gone):
            return True
        part = part.behind
    return False
