"""Queues of resting shares, in which a change of price costs nothing for each order.

The orders of a ladder share one *cap*, and each rests at the lesser of the cap and its limit. When
the cap moves, exactly the limits above the lower of its two prices change price, and so get a new
time. The cap only records the move, and `Part.stamp` works out an order's time from that record.

Parts that get one time rank in order of entry. Most queues are in that order already; the ladder
keeps track of the few that are not, and sorts them when a move reaches them.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heapify, heappop, heapreplace
from typing import TYPE_CHECKING, final

from mypy_extensions import mypyc_attr

from pegboard_matcher.engine.book.market import BEYOND, NOWHERE

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.orders import Order


@final
class Cap:
    def __init__(self, price: int) -> None:
        self.price = price
        # Past moves that still matter: each gave its stamp to every limit above its floor.
        # Both lists rise, because a move replaces each earlier one whose floor is no lower.
        self._floors: list[int] = []
        self._stamps: list[int] = []
        # The stamp of the latest move.
        self.moved_at = 0

    def move(self, price: int, stamp: int) -> int:
        """Gives the floor: every limit above it has changed price."""
        assert price != self.price and stamp >= self.moved_at
        floor = min(price, self.price)
        while self._floors and self._floors[-1] >= floor:
            self._floors.pop()
            self._stamps.pop()
        self._floors.append(floor)
        self._stamps.append(stamp)
        self.price = price
        self.moved_at = stamp
        return floor

    def last_move_under(self, limit: int) -> int:
        """The stamp of the last move that changed the price of this limit, or 0."""
        low, high = 0, len(self._floors)
        while low < high:
            middle = (low + high) >> 1
            if self._floors[middle] < limit:
                low = middle + 1
            else:
                high = middle
        return self._stamps[low - 1] if low else 0


@final
@mypyc_attr(acyclic=True)  # see `Book.__del__`
class Part:
    """Resting shares of one order, all displayed or all hidden. A reserve order has two."""

    def __init__(self, order: Order, qty: int, queue: Queue, stamp: int) -> None:
        assert qty > 0
        self.order = order
        self.qty = qty
        self.queue = queue
        self._stamp = stamp
        # Moves of the cap up to this stamp came before the part was here.
        self._joined = queue.cap.moved_at
        self.ahead: Part | None = None
        self.behind: Part | None = None

    def price(self) -> int:
        return self.queue.price()

    def displayed(self) -> bool:
        return self.order.shown is self

    def stamp(self) -> int:
        """Its time for priority, 11.220(a)(1): any change of price gives a new one."""
        moved = self.queue.cap.last_move_under(self.queue.limit)
        return moved if moved > self._joined else self._stamp

    def rank(self) -> tuple[int, int]:
        """Parts with the same time rank in order of entry."""
        return self.stamp(), self.order.entry

    def is_after(self, other: Part) -> bool:
        mine, theirs = self.stamp(), other.stamp()
        return mine > theirs or (mine == theirs and self.order.entry > other.order.entry)


@final
@mypyc_attr(acyclic=True)
class Queue:
    """The parts with one limit, in time order."""

    def __init__(self, limit: int, cap: Cap) -> None:
        self.limit = limit
        self.cap = cap
        self.shares = 0
        self.count = 0
        self.first: Part | None = None
        self.last: Part | None = None
        # False once a part has joined out of its order of entry, until the queue is sorted.
        self.in_entry_order = True
        # Bounds that let a walk pass the whole queue. They loosen as parts leave: see `tried`.
        self.largest = 0
        self.least_minimum = BEYOND
        self.least_minimum_each = BEYOND
        self._tries = 0
        # For a displayed level: its size as last published, and whether that may have changed.
        self.published = 0
        self.touched = False

    def price(self) -> int:
        return min(self.limit, self.cap.price)

    def parts(self) -> list[Part]:
        parts = []
        part = self.first
        while part is not None:
            parts.append(part)
            part = part.behind
        return parts

    def add(self, part: Part) -> None:
        ahead = self._last_before(part)
        behind = self.first if ahead is None else ahead.behind
        self._link(part, ahead, behind)
        entry = part.order.entry
        if ahead is not None and ahead.order.entry > entry:
            self.in_entry_order = False
        if behind is not None and behind.order.entry < entry:
            self.in_entry_order = False
        self.shares += part.qty
        self.count += 1
        self._widen_bounds(part)

    def shrink(self, part: Part, qty: int) -> None:
        """Take shares from a part. With its last share it leaves the queue."""
        assert part.queue is self and 0 < qty <= part.qty
        part.qty -= qty
        self.shares -= qty
        if part.qty:
            self._widen_bounds(part)
            return
        self.count -= 1
        if part.ahead is None:
            self.first = part.behind
        else:
            part.ahead.behind = part.behind
        if part.behind is None:
            self.last = part.ahead
        else:
            part.behind.ahead = part.ahead
        part.ahead = part.behind = None

    def tried(self, times: int) -> None:
        """Count parts that were tried in vain. After one for each part, tighten the bounds."""
        self._tries += times
        if self._tries >= self.count:
            self._tries = self.largest = 0
            self.least_minimum = self.least_minimum_each = BEYOND
            for part in self.parts():
                self._widen_bounds(part)

    def sort_by_entry(self) -> None:
        ahead: Part | None = None
        for part in sorted(self.parts(), key=_entry_of):
            self._link(part, ahead, None)
            ahead = part
        self.in_entry_order = True

    def _last_before(self, part: Part) -> Part | None:
        """A new part nearly always belongs at the back or the front, so neither needs a search."""
        if self.first is None or self.first.is_after(part):
            return None
        ahead = self.last
        while ahead is not None and ahead.is_after(part):
            ahead = ahead.ahead
        return ahead

    def _widen_bounds(self, part: Part) -> None:
        minimum = min(part.order.min_qty, part.qty)
        self.largest = max(self.largest, part.qty)
        self.least_minimum = min(self.least_minimum, minimum)
        each = minimum if minimum and part.order.needs_each_to_meet_minimum() else 0
        self.least_minimum_each = min(self.least_minimum_each, each)

    def _link(self, part: Part, ahead: Part | None, behind: Part | None) -> None:
        part.ahead, part.behind = ahead, behind
        if ahead is None:
            self.first = part
        else:
            ahead.behind = part
        if behind is None:
            self.last = part
        else:
            behind.ahead = part


@final
class Ladder:
    """Queues under one cap, by rising limit. None is empty."""

    def __init__(self, cap: int) -> None:
        self.cap = Cap(cap)
        self.queues: list[Queue] = []
        self.best_limit = NOWHERE
        # The queues that are not in order of entry, by limit.
        self._unsorted: dict[int, Queue] = {}

    def add(self, order: Order, qty: int, limit: int, stamp: int) -> Part:
        """Rest shares that will follow the cap."""
        queue = self.find(limit)
        if queue is None:
            queue = Queue(limit, self.cap)
            self.insert(queue)
        part = Part(order, qty, queue, stamp)
        queue.add(part)
        if not queue.in_entry_order:
            self._unsorted[limit] = queue
        return part

    def move_cap(self, price: int, stamp: int) -> None:
        if price == self.cap.price:
            return
        floor = self.cap.move(price, stamp)
        if self._unsorted:
            for limit in [limit for limit in self._unsorted if limit > floor]:
                self._unsorted.pop(limit).sort_by_entry()

    def place(self, limit: int) -> int:
        """The index of the first queue at or above this limit."""
        low, high = 0, len(self.queues)
        while low < high:
            middle = (low + high) >> 1
            if self.queues[middle].limit < limit:
                low = middle + 1
            else:
                high = middle
        return low

    def find(self, limit: int) -> Queue | None:
        place = self.place(limit)
        if place < len(self.queues) and self.queues[place].limit == limit:
            return self.queues[place]
        return None

    def at_or_above(self, limit: int) -> list[Queue]:
        return self.queues[self.place(limit) :]

    def at_price(self, price: int) -> list[Queue]:
        if price == self.cap.price:
            return self.at_or_above(price)
        queue = self.find(price) if price < self.cap.price else None
        return [] if queue is None else [queue]

    def best_price_below(self, price: int) -> int:
        if self.cap.price < price:
            return min(self.cap.price, self.best_limit)
        place = self.place(price)
        return self.queues[place - 1].limit if place else NOWHERE

    def insert(self, queue: Queue) -> None:
        self.queues.insert(self.place(queue.limit), queue)
        self.best_limit = max(self.best_limit, queue.limit)

    def remove(self, queue: Queue) -> None:
        removed = self.queues.pop(self.place(queue.limit))
        assert removed is queue and queue.count == 0 and queue.shares == 0
        if self._unsorted:
            self._unsorted.pop(queue.limit, None)
        self.best_limit = self.queues[-1].limit if self.queues else NOWHERE


def merged(queues: list[Queue], by_price: bool) -> Iterator[Part]:
    """The parts of several hidden queues in time order, or in price and then time order."""
    heads: list[tuple[int, int, int, Part]] = []
    for queue in queues:
        part = queue.first
        if part is not None:
            heads.append((-queue.price() if by_price else 0, part.stamp(), part.order.entry, part))
    heapify(heads)
    while heads:
        price, _, _, head = heads[0]
        yield head
        behind = head.behind
        if behind is None:
            heappop(heads)
        else:
            heapreplace(heads, (price, behind.stamp(), behind.order.entry, behind))


def _entry_of(part: Part) -> int:
    return part.order.entry
