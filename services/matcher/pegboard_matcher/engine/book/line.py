"""The parts of several hidden queues, one at a time in order of priority.

Many queues wait as one group, ranked no later than its first part, and are opened only when that
rank comes up. So taking the first few parts costs little however many queues there are.
"""

from heapq import heappop, heappush
from typing import final

from mypy_extensions import mypyc_attr

from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.queues import Part, Queue


class Sieve:
    """Lets a line leave out parts that are of no use to its reader."""

    def wants(self, group: Group, ladder: Ladder) -> bool:
        """False only if no part of the group is of use, now or later in the line."""
        raise NotImplementedError


@final
@mypyc_attr(acyclic=True)
class _Waiting:
    """A queue from one part on, or a group of queues."""

    def __init__(self, ladder: Ladder, part: Part | None, group: Group | None) -> None:
        self.ladder = ladder
        self.part = part
        self.group = group


@final
@mypyc_attr(acyclic=True)
class Line:
    """Of the queues that would rest at `floor` or above but for their cap, those that rest no
    higher than `ceiling`. By price and then time, or by time alone. No book may change under it."""

    def __init__(self, floor: int, by_price: bool, ceiling: int = BEYOND) -> None:
        self.sieve: Sieve | None = None
        self._floor = floor
        self._ceiling = ceiling
        self._by_price = by_price
        # By negated price, time and entry. No two that wait share an entry.
        self._heap: list[tuple[int, int, int, _Waiting]] = []
        # The queue whose part was taken last. It goes on only when the next part is asked for.
        self._taken: _Waiting | None = None

    def add(self, ladder: Ladder) -> None:
        few = ladder.few_at_or_above(self._floor)
        if few is None:
            self._add_group(ladder, ladder.whole())
        else:
            for queue in few:
                self._add_queue(ladder, queue)

    def best_price_below(self, price: int) -> int:
        """Parts at or above the price are dropped."""
        while (part := self._first()) is not None and part.price() >= price:
            self._taken = heappop(self._heap)[3]
        return NOWHERE if part is None else part.price()

    def take(self, floor: int = NOWHERE) -> Part | None:
        """The next part, if it rests at this price or above."""
        part = self._first()
        if part is None or part.price() < floor:
            return None
        self._taken = heappop(self._heap)[3]
        return part

    def _first(self) -> Part | None:
        taken, self._taken = self._taken, None
        if taken is not None and taken.part is not None:
            taken.part = self._behind(taken.part, taken.ladder)
            self._wait(taken)
        while self._heap:
            first = self._heap[0][3]
            group = first.group
            if group is None:
                return first.part
            heappop(self._heap)
            if group.queue is not None:
                self._add_queue(first.ladder, group.queue)
            elif self.sieve is None or self.sieve.wants(group, first.ladder):
                for child in group.children:
                    self._add_group(first.ladder, child)
        return None

    def _add_group(self, ladder: Ladder, group: Group) -> None:
        top, cap = ladder.top(group), ladder.cap.price
        if top >= self._floor and min(cap, ladder.bottom(group)) <= self._ceiling:
            price = -min(cap, top) if self._by_price else 0
            stamp, entry = ladder.earliest_stamp(group), int(group.first_entry)
            heappush(self._heap, (price, stamp, entry, _Waiting(ladder, None, group)))

    def _add_queue(self, ladder: Ladder, queue: Queue) -> None:
        if queue.price() <= self._ceiling:
            first = queue.first
            if self.sieve is not None:
                first = _first_wanted(queue.grouped().fresh(), ladder, self.sieve)
            self._wait(_Waiting(ladder, first, None))

    def _wait(self, waiting: _Waiting) -> None:
        part = waiting.part
        if part is not None:
            price = -part.price() if self._by_price else 0
            heappush(self._heap, (price, part.stamp(), part.order.entry, waiting))

    def _behind(self, part: Part, ladder: Ladder) -> Part | None:
        if self.sieve is None or part.behind is None:
            return part.behind
        whole, group = part.queue.grouped().fresh(), part.group
        while group is not whole:
            assert group is not None and group.parent is not None
            siblings = group.parent.children
            for place in range(group.place() + 1, len(siblings)):
                found = _first_wanted(siblings[place], ladder, self.sieve)
                if found is not None:
                    return found
            group = group.parent
        return None


def _first_wanted(group: Group, ladder: Ladder, sieve: Sieve) -> Part | None:
    if not sieve.wants(group, ladder):
        return None
    for child in group.children:
        found = _first_wanted(child, ladder, sieve)
        if found is not None:
            return found
    return group.part
