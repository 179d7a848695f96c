"""Finds the hidden orders of a side that entered before another, for 11.190(b)(11)(G)(iv)(b)."""

from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.side import BookSide


def best_price_before(
    side: BookSide, entry: int, above: int, gone: dict[int, bool] | None, least_minimum: int = 0
) -> int:
    """The best price above this one of a hidden order that entered earlier, is not gone and has at
    least this minimum; or NOWHERE."""
    best = above
    for cohort in side.cohorts:
        ladder = cohort.ladder
        if min(ladder.cap.price, ladder.highest()) > best:
            for group in ladder.groups(best + 1):
                best = _best_before(ladder, group, entry, best, gone, least_minimum)
    return NOWHERE if best == above else best


def first_entry_above(side: BookSide, price: int) -> int:
    """The earliest entry of a hidden order that rests above this price, or BEYOND."""
    first = BEYOND
    for cohort in side.cohorts:
        ladder = cohort.ladder
        if min(ladder.cap.price, ladder.highest()) > price:
            for group in ladder.groups(price + 1):
                first = _first_above(ladder, group, price, first)
    return first


def _best_before(
    ladder: Ladder, group: Group, entry: int, best: int, gone: dict[int, bool] | None, minimum: int
) -> int:
    top = min(ladder.cap.price, ladder.top(group))
    if top <= best or group.first_entry >= entry or group.greatest_minimum < minimum:
        return best
    if gone is None and group.least_minimum >= minimum and ladder.bottom(group) >= top:
        return top
    if group.part is not None:
        return best if gone is not None and group.part.order.order_id in gone else top
    children = group.children
    for place in range(len(children) - 1, -1, -1):
        best = _best_before(ladder, children[place], entry, best, gone, minimum)
    return best


def _first_above(ladder: Ladder, group: Group, price: int, first: int) -> int:
    if group.first_entry >= first or ladder.top(group) <= price:
        return first
    if ladder.bottom(group) > price:
        return group.first_entry
    for child in group.children:
        first = _first_above(ladder, child, price, first)
    return first
