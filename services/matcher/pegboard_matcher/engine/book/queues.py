"""Queues of resting shares, in which a change of price costs nothing for each order."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import mypyc_attr

from pegboard_matcher.engine.book.caps import Cap
from pegboard_matcher.engine.book.groups import Group

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.orders import Order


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
        # Only while its queue has one.
        self.group: Group | None = None

    def price(self) -> int:
        return self.queue.price()

    def displayed(self) -> bool:
        return self.order.shown is self

    def stamp(self) -> int:
        """Its time for priority, 11.220(a)(1): any change of price gives a new one."""
        if self.queue.cap.moved_at == self._joined:
            return self._stamp
        moved = self.queue.last_move()
        return moved if moved > self._joined else self._stamp

    def backdated(self) -> int:
        """The move after which it joined, if it brought a time from before that; or else 0."""
        return self._joined if self._stamp < self._joined else 0

    def rank(self) -> tuple[int, int]:
        """Parts with the same time rank in order of entry."""
        return self.stamp(), self.order.entry

    def priority(self) -> tuple[int, bool, tuple[int, int]]:
        """11.220(a)(1). The least comes first."""
        return -self.price(), not self.displayed(), self.rank()

    def is_after(self, other: Part) -> bool:
        mine, theirs = self.stamp(), other.stamp()
        return mine > theirs or (mine == theirs and self.order.entry > other.order.entry)


@final
@mypyc_attr(acyclic=True)
class Queue:
    """The parts with one offset and one limit, in time order."""

    def __init__(self, offset: int, limit: int, cap: Cap) -> None:
        self.offset = offset
        self.limit = limit
        self.cap = cap
        self.shares = 0
        self.count = 0
        self.first: Part | None = None
        self.last: Part | None = None
        # False once a part has joined out of its order of entry, until the queue is sorted.
        self.in_entry_order = True
        # For pegs with offsets: the last move of their price that the anchor no longer keeps.
        self.moved_at = 0
        self.group: Group | None = None
        # Its shares by `Order.owner`, from the first time that they are asked for.
        self._owned: dict[str, int] | None = None
        # For a displayed level: its size as last published, and whether that may have changed.
        self.published = 0
        self.touched = False

    def price(self) -> int:
        return min(self.uncapped(), self.cap.price)

    def uncapped(self) -> int:
        return self.cap.uncapped(self.offset, self.limit)

    def last_move(self) -> int:
        """The stamp of the last move that changed its price, or 0."""
        anchor = self.cap.anchor
        if anchor is None:
            return self.cap.last_move_under(self.limit)
        return anchor.last_move_of(self.offset, self.limit) or self.moved_at

    def grouped(self) -> Group:
        """Its group, which from now on is kept up."""
        if self.group is None:
            self.group = Group(None, self)
            self._group_all(self.group)
        return self.group

    def shares_without(self, owner: str) -> int:
        if self._owned is None:
            self._owned = {}
            for part in self.parts():
                _tally(self._owned, part, part.qty)
        return self.shares - self._owned.get(owner, 0)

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
        if self._owned is not None:
            _tally(self._owned, part, part.qty)
        if self.group is not None:
            part.group = Group(part, None)
            self.group.insert(part.group, _group_of(ahead), _group_of(behind))

    def shrink(self, part: Part, qty: int) -> None:
        """Take shares from a part. With its last share it leaves the queue."""
        assert part.queue is self and 0 < qty <= part.qty
        part.qty -= qty
        self.shares -= qty
        if self._owned is not None:
            _tally(self._owned, part, -qty)
        if part.qty:
            if part.group is not None:
                part.group.touch()
            return
        if part.group is not None:
            part.group.leave()
            part.group = None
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

    def sort_by_entry(self) -> None:
        ahead: Part | None = None
        for part in sorted(self.parts(), key=_entry_of):
            self._link(part, ahead, None)
            ahead = part
            if part.group is not None:
                part.group.leave()
        self.in_entry_order = True
        if self.group is not None:
            self._group_all(self.group)

    def _group_all(self, whole: Group) -> None:
        for part in self.parts():
            part.group = Group(part, None)
            whole.insert(part.group, _group_of(part.ahead), None)

    def _last_before(self, part: Part) -> Part | None:
        """A new part nearly always belongs at the back or the front, so neither needs a search."""
        ahead = self.last
        if ahead is None or not ahead.is_after(part):
            return ahead
        if self.first is None or self.first.is_after(part):
            return None
        while ahead is not None and ahead.is_after(part):
            ahead = ahead.ahead
        return ahead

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


def _tally(owned: dict[str, int], part: Part, shares: int) -> None:
    owner = part.order.owner()
    owned[owner] = owned.get(owner, 0) + shares


def _group_of(part: Part | None) -> Group | None:
    return None if part is None else part.group


def _entry_of(part: Part) -> int:
    return part.order.entry
