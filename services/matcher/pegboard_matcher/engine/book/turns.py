"""A copy of a side's best parts in order of priority, for walks that keep falling short.

It is made only once such walks have met as many parts as the side has, so it never costs much
more than they did. Any change at its prices drops it.
"""

from typing import final

from pegboard_matcher.engine.book.changes import UNWATCHED
from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.tuning import TUNING


@final
class Turns:
    def __init__(self) -> None:
        # It has the parts from this price up. Its groups give prices in place of limits.
        self.floor = UNWATCHED
        self.whole: Group | None = None
        # Parts that walks have met in vain since it was last made.
        self.wasted = 0

    def drop(self) -> None:
        self.floor, self.whole = UNWATCHED, None

    def make(self, parts: list[Part], floor: int) -> None:
        groups = [_priced(part) for part in sorted(parts, key=Part.priority)]
        while len(groups) > 1:
            step = TUNING.branches
            groups = [_above(groups[at : at + step]) for at in range(0, len(groups), step)]
        self.floor, self.whole, self.wasted = floor, groups[0] if groups else None, 0


def _priced(part: Part) -> Group:
    group = Group(part, None).fresh()
    group.low_limit = group.high_limit = part.price()
    return group


def _above(children: list[Group]) -> Group:
    group = Group(None, None)
    group.children = children
    return group.fresh()
