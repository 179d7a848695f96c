"""Why an order did not trade, read from the walks that the engine planned."""

from collections.abc import Iterator
from typing import Final

from pegboard.analysis.explain.places import Note, signed_dollars
from pegboard.analysis.explain.protections import of_collar
from pegboard.analysis.explain.queue import PRIORITY
from pegboard.analysis.explain.words import capital, name_of
from pegboard_core.model import reasons
from pegboard_core.model.messages import Liquidity
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import Order, is_immediate
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.order_types import Discretion
from pegboard_matcher.engine.rules.opening import Interest, away_market
from pegboard_matcher.engine.rules.walk import Step, Walk

_NAMED: Final = 3
# Why two orders do not match. The reason is `owner`'s own.
_CAUSES: Final = {
    "minimum": "{other} does not satisfy the minimum quantity of {owner}, {minimum:,} shares",
    "held_back": "{owner} has a minimum, and may not trade past a hidden order that it crosses",
    "locked": "{owner} cannot trade in a locked market",
    "crossed": "{owner} cannot trade in a crossed market",
    "parked": "{owner} has no price to peg to",
    "retail_only": "{owner} trades only with retail orders",
    "unstable": "the signal marks the quote as unstable, so {owner} has no discretion",
    "self_trade": "they are in one group for self-trade prevention",
    "not_whole": "{owner} is a fok, and cannot fill whole",
    "no_trade_now": "{owner} lacks Trade Now, so it does not take a Post Only order",
    "not_midpoint": "{owner} is retail, and takes only the midpoint and displayed odd lots",
    "fee_test": "{owner} fails the Post Only test: after fees, taking is worth less than posting",
}


class Misses:
    def __init__(self, order: Order) -> None:
        self._order = order
        # A recheck meets the same obstacles after every input, and each is told once.
        self._told: set[tuple[int, str]] = set()
        # The steps that the latest plan lost by falling short.
        self._lost: tuple[Walk, list[Step]] | None = None
        # Its own recheck in the latest pass, if the engine planned one.
        self.recheck: Walk | None = None

    def falling_short(self, walk: Walk) -> None:
        self._lost = walk, [step for step in walk.steps if step.qty]

    def of_walk(self, book: Book, walk: Walk) -> Iterator[Note]:
        order = self._order
        if walk.order is order:
            yield from self._of_own(book, walk)
        elif order.shown is not None or order.hidden is not None:
            same_side = walk.order.sign == order.sign
            note = self._of_rival(book, walk) if same_side else self._of_contra(book, walk)
            if note is not None:
                yield note

    def of_opening(self, book: Book, price: int, unfilled: list[Interest]) -> Iterator[Note]:
        order = self._order
        if not order.leaves or order.limit < order.sign * price:
            return
        if any(one.order is order and one.price >= order.sign * price for one in unfilled):
            why = "the orders ahead of it use up the other side"
        else:
            why = self._part_in_opening(book, unfilled)
        text = f"The opening, at {signed_dollars(price)}, leaves {order.leaves:,} unfilled: {why}."
        yield Note("missed", text, reasons.OPENING.rule, reasons.OPENING.code, price)

    def of_no_opening(self, book: Book, why: Reason, unfilled: list[Interest]) -> Iterator[Note]:
        """Told only if an order on the other side has a limit that meets this one's."""
        order = self._order
        contras = (one for one in book.live_orders() if one.sign != order.sign)
        if not order.leaves or not any(order.limit >= -one.limit for one in contras):
            return
        text = f"The opening makes no trade: {why.meaning}."
        if why is reasons.NO_OVERLAP:
            text += f" {capital(self._part_in_opening(book, unfilled))}."
        yield Note("missed", text, why.rule, why.code)

    def _part_in_opening(self, book: Book, unfilled: list[Interest]) -> str:
        order = self._order
        away = away_market(book.side(order.sign).view)
        ours = [one for one in unfilled if one.order is order]
        if not ours:
            if order.kind.pegged and not away.two_sided():
                return "a peg takes no part while the away market lacks a side"
            return "orders with a minimum, retail liquidity orders and idle pegs take no part"
        best = max(ours, key=lambda one: one.price)
        at = signed_dollars(best.price)
        if best.price == order.limit:
            return f"it takes part at its limit, {at}"
        rested_hidden = best.part is not None and not best.displayed
        constrained = rested_hidden and book.context.rules.opening_midpoint_constraint
        if constrained and best.price == away.midpoint:
            at += ", the midpoint, by the Midpoint Price Constraint"
        elif _is_collar(book, order, best.price):
            at += ", the end of the collar"
        return f"it takes part only at {at}"

    def _of_own(self, book: Book, walk: Walk) -> Iterator[Note]:
        order, lost = self._order, self._lost_by(walk)
        obstacles = [(part.order, part.order, why) for part, why in walk.passed_over or []]
        obstacles += [(s.part.order, order, reasons.SELF_TRADE) for s in walk.steps if not s.qty]
        if walk.stopped_at is not None and walk.stopped_by is not None:
            obstacles.append((walk.stopped_at.order, order, walk.stopped_by))
        for resting, owner, why in obstacles:
            if self._is_new(resting, why) or walk.role is not Liquidity.RECHECK:
                yield self._no_match(resting, owner, why)
        if lost and walk.stopped_by is not None:
            are_new = [self._is_new(step.part.order, walk.stopped_by) for step in lost]
            if any(are_new) or walk.role is not Liquidity.RECHECK:
                yield self._short(walk, lost)
        elif walk.role is Liquidity.REMOVED and walk.stopped_at is None:
            gone = walk.traded + sum(step.active_loses for step in walk.steps)
            if gone < order.leaves:
                yield from self._without_discretion(book, walk)
                if is_immediate(order.terms):
                    yield self._out_of_reach(book, walk, bool(obstacles or walk.steps))

    def _without_discretion(self, book: Book, walk: Walk) -> Iterator[Note]:
        """Told only if the other side has shares that its discretion would have reached."""
        order, view = self._order, book.side(self._order.sign).view
        if not pricing.loses_discretion_when_active(order.kind, view):
            return
        stable = pricing.discretionary_price(order.kind, order.short, order.limit, view)
        price = -book.side(-order.sign).furthest(False)
        if walk.reach < price <= stable:
            why = self._cause(order, order, reasons.UNSTABLE)
            text = f"It does not reach the shares at {signed_dollars(price)}: {why}."
            yield Note("missed", text, order.kind.accepted.rule, reasons.UNSTABLE.code, price)

    def _of_contra(self, book: Book, walk: Walk) -> Note | None:
        order, active, lost = self._order, walk.order, self._lost_by(walk)
        for step in walk.steps:
            if step.part.order is order:
                return None if step.qty else self._no_match(active, order, reasons.SELF_TRADE)
        for part, why in walk.passed_over or []:
            if part.order is order:
                self._is_new(active, why)
                return self._no_match(active, order, why, self._deed(walk))
        stop, cause = walk.stopped_at, walk.stopped_by
        if cause is not None and stop is not None and stop.order is order:
            self._is_new(active, cause)
            return self._no_match(active, active, cause)
        if any(step.part.order is order for step in lost):
            return self._short(walk, lost)
        prices, furthest = [-step.price for step in walk.steps if step.qty], self._furthest(book)
        if prices and min(prices) <= furthest:
            return self._behind(walk, min(prices))
        if cause is not None and stop is not None and -walk.reach <= furthest:
            why_not = self._cause(active, stop.order, cause)
            text = f"{capital(self._name(active))} stops at an order ahead of it: {why_not}."
            return Note("missed", text, cause.rule, cause.code)
        limit = order.terms.price
        if prices and not order.kind.pegged and limit and min(prices) <= order.sign * limit:
            adjusted = min(prices) > order.limit
            why_not = "a signal moved it to" if adjusted else "it may rest no further than"
            text = f"{self._deed(walk)} That is within this order's limit, but {why_not}"
            text += f" {signed_dollars(furthest)}."
            rule, code = (reasons.UNSTABLE.rule, "unstable") if adjusted else ("11.190(h)", "slid")
            if not adjusted and _is_collar(book, order, furthest):
                text, rule, code = f"{text} {of_collar(book)}", reasons.COLLAR.rule, "collar"
            return Note("missed", text, rule, code, min(prices))
        return self._past_the_collar(book, walk)

    def _past_the_collar(self, book: Book, walk: Walk) -> Note | None:
        """An order on the other side stops at the collar, though its limit reaches this one."""
        order, active, why = self._order, walk.order, reasons.COLLAR
        price = order.best_price()
        if not (
            _is_collar(book, active, walk.reach)
            and walk.reach < -price <= active.limit
            and walk.traded < active.leaves
            and self._is_new(active, why)
        ):
            return None
        text = f"{capital(self._name(active))} may not go as far as {signed_dollars(price)}."
        return Note("missed", f"{text} {of_collar(book)}", why.rule, why.code, price)

    def _of_rival(self, book: Book, walk: Walk) -> Note | None:
        """An order on its own side takes shares that rested within its price."""
        order, furthest = self._order, self._furthest(book)
        step = next((step for step in walk.steps if step.qty and step.price <= furthest), None)
        if step is None:
            return None
        why, rule, code = self._why_not_first(book, walk, step.part)
        text = f"{self._deed(walk)} Order {order.terms.id} did not take those shares: {why}."
        return Note("missed", text, rule, code, step.price)

    def _why_not_first(self, book: Book, walk: Walk, taken: Part) -> tuple[str, str, str]:
        order, other, plan = self._order, taken.order, self.recheck
        side = book.side(order.sign)
        found: tuple[Order, Reason | None] = order, None
        if plan is not None:
            passed = ((other, why) for part, why in plan.passed_over or [] if part is taken)
            found = next(passed, (order, plan.stopped_by))
            if found[0] is order and plan.stopped_at is not None:
                other = plan.stopped_at.order
        if found[1] is None and order.hidden is not None:
            cohort = side.cohort_of(order)
            if cohort.idle is not None or order.kind.retail_only:
                found = order, cohort.idle or reasons.RETAIL_ONLY
            elif other.kind.retail_only:
                found = other, reasons.RETAIL_ONLY
            elif side.view.unstable() and order.kind.discretion is not Discretion.NONE:
                found = order, reasons.UNSTABLE
        owner, why = found
        if why is not None:
            return self._cause(owner, other if owner is order else order, why), why.rule, why.code
        if order.hidden is None:
            text = "once it rests, a displayed order never takes"
        elif side.view.crossed():
            text = "no resting order takes in a crossed market"
        elif walk.role is Liquidity.RECHECK and (plan is None or plan.traded):
            text = "that order is first to recheck"
        else:
            text = "its own recheck could not trade with them"
        return text, reasons.RECHECK.rule, reasons.RECHECK.code

    def _furthest(self, book: Book) -> int:
        """Its price, or as far as its discretion would go with no signal."""
        order = self._order
        if order.hidden is None:
            return order.best_price()
        discretion = book.side(order.sign).cohort_of(order).discretion
        return max(order.best_price(), min(discretion, order.limit))

    def _behind(self, walk: Walk, price: int) -> Note:
        steps = [step for step in walk.steps if step.qty]
        ahead = [f"{self._name(s.part.order)}, {self._edge(s)}" for s in steps[-_NAMED:]]
        if len(steps) > _NAMED:
            ahead.insert(0, f"{len(steps) - _NAMED:,} more")
        text = f"{self._deed(walk)} Orders ahead of this one get it all: {'; '.join(ahead)}."
        return Note("missed", text, PRIORITY, "priority", price)

    def _edge(self, step: Step) -> str:
        """What ranks a resting part before this order."""
        order, part = self._order, step.part
        by_discretion = part.price() < -step.price
        if part.price() > order.best_price() and not by_discretion:
            return f"which rests at a better price, {signed_dollars(part.price())}"
        shows = order.shown is not None and order.shown.price() == part.price()
        if part.displayed() and not shows:
            return "which is displayed"
        return "which is earlier in time"

    def _short(self, walk: Walk, lost: list[Step]) -> Note:
        active, shares = walk.order, sum(step.qty for step in lost)
        why = reasons.MINIMUM if active.min_qty else reasons.NOT_WHOLE
        need = "its minimum quantity" if active.min_qty else "a fok's whole size"
        names = ", ".join(self._name(step.part.order) for step in lost[:_NAMED])
        text = (
            f"{capital(self._name(active))} trades nothing: it reaches {shares:,} shares, in"
            f" {names}{' and more' if len(lost) > _NAMED else ''}, and {need} is"
            f" {active.minimum() or active.leaves:,}."
        )
        return Note("missed", text, why.rule, why.code)

    def _out_of_reach(self, book: Book, walk: Walk, met_any: bool) -> Note:
        order, view = self._order, book.side(self._order.sign).view
        text = f"{'No more shares' if met_any else 'No shares'} rest within its reach"
        if walk.reach not in (BEYOND - 1, NOWHERE):
            text += f" of {signed_dollars(walk.reach)}"
        if _is_collar(book, order, walk.reach) and walk.reach < order.limit:
            text = f"{text}, the end of the collar. {of_collar(book)}"
            return Note("unfilled", text, reasons.COLLAR.rule, reasons.COLLAR.code)
        if walk.reach == view.away_offer < order.limit:
            text += ", the away quote, which it may not trade through"
        return Note("unfilled", f"{text}.", reasons.EXECUTION.rule, "out_of_reach")

    def _no_match(self, contra: Order, owner: Order, why: Reason, sequel: str = "") -> Note:
        order = self._order
        cause = self._cause(owner, contra if owner is order else order, why)
        text = f"Order {order.terms.id} and {self._name(contra)} do not match, because {cause}."
        return Note("missed", f"{text} {sequel}".rstrip(), why.rule, why.code)

    def _cause(self, owner: Order, other: Order, why: Reason) -> str:
        return _CAUSES.get(why.code, why.meaning).format(
            owner=self._name(owner), other=self._name(other), minimum=owner.minimum()
        )

    def _deed(self, walk: Walk) -> str:
        prices = sorted({abs(step.price) for step in walk.steps if step.qty})
        if not prices:
            return ""
        span = signed_dollars(prices[0])
        if len(prices) > 1:
            span += f" to {signed_dollars(prices[-1])}"
        verb = "buys" if walk.order.sign > 0 else "sells"
        return f"{capital(self._name(walk.order))} {verb} {walk.traded:,} at {span}."

    def _name(self, order: Order) -> str:
        return name_of(order.terms, self._order.terms.member)

    def _lost_by(self, walk: Walk) -> list[Step]:
        return self._lost[1] if self._lost is not None and self._lost[0] is walk else []

    def _is_new(self, contra: Order, why: Reason) -> bool:
        key = contra.order_id, why.code
        is_new = key not in self._told
        self._told.add(key)
        return is_new


def _is_collar(book: Book, order: Order, price: int) -> bool:
    """Whether a signed price of the order's side is where the collar binds."""
    view = book.side(order.sign).view
    return price == view.band and view.why_band() is reasons.COLLAR
