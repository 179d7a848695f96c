"""One side of a book: its displayed levels and its cohorts of hidden orders."""

from typing import final

from pegboard_core.model.messages import Side
from pegboard_matcher.engine.book.cohorts import Cohort, CohortKey, cohort_key, limit_off_mpv
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, Listing, View
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Ladder, Part, Queue


@final
class OrdersByPrice:
    """A few of a side's orders, filed so that those beyond a price are found without the rest."""

    def __init__(self) -> None:
        self._files: dict[int, dict[int, Order]] = {}
        self.count = 0

    def add(self, price: int, order: Order) -> None:
        self._files.setdefault(price, {})[order.order_id] = order
        self.count += 1

    def discard(self, price: int, order: Order) -> None:
        file = self._files.get(price)
        if file is not None and file.pop(order.order_id, None) is not None:
            self.count -= 1
            if not file:
                del self._files[price]

    def between(self, low: int, high: int) -> list[Order]:
        """Those from `low` up to, but not at, `high`."""
        orders: list[Order] = []
        for price, file in self._files.items():
            if low <= price < high:
                orders.extend(file.values())
        return orders


@final
class BookSide:
    def __init__(self, sign: int, listing: Listing) -> None:
        self.name = Side.BUY if sign > 0 else Side.SELL
        self.view = View(sign, listing)
        self.displayed = Ladder(BEYOND)
        self.cohorts: list[Cohort] = []
        self._cohort_by_key: dict[CohortKey, Cohort] = {}
        # Displayed short of their limit, by price.
        self.slid = OrdersByPrice()
        # Our protected bid and its size, as of the last `find_protected_quote`.
        self.protected = NOWHERE
        self.protected_size = 0
        # Displayed levels that changed during this input.
        self.touched: list[Queue] = []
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
        self._touch(level)
        if price < order.limit:
            self.slid.add(price, order)

    def hide(self, order: Order, qty: int, limit: int, stamp: int) -> None:
        assert order.hidden is None and limit <= order.limit
        key = cohort_key(order, self.view)
        cohort = self._cohort_by_key.get(key)
        if cohort is None:
            cohort = self._cohort_by_key[key] = Cohort(order, self.view)
            self.cohorts.append(cohort)
        order.cohort = cohort
        order.hidden = cohort.ladder.add(order, qty, limit, stamp)

    def shrink(self, part: Part, qty: int) -> None:
        """Take shares off the book. The caller updates the order's own `leaves`."""
        order, queue = part.order, part.queue
        queue.shrink(part, qty)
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
            if queue.count == 0:
                self._remove_hidden_queue(order, queue)

    def remove(self, part: Part | None) -> None:
        if part is not None:
            self.shrink(part, part.qty)

    def cohort_of(self, order: Order) -> Cohort:
        """The cohort of an order's hidden part."""
        assert order.cohort is not None
        return order.cohort

    def regroup(self, order: Order) -> None:
        """A new tick may leave a limit off the MPV: move it to its own cohort, at its old price."""
        part = order.hidden
        if part is None or limit_off_mpv(order, self.view) == BEYOND:
            return
        qty, price, stamp = part.qty, part.price(), part.stamp()
        if cohort_key(order, self.view) != self.cohort_of(order).key:
            self.remove(part)
            self.hide(order, qty, part.queue.limit, stamp)
            if not order.kind.fixed:
                self.cohort_of(order).ladder.cap.price = price

    def find_protected_quote(self) -> None:
        """The best price at which displayed shares, there or better, add up to a round lot."""
        levels = self.displayed.queues
        shares = 0
        for place in range(len(levels) - 1, -1, -1):
            shares += levels[place].shares
            if shares >= self.view.listing.round_lot:
                self.protected, self.protected_size = levels[place].limit, shares
                return
        self.protected, self.protected_size = NOWHERE, 0

    def best_price_below(self, price: int) -> int:
        best = self.displayed.best_price_below(price)
        for cohort in self.cohorts:
            best = max(best, cohort.ladder.best_price_below(price))
        return best

    def furthest(self, for_retail: bool) -> int:
        """The most that any order here would pay to meet an active order, minimums aside."""
        best = self.displayed.best_limit
        for cohort in self.cohorts:
            if for_retail or not cohort.kind.retail_only:
                best = max(best, min(cohort.furthest(self.view), cohort.ladder.best_limit))
        return best

    def _new_level(self, price: int) -> Queue:
        # A level that emptied during this input is used again, so that it is published once.
        for level in self.touched:
            if level.limit == price:
                break
        else:
            level = Queue(price, self.displayed.cap)
        self.displayed.insert(level)
        return level

    def _touch(self, level: Queue) -> None:
        if level.limit >= self.protected:
            self.stale = True
        if not level.touched:
            level.touched = True
            self.touched.append(level)

    def _remove_hidden_queue(self, order: Order, queue: Queue) -> None:
        cohort = self.cohort_of(order)
        cohort.ladder.remove(queue)
        if not cohort.ladder.queues:
            del self._cohort_by_key[cohort.key]
            self.cohorts.remove(cohort)
