"""One side of a book: its displayed levels and its cohorts of hidden orders."""

from typing import final

from pegboard_core.model.messages import Side
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.changes import UNWATCHED, Changes
from pegboard_matcher.engine.book.cohorts import Cohort, CohortKey, cohort_key, limit_off_mpv
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, Listing, View
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.orders_by_price import OrdersByPrice
from pegboard_matcher.engine.book.queues import Part, Queue
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.book.turns import Turns


@final
class BookSide:
    def __init__(self, sign: int, listing: Listing) -> None:
        self.name = Side.BUY if sign > 0 else Side.SELL
        self.view = View(sign, listing)
        self.displayed = Ladder(BEYOND)
        self.cohorts: list[Cohort] = []
        # Some of those again.
        self.retail_cohorts: list[Cohort] = []
        self.fixed_cohorts: list[Cohort] = []
        self._cohort_by_key: dict[CohortKey, Cohort] = {}
        # The cohorts' best, retail aside, unless a hidden queue has since come, gone or moved.
        self._stretch = self._recheck_reach = NOWHERE
        self._outdated = False
        # How many hidden parts it has had, and the latest time that one came with.
        self._hidden = 0
        self._last_stamp = 0
        # As of the last `follow`.
        self.midpoint = NOWHERE
        self.parts = 0
        self.changes = Changes()
        self.turns = Turns()
        # Displayed short of their limit, by price.
        self.slid = OrdersByPrice()
        # Our protected bid and its size, as of the last `find_protected_quote`.
        self.protected = NOWHERE
        self.protected_size = 0
        self.published_quote = (NOWHERE, 0)
        # Displayed levels that changed during this input.
        self.touched: list[Queue] = []
        # The first so many of them by price, once there are more than a few.
        self.touched_by_price: dict[int, Queue] = {}
        # The displayed book, the away quotes or the lot changed since the NBBO was worked out.
        self.stale = False
        # Resting D-Limits by limit, those that await `after_signal`, and the signal's two timers.
        self.d_limits = OrdersByPrice()
        self.awaiting_calm: dict[int, Order] = {}
        self.unstable_until = 0
        self.calm_at = 0

    def show(self, order: Order, qty: int, price: int, stamp: int) -> None:
        assert order.shown is None and price <= order.limit
        level = self.displayed.find(price)
        if level is None:
            level = self._new_level(price)
        order.shown = part = Part(order, qty, level, stamp)
        order.shown_price = price
        level.add(part)
        self._count(level, 1)
        self._touch(level)
        if price < order.limit:
            self.slid.add(price, order)
        if price >= self.changes.zone:
            self.changes.added(part)

    def hide(self, order: Order, qty: int, limit: int, stamp: int) -> None:
        assert order.hidden is None and limit <= order.limit
        self._hidden += 1
        key = cohort_key(order, self.view)
        cohort = self._cohort_by_key.get(key)
        if cohort is None:
            cohort = self._cohort_by_key[key] = Cohort(order, self.view, self._hidden)
            self.cohorts.append(cohort)
            if cohort.kind.retail_only:
                self.retail_cohorts.append(cohort)
            elif cohort.kind.fixed:
                self.fixed_cohorts.append(cohort)
        order.cohort = cohort
        if cohort.seniority is not None:
            cohort.seniority.add(order.offset, self._hidden)
        offset = pricing.offset_in_force(order.kind, order.offset) if cohort.anchored else 0
        order.hidden = part = cohort.ladder.add(order, qty, offset, limit, stamp)
        self._count(part.queue, 1)
        self._outdated = self._outdated or part.queue.count == 1
        changes = self.changes
        if part.queue.uncapped() >= changes.zone:
            changes.added(part)
        if order.entry <= changes.newest or stamp < max(self._last_stamp, part.queue.cap.moved_at):
            cohort.in_turn = False
        changes.newest = max(changes.newest, order.entry)
        self._last_stamp = max(self._last_stamp, stamp)

    def follow(self, stamp: int) -> None:
        """Reprice the hidden orders."""
        view = self.view
        view.moved = False
        self.midpoint = view.midpoint
        self.turns.drop()
        self._outdated = True
        for cohort in self.cohorts:
            cohort.follow(view, stamp)

    def shrink(self, part: Part, qty: int) -> None:
        """Take shares off the book. The caller updates the order's own `leaves`."""
        order, queue = part.order, part.queue
        queue.shrink(part, qty)
        self._count(queue, 0 if part.qty else -1)
        zone = self.changes.zone
        if zone != UNWATCHED and _may_matter(part, zone):
            self.changes.shrunk(part)
        if part.displayed():
            self._touch(queue)
            if part.qty == 0:
                order.shown = None
                if self.slid.count:
                    self.slid.discard(queue.limit, order)
                if queue.count == 0:
                    self.displayed.remove(queue)
        elif part.qty == 0:
            order.hidden = None
            self._leave_cohort(order, queue)

    def remove(self, part: Part | None) -> None:
        if part is not None:
            self.shrink(part, part.qty)

    def cohort_of(self, order: Order) -> Cohort:
        """The cohort of an order's hidden part."""
        assert order.cohort is not None
        return order.cohort

    def hidden_orders(self) -> list[Order]:
        """Those with a hidden part, in no order."""
        queues = [queue for cohort in self.cohorts for queue in cohort.ladder.queues]
        return [part.order for queue in queues for part in queue.parts()]

    def regroup(self, order: Order) -> None:
        """A new tick may leave a limit off the MPV: move it to its own cohort, at its old price."""
        part = order.hidden
        assert part is not None
        if limit_off_mpv(order, self.view) == BEYOND:
            return
        qty, price, stamp = part.qty, part.price(), part.stamp()
        if cohort_key(order, self.view) != self.cohort_of(order).key:
            self.remove(part)
            self.hide(order, qty, part.queue.limit, stamp)
            if not order.kind.fixed:
                self.cohort_of(order).ladder.cap.price = price
            self.changes.repriced()

    def find_protected_quote(self) -> None:
        """The best price at which displayed shares, there or better, add up to a round lot."""
        levels = self.displayed.queues
        shares = 0
        for place in range(len(levels) - 1, -1, -1):
            level = levels[place]
            shares += level.shares
            if shares >= self.view.listing.round_lot:
                self.protected, self.protected_size = level.limit, shares
                return
        self.protected, self.protected_size = NOWHERE, 0

    def best_price_below(self, price: int) -> int:
        best = self.displayed.best_price_below(price)
        for cohort in self.cohorts:
            best = max(best, cohort.ladder.best_price_below(price))
        return best

    def furthest(self, for_retail: bool) -> int:
        """The most that any order here would pay to meet an active order, minimums aside."""
        if self._outdated:
            self._find_extents()
        best = max(self.displayed.best_limit, self._stretch)
        if for_retail:
            for cohort in self.retail_cohorts:
                best = max(best, min(cohort.stretch, cohort.ladder.highest()))
        return best

    def recheck_reach(self) -> int:
        """The most that any order here would pay if it rechecked."""
        if self._outdated:
            self._find_extents()
        return self._recheck_reach

    def _count(self, changed: Queue, parts: int) -> None:
        self.parts += parts
        if changed.limit >= self.turns.floor:
            self.turns.drop()

    def _find_extents(self) -> None:
        stretch = reach = NOWHERE
        for cohort in self.cohorts:
            if not cohort.kind.retail_only:
                highest = cohort.ladder.highest()
                stretch = max(stretch, min(cohort.stretch, highest))
                reach = max(reach, min(cohort.recheck_reach, highest))
        self._stretch, self._recheck_reach, self._outdated = stretch, reach, False

    def _new_level(self, price: int) -> Queue:
        # A level that emptied during this input is used again, so that it is published once.
        level = self._touched_at(price) or Queue(0, price, self.displayed.cap)
        self.displayed.insert(level)
        return level

    def _touched_at(self, price: int) -> Queue | None:
        touched, by_price = self.touched, self.touched_by_price
        if len(touched) > TUNING.few:
            for place in range(len(by_price), len(touched)):
                by_price[touched[place].limit] = touched[place]
            return by_price.get(price)
        for level in touched:
            if level.limit == price:
                return level
        return None

    def _touch(self, level: Queue) -> None:
        if level.limit >= self.protected:
            self.stale = True
        if not level.touched:
            level.touched = True
            self.touched.append(level)

    def _leave_cohort(self, order: Order, queue: Queue) -> None:
        cohort = self.cohort_of(order)
        if cohort.seniority is not None:
            cohort.seniority.remove(order.offset)
        if queue.count == 0:
            cohort.ladder.remove(queue)
            self._outdated = True
        if not cohort.ladder.queues:
            del self._cohort_by_key[cohort.key]
            self.cohorts.remove(cohort)
            if cohort.kind.retail_only:
                self.retail_cohorts.remove(cohort)
            elif cohort.kind.fixed:
                self.fixed_cohorts.remove(cohort)


def _may_matter(part: Part, zone: int) -> bool:
    """A reserve order's hidden part feels the loss of its displayed shares too."""
    hidden = part.order.hidden
    return part.queue.uncapped() >= zone or (hidden is not None and hidden.queue.uncapped() >= zone)
