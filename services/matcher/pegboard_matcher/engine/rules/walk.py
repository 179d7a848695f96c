"""Plans an active order's walk through the other side, 11.230(a)(4), and changes nothing.

A new order, a recheck and Trade Now all make this plan, and `execution` carries it out.
"""

from typing import final

from mypy_extensions import mypyc_attr

from pegboard_core.model import reasons
from pegboard_core.model.messages import Liquidity, Tif
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import earlier
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.cohorts import Cohort
from pegboard_matcher.engine.book.line import Line
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.rules import fees, self_trade
from pegboard_matcher.engine.rules.forecast import most_traded
from pegboard_matcher.engine.rules.supply import Meetable, Supply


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
        # The hidden parts that are still to be met, and how many parts have been.
        self._line: Line | None = None
        self._met = 0
        # Made when it first passes over a part, so as to pass the like of it in groups.
        self._meetable: Meetable | None = None
        # Its own minimum is not held back below this. It only rises, as parts are used up.
        self._free_to = NOWHERE

    def plan(self) -> None:
        floor = -self.reach
        if self._contra.cohorts:
            self._line_up_hidden()
        if self.role is Liquidity.TRADE_NOW:
            self._meet_hidden_at(floor)
        else:
            price = self._next_price(BEYOND)
            while price >= floor and self._meet_all_at(price):
                price = self._next_price(price)
            if price < floor and self._contra.cohorts:
                self._meet_discretion()
        shortfall = self._shortfall()
        witness = self._book.context.witness
        if shortfall is not None:
            if witness is not None:
                witness.falling_short(self._book, self, shortfall)
            self._contra.turns.wasted += self._met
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

    def _line_up_hidden(self) -> None:
        floor = -self.reach
        ceiling = floor if self.role is Liquidity.TRADE_NOW else BEYOND
        for cohort in self._contra.cohorts:
            ladder = cohort.ladder
            if min(ladder.cap.price, ladder.highest()) >= floor and not self._why_passed(cohort):
                self._line = self._line or Line(floor, True, ceiling)
                self._line.add(ladder)

    def _next_price(self, price: int) -> int:
        """A witness hears too of the prices at which every order is passed over."""
        if self.passed_over is not None:
            return self._contra.best_price_below(price)
        shown = self._contra.displayed.best_price_below(price)
        return shown if self._line is None else max(shown, self._line.best_price_below(price))

    def _meet_all_at(self, price: int) -> bool:
        """Priority, 11.220(a)(1): displayed, then hidden, each by time. False ends the walk."""
        level = self._contra.displayed.find(price)
        part = None if level is None else level.first
        while part is not None:
            if not self._meet(part, -price):
                return False
            part = part.behind
        return self._meet_hidden_at(price)

    def _meet_hidden_at(self, price: int) -> bool:
        if self.passed_over is not None:
            self.passed_over += self._passed_at(price)
        return self._meet_in_time_order(price, -price)

    def _meet_discretion(self) -> None:
        """11.190(b)(8), (10) and (16): last come the pegs that can stretch to the reach."""
        floor = -self.reach
        self._line = self._meetable = None
        for cohort in self._contra.cohorts:
            if cohort.price < floor <= min(cohort.discretion, cohort.ladder.best_limit):
                if not self._contra.view.unstable():
                    self._line = self._line or Line(floor, False)
                    self._line.add(cohort.ladder)
                elif self.passed_over is not None:
                    for queue in cohort.ladder.at_or_above(floor):
                        self.passed_over += [(part, reasons.UNSTABLE) for part in queue.parts()]
        self._meet_in_time_order(NOWHERE, self.reach)

    def _why_passed(self, cohort: Cohort) -> Reason | None:
        if cohort.idle is not None:
            return cohort.idle
        if cohort.kind.retail_only and not self.order.terms.retail:
            return reasons.RETAIL_ONLY
        if self.role is Liquidity.TRADE_NOW and not cohort.trades_now:
            return reasons.NO_TRADE_NOW
        return None

    def _passed_at(self, price: int) -> list[tuple[Part, Reason]]:
        """The parts at this price whose whole cohort is passed over."""
        contra = self._contra
        passed: list[tuple[Part, Reason]] = []
        for cohort in contra.cohorts:
            why = self._why_passed(cohort)
            if why is not None:
                for queue in cohort.ladder.at_price(price):
                    passed += [(part, why) for part in queue.parts()]
        return sorted(passed, key=_by_seniority)

    def _meet_in_time_order(self, resting_price: int, price: int) -> bool:
        line = self._line
        while line is not None and (part := line.take(resting_price)) is not None:
            if not self._meet(part, price):
                return False
            if self._meetable is not None:
                self._meetable.shares = self._shares
        return True

    def _meet(self, part: Part, price: int) -> bool:
        """11.220(a)(5): if the resting order cannot trade it is passed over, and if the active one
        cannot, the walk stops. False ends the walk."""
        resting = part.order
        self._met += 1
        if self._met == TUNING.few and self.passed_over is None and self._is_in_vain():
            return False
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
            if order.hidden is not None and price > self._free_to:
                self._free_to = held_back_to(order.hidden, self._contra, self._gone)
                if price > self._free_to:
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
        if step.active_loses and self.order.terms.tif is Tif.FOK and self.passed_over is None:
            return False  # it can no longer fill whole
        return self._shares > 0

    def _use_up(self, resting: Order, canceled: bool) -> None:
        if self._gone is None:
            self._gone = {}
        self._gone[resting.order_id] = canceled

    def _pass_over(self, part: Part, reason: Reason) -> bool:
        if self.passed_over is not None:
            self.passed_over.append((part, reason))
        elif self._meetable is None and self._line is not None:
            held_after = BEYOND
            # A peg that stretches rests short of the reach, so fewer orders hold it back.
            if part.price() >= -self.reach:
                held_after = earlier.first_entry_above(self._book.side(self.order.sign), self.reach)
            self._line.sieve = self._meetable = Meetable(self._shares, held_after)
        return True

    def _is_in_vain(self) -> bool:
        """Whether a long walk is sure to fall short, or as a recheck to trade nothing."""
        order, contra, retail = self.order, self._contra, self.order.terms.retail
        need = 0 if order.needs_each_to_meet_minimum() else order.minimum()
        if order.terms.tif is Tif.FOK:
            need = order.leaves
        elif self.role is Liquidity.RECHECK:
            need = max(need, 1)
        if self.traded >= need:
            return False
        shares = order.leaves if order.hidden is None else order.hidden.qty
        side, owner = self._book.side(order.sign), order.owner()
        if not Supply(contra, retail).may_give(self.reach, shares, owner, need, 0):
            return True
        return not retail and most_traded(side, contra, self.reach, shares, owner) < need


def held_back_to(part: Part, contra: BookSide, gone: dict[int, bool] | None) -> int:
    """11.190(b)(11)(G)(iv)(b): a posted minimum never trades above an earlier hidden sell that
    still rests below its price. Gives the lowest such price, or BEYOND."""
    return -earlier.best_price_before(contra, part.order.entry, -part.price(), gone)


def _by_seniority(passed: tuple[Part, Reason]) -> tuple[int, int]:
    part = passed[0]
    assert part.order.cohort is not None
    return part.order.cohort.seniority_of(part.order), part.queue.limit
