"""A tree of totals over a ladder's queues, and over each queue's parts, in their order.

It is built when a search first needs it, so most queues never have one. A change only marks the
groups above it as stale, and the next search adds those up again.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import mypyc_attr

from pegboard_matcher.engine.book.totals import Totals
from pegboard_matcher.engine.book.tuning import TUNING

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.queues import Part, Queue


@final
@mypyc_attr(acyclic=True)  # see `Book.__del__`
class Group(Totals):
    """One part, a run of a queue's parts, a whole queue, or a run of a ladder's queues."""

    def __init__(self, part: Part | None, queue: Queue | None) -> None:
        super().__init__()
        self.part = part
        self.queue = queue
        self.parent: Group | None = None
        self.children: list[Group] = []
        self._stale = True

    def fresh(self) -> Group:
        """Itself, with true totals here and in every group below."""
        if self._stale:
            self._stale = False
            if self.part is not None:
                self.describe(self.part)
                return self
            children = self.children
            self.start_with(children[0].fresh())
            for place in range(1, len(children)):
                self.include(children[place].fresh())
            if self.queue is not None and self.queue.first is not None:
                self.first_stamp = self.queue.first.stamp()
        return self

    def touch(self) -> None:
        group: Group | None = self
        while group is not None and not group._stale:
            group._stale = True
            group = group.parent

    def insert(self, member: Group, ahead: Group | None, behind: Group | None) -> None:
        """Add a part to this queue, or a queue to this ladder, between its two neighbors."""
        if ahead is not None:
            ahead._parent()._adopt(member, ahead.place() + 1)
        elif behind is not None:
            behind._parent()._adopt(member, 0)
        else:
            self._adopt(member, 0)

    def leave(self) -> None:
        parent = self.parent
        if parent is not None:
            parent.children.pop(self.place())
            self.parent = None
            parent.touch()
            if not parent.children and parent.queue is None:
                parent.leave()

    def place(self) -> int:
        """Among its parent's children."""
        siblings = self._parent().children
        place = len(siblings) - 1
        while siblings[place] is not self:
            place -= 1
        return place

    def _parent(self) -> Group:
        assert self.parent is not None
        return self.parent

    def _adopt(self, child: Group, place: int) -> None:
        children = self.children
        children.insert(place, child)
        child.parent = self
        self.touch()
        if len(children) > TUNING.branches:
            half = len(children) // 2
            if self.queue is None and self.parent is not None:
                self.children = children[:half]
                self.parent._adopt(self._above(children[half:]), self.place() + 1)
            else:  # a queue and a ladder each keep their own group
                self.children = [self._above(children[:half]), self._above(children[half:])]

    def _above(self, children: list[Group]) -> Group:
        group = Group(None, None)
        group.parent, group.children = self, children
        for child in children:
            child.parent = group
        return group
