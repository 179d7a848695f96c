"""How much a walk would trade, given the order in which it meets the minimums.

It takes a group whole if it has the shares for all of it, since no minimum is more than its part.
It leaves out the reasons for which a walk stops, so it errs only upwards. Where totals cannot tell,
as with self-trade prevention, it gives BEYOND.
"""

from pegboard_matcher.engine.book import earlier
from pegboard_matcher.engine.book.groups import Group
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.queues import Queue
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules.supply import Meetable


def most_traded(side: BookSide, contra: BookSide, reach: int, shares: int, owner: str) -> int:
    """For an order of `side` that is not retail."""
    floor = -reach
    ladders = [contra.displayed]
    for cohort in contra.cohorts:
        if not cohort.kind.retail_only and min(cohort.stretch, cohort.ladder.highest()) >= floor:
            ladders.append(cohort.ladder)
    sieve = Meetable(shares, earlier.first_entry_above(side, reach))
    queues = _queues_in_turn(contra, ladders, floor)
    if queues is None:
        whole = _copy_in_turn(contra, ladders, floor)
        if whole is None or _may_own_some(owner, whole):
            return BEYOND
        _take(whole, floor, sieve)
    for queue in queues or []:
        whole = queue.grouped().fresh()
        if _may_own_some(owner, whole):
            return BEYOND
        if queue.price() < floor:  # it stretches, and only orders that it crosses hold it back
            sieve.held_after = earlier.first_entry_above(side, -queue.price())
        _take(whole, NOWHERE, sieve)
    return shares - int(sieve.shares)


def _may_own_some(owner: str, group: Group) -> bool:
    return owner != "" and group.owned and group.sole_owner() in ("", owner)


def _queues_in_turn(contra: BookSide, ladders: list[Ladder], floor: int) -> list[Queue] | None:
    """If there are few, and no two hidden ones share a price, each is met whole in its turn.
    Those that stretch to the floor share the last turn."""
    queues: dict[int, Queue] = {}
    for ladder in ladders:
        few = ladder.few_at_or_above(floor)
        if few is None:
            return None
        for queue in few:
            turn = -2 * max(queue.price(), floor - 1) - (ladder is contra.displayed)
            if queues.setdefault(turn, queue) is not queue:
                return None
    return [queues[turn] for turn in sorted(queues)]


def _copy_in_turn(contra: BookSide, ladders: list[Ladder], floor: int) -> Group | None:
    if any(ladder.cap.price < floor for ladder in ladders):
        return None
    turns = contra.turns
    if floor < turns.floor and turns.wasted >= contra.parts:
        queues = [queue for ladder in ladders for queue in ladder.at_or_above(floor)]
        turns.make([part for queue in queues for part in queue.parts()], floor)
    return None if floor < turns.floor else turns.whole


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
