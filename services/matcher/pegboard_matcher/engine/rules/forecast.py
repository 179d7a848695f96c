"""How much a walk would trade, given the order in which it meets the minimums.

It takes a group whole if it has the shares for all of it, since no minimum is more than its part.
It leaves out the reasons for which a walk stops, so it errs only upwards. Where totals cannot tell,
as with discretion and self-trade prevention, it gives BEYOND.
"""

from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Queue
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules.supply import Meetable


def most_traded(order: Order, contra: BookSide, reach: int, sieve: Meetable) -> int:
    floor, shares, owner = -reach, int(sieve.shares), order.owner()
    ladders = _ladders_within(contra, floor, order.terms.retail)
    if ladders is None:
        return BEYOND
    groups = _queues_in_turn(contra, ladders, floor)
    if groups is not None:
        floor = NOWHERE
    elif not order.terms.retail:
        groups = _copy_in_turn(contra, ladders, floor)
    if groups is None:
        return BEYOND
    for group in groups:
        if owner and group.owned and group.sole_owner() in ("", owner):
            return BEYOND
        _take(group, floor, sieve)
    return shares - int(sieve.shares)


def _ladders_within(contra: BookSide, floor: int, retail: bool) -> list[Ladder] | None:
    """None if a peg would stretch to the floor."""
    ladders = [contra.displayed]
    for cohort in contra.cohorts:
        is_open = retail or not cohort.kind.retail_only
        if is_open and min(cohort.stretch, cohort.ladder.highest()) >= floor:
            if cohort.ladder.cap.price < floor:
                return None
            ladders.append(cohort.ladder)
    return ladders


def _queues_in_turn(contra: BookSide, ladders: list[Ladder], floor: int) -> list[Group] | None:
    """If there are few, and no two hidden ones share a price, each is met whole in its turn."""
    queues: dict[int, Queue] = {}
    for ladder in ladders:
        few = ladder.few_at_or_above(floor)
        if few is None:
            return None
        for queue in few:
            turn = -2 * queue.price() - (ladder is contra.displayed)
            if queues.setdefault(turn, queue) is not queue:
                return None
    return [queues[turn].grouped().fresh() for turn in sorted(queues)]


def _copy_in_turn(contra: BookSide, ladders: list[Ladder], floor: int) -> list[Group] | None:
    turns = contra.turns
    if floor < turns.floor and turns.wasted >= contra.parts:
        queues = [queue for ladder in ladders for queue in ladder.at_or_above(floor)]
        turns.make([part for queue in queues for part in queue.parts()], floor)
    return None if floor < turns.floor or turns.whole is None else [turns.whole]


def _take(group: Group, floor: int, sieve: Meetable) -> None:
    if not sieve.shares or group.high_limit < floor or not sieve.meets(group):
        return
    none_held = not group.greatest_minimum or group.last_entry <= sieve.held_after
    is_whole = none_held and group.low_limit >= floor and group.shares <= sieve.shares
    if is_whole or group.part is not None:
        sieve.shares = max(0, sieve.shares - group.shares)
        return
    for child in group.children:
        _take(child, floor, sieve)
