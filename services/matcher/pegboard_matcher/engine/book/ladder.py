"""The queues under one cap: a side's displayed levels, or the hidden orders of a cohort.

Parts that get one time rank in order of entry. Most queues are in that order already; the ladder
keeps track of the few that are not, and sorts them when a move reaches them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from pegboard_matcher.engine.book.anchor import Anchor
from pegboard_matcher.engine.book.caps import Cap
from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, Listing
from pegboard_matcher.engine.book.queues import Part, Queue
from pegboard_matcher.engine.book.tuning import TUNING

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.orders import Order

_UNKNOWN: Final = BEYOND + 1
# From this many items, a slice moves them sooner than `list.insert` does.
_FAR: Final = 200


@final
class Ladder:
    """By rising offset, and then by rising limit. No queue is empty."""

    def __init__(self, cap: int, anchor: Anchor | None = None) -> None:
        self.cap = Cap(cap, anchor)
        self.queues: list[Queue] = []
        # That of the last queue.
        self.best_limit = NOWHERE
        self._highest = _UNKNOWN
        self._unsorted: dict[Queue, None] = {}
        self._group: Group | None = None

    def add(self, order: Order, qty: int, offset: int, limit: int, stamp: int) -> Part:
        """Rest shares that will follow the cap."""
        queue = self.find(limit, offset)
        if queue is None:
            queue = Queue(offset, limit, self.cap)
            self.insert(queue)
        part = Part(order, qty, queue, stamp)
        queue.add(part)
        if not queue.in_entry_order:
            self._unsorted[queue] = None
        return part

    def insert(self, queue: Queue) -> None:
        queues, place = self.queues, self.place(queue.limit, queue.offset)
        if self._group is not None:
            ahead = queues[place - 1].group if place else None
            behind = queues[place].group if place < len(queues) else None
            self._group.insert(queue.grouped(), ahead, behind)
        if len(queues) - place < _FAR:
            queues.insert(place, queue)
        else:
            queues[place:place] = [queue]
        self.best_limit = queues[-1].limit
        self._highest = _UNKNOWN

    def remove(self, queue: Queue) -> None:
        removed = self.queues.pop(self.place(queue.limit, queue.offset))
        assert removed is queue and queue.count == 0 and queue.shares == 0
        if self._unsorted:
            self._unsorted.pop(queue, None)
        if queue.group is not None:
            queue.group.leave()
            queue.group = None
        self.best_limit = self.queues[-1].limit if self.queues else NOWHERE
        self._highest = _UNKNOWN

    def move_cap(self, price: int, stamp: int) -> None:
        if price != self.cap.price:
            self.cap.move(price, stamp)
            self._sort_moved(stamp)

    def move_anchor(self, price: int, cap: int, listing: Listing, stamp: int) -> None:
        anchor = self.cap.anchor
        assert anchor is not None
        if anchor.tick != listing.tick or anchor.tick_group != listing.tick_group:
            prices = [queue.price() for queue in self.queues]
            self._hand_moves_to_queues()
            anchor.tick, anchor.tick_group = listing.tick, listing.tick_group
            anchor.restart(price, cap)
            self.cap.price = cap
            for queue, before in zip(self.queues, prices, strict=True):
                if queue.price() != before:
                    queue.moved_at = stamp
        elif price != anchor.price or cap != self.cap.price:
            # Visiting each queue once in several times as many moves keeps the record short.
            if len(anchor.moves) > TUNING.branches * len(self.queues):
                self._hand_moves_to_queues()
                anchor.restart(anchor.price, self.cap.price)
            anchor.move(price, cap, stamp)
            self.cap.price = cap
        else:
            return
        self.cap.moved_at = stamp
        self._highest = _UNKNOWN
        self._sort_moved(stamp)

    def place(self, limit: int, offset: int = 0) -> int:
        """The index of the first queue at or above this one."""
        queues = self.queues
        low: i64 = 0
        high: i64 = len(queues)
        while low < high:
            middle = (low + high) >> 1
            queue = queues[middle]
            if queue.limit < limit if queue.offset == offset else queue.offset < offset:
                low = middle + 1
            else:
                high = middle
        return low

    def find(self, limit: int, offset: int = 0) -> Queue | None:
        place = self.place(limit, offset)
        if place == len(self.queues):
            return None
        queue = self.queues[place]
        return queue if queue.limit == limit and queue.offset == offset else None

    def at_or_above(self, price: int) -> list[Queue]:
        """The queues that would rest there but for the cap."""
        if self.cap.anchor is None:
            return self.queues[self.place(price) :]
        return [queue for queue in self.queues if queue.uncapped() >= price]

    def few_at_or_above(self, price: int) -> list[Queue] | None:
        """The same, from the best, or None if more than a few would have to be looked at."""
        queues, anchor = self.queues, self.cap.anchor
        found: list[Queue] = []
        for place in range(len(queues) - 1, -1, -1):
            queue = queues[place]
            if (queue.limit if anchor is None else anchor.plus(queue.offset)) < price:
                break
            if len(queues) - place > TUNING.few:
                return None
            if queue.limit >= price:
                found.append(queue)
        return found

    def groups(self, price: int) -> list[Group]:
        """Groups that hold every queue at or above this price, and may hold others."""
        few = self.few_at_or_above(price)
        return [self.whole()] if few is None else [queue.grouped().fresh() for queue in few]

    def whole(self) -> Group:
        if self._group is None:
            self._group = Group(None, None)
            ahead: Group | None = None
            for queue in self.queues:
                self._group.insert(queue.grouped(), ahead, None)
                ahead = queue.group
        return self._group.fresh()

    def top(self, group: Group) -> int:
        """No part of the group would rest above this, whatever the cap."""
        return self.cap.uncapped(group.high_offset, group.high_limit)

    def bottom(self, group: Group) -> int:
        """Only the cap can hold a part of the group below this."""
        return self.cap.uncapped(group.low_offset, group.low_limit)

    def earliest_stamp(self, group: Group) -> int:
        """No part of these queues has an earlier time. A move that changed all their prices gave
        them its own, unless one has since joined with an older."""
        anchor = self.cap.anchor
        if anchor is None:
            moved = self.cap.last_move_under(group.low_limit)
        else:
            low, high = (group.low_offset, group.low_limit), (group.high_offset, group.high_limit)
            moved = anchor.last_move_of_all(low, high)
        first: int = group.first_stamp
        return max(first, moved) if group.backdated < moved else first

    def highest(self) -> int:
        """Where the best order would rest but for the cap."""
        if self.cap.anchor is None:
            return self.best_limit
        if self._highest == _UNKNOWN:
            self._highest = self._find_highest(self.cap.anchor)
        return self._highest

    def at_price(self, price: int) -> list[Queue]:
        if self.cap.anchor is not None:
            return [queue for queue in self.queues if queue.price() == price]
        if price == self.cap.price:
            return self.at_or_above(price)
        level = self.find(price) if price < self.cap.price else None
        return [] if level is None else [level]

    def best_price_below(self, price: int) -> int:
        best = min(self.cap.price, self.highest())
        if best < price:
            return best
        if self.cap.anchor is not None:
            return max([NOWHERE, *[one.price() for one in self.queues if one.price() < price]])
        place = self.place(price)
        return self.queues[place - 1].limit if place else NOWHERE

    def _find_highest(self, anchor: Anchor) -> int:
        """Of each offset only the last queue counts. A lower offset may have a higher limit."""
        queues, best = self.queues, NOWHERE
        end = len(queues)
        for _ in range(TUNING.few):
            queue = queues[end - 1]
            pegged = anchor.plus(queue.offset)
            best = max(best, min(pegged, queue.limit))
            if best >= pegged or queue.offset == queues[0].offset:
                return best
            end = self.place(NOWHERE, queue.offset)
        return self._highest_in(self.whole(), best)

    def _highest_in(self, group: Group, best: int) -> int:
        if group.queue is not None:
            return max(best, group.queue.uncapped())
        tops = [self.top(child) for child in group.children]
        while (top := max(tops)) > best:
            place = tops.index(top)
            best, tops[place] = self._highest_in(group.children[place], best), NOWHERE
        return best

    def _hand_moves_to_queues(self) -> None:
        for queue in self.queues:
            queue.moved_at = queue.last_move()
            if queue.group is not None:
                queue.group.touch()

    def _sort_moved(self, stamp: int) -> None:
        if self._unsorted:
            for queue in [queue for queue in self._unsorted if queue.last_move() == stamp]:
                del self._unsorted[queue]
                queue.sort_by_entry()
