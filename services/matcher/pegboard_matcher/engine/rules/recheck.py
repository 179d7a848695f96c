"""Book Recheck, 11.230(a)(4)(D): a hidden order becomes active again if that would trade."""

from pegboard_core.model.messages import Liquidity
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.queues import Queue, merged
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules.walk import Walk


def next_recheck(book: Book) -> Walk | None:
    """Of each side's best-ranked order that would trade, the one with the later time goes."""
    if book.listing.halted:
        return None
    buy = _best_recheck(book, book.bids, book.asks)
    sell = _best_recheck(book, book.asks, book.bids)
    if buy is None or sell is None:
        return buy or sell
    buying, selling = buy.order.hidden, sell.order.hidden
    assert buying is not None and selling is not None
    return buy if buying.is_after(selling) else sell


def _best_recheck(book: Book, side: BookSide, contra: BookSide) -> Walk | None:
    if not side.cohorts:
        return None
    needed = -contra.furthest(False)
    if book.listing.rules.recheck_needs_midpoint:
        needed = BEYOND if side.view.midpoint == NOWHERE else max(needed, side.view.midpoint)
    best_reach = NOWHERE
    for cohort in side.cohorts:
        best_reach = max(best_reach, min(cohort.recheck_reach, cohort.ladder.best_limit))
    if best_reach < needed or needed == BEYOND:
        return None

    offers = _queues_within(contra, best_reach)
    queues = _candidate_queues(book, side, contra, needed, offers)
    tries = 0
    for part in merged(queues, True):
        reach = min(part.queue.limit, side.cohort_of(part.order).recheck_reach)
        walk = Walk(book, part.order, part.qty, reach, Liquidity.RECHECK)
        walk.plan()
        # A recheck that would only prevent a self-trade does not happen.
        if walk.traded:
            return walk
        tries += 1
    for queue in queues:
        queue.tried(tries)
    for _, queue in offers:
        queue.tried(tries)
    return None


def _queues_within(contra: BookSide, reach: int) -> list[tuple[int, Queue]]:
    """The other side's queues that this reach could trade with, each with the reach it takes."""
    offers = [(-level.limit, level) for level in contra.displayed.at_or_above(-reach)]
    for cohort in contra.cohorts:
        furthest = cohort.furthest(contra.view)
        if furthest >= -reach and not cohort.kind.retail_only:
            for queue in cohort.ladder.at_or_above(-reach):
                offers.append((-min(queue.limit, furthest), queue))
    return offers


def _candidate_queues(
    book: Book, side: BookSide, contra: BookSide, needed: int, offers: list[tuple[int, Queue]]
) -> list[Queue]:
    """The queues that cross, less those in which every order is known to be blocked.

    Leaving those out changes no result. It keeps thousands of blocked orders from each being
    tried after every input. They stay in when there is a witness, which must be told of them.
    """
    witnessed = book.context.witness is not None
    barrier = _leading_post_only_price(contra)
    queues = []
    for cohort in side.cohorts:
        if cohort.recheck_reach >= needed:
            for queue in cohort.ladder.at_or_above(needed):
                reach = min(queue.limit, cohort.recheck_reach)
                stops = reach >= barrier and not cohort.trades_now
                if witnessed or (not stops and _sizes_may_fit(queue, reach, offers)):
                    queues.append(queue)
    return queues


def _leading_post_only_price(contra: BookSide) -> int:
    """The price of the other side's first order if that is Post Only, or else BEYOND."""
    level = contra.displayed.find(contra.best_price_below(BEYOND))
    first = None if level is None else level.first
    return -first.price() if first is not None and first.order.is_post_only() else BEYOND


def _sizes_may_fit(queue: Queue, reach: int, offers: list[tuple[int, Queue]]) -> bool:
    shares = largest = 0
    for needed, offer in offers:
        if needed <= reach and offer.least_minimum <= queue.largest:
            shares += offer.shares
            largest = max(largest, offer.largest)
            if shares >= queue.least_minimum and largest >= queue.least_minimum_each:
                return True
    return False
