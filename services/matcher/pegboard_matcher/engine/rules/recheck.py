"""Book Recheck, 11.230(a)(4)(D): a hidden order becomes active again if that would trade."""

from pegboard_core.model.messages import Liquidity
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.changes import UNWATCHED
from pegboard_matcher.engine.book.line import Line
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules.prospects import Prospects, has_no_news
from pegboard_matcher.engine.rules.walk import Walk


def next_recheck(book: Book) -> Walk | None:
    """Of each side's best-ranked order that would trade, the one with the later time goes."""
    bids, asks = book.bids, book.asks
    if book.listing.halted or not (bids.cohorts or asks.cohorts):
        _stop_watching(book)
        return None
    bid, ask = bids.furthest(False), asks.furthest(False)
    bid_reach, ask_reach = bids.recheck_reach(), asks.recheck_reach()
    if bid_reach + ask < 0 and ask_reach + bid < 0:
        _stop_watching(book)
        return None
    buy = _best_recheck(book, bids, asks, bid_reach, -ask)
    sell = _best_recheck(book, asks, bids, ask_reach, -bid)
    if buy is None and sell is None:
        _watch(book, -max(ask, ask_reach), -max(bid, bid_reach))
    if buy is None or sell is None:
        return buy or sell
    buying, selling = buy.order.hidden, sell.order.hidden
    assert buying is not None and selling is not None
    return buy if buying.is_after(selling) else sell


def _best_recheck(
    book: Book, side: BookSide, contra: BookSide, best_reach: int, needed: int
) -> Walk | None:
    """`needed` is the least reach that gets to an order on the other side."""
    if book.listing.rules.recheck_needs_midpoint:
        needed = BEYOND if side.view.midpoint == NOWHERE else max(needed, side.view.midpoint)
    if best_reach < needed or needed == BEYOND:
        return None
    # A witness must be told of the blocked orders too.
    is_witnessed = book.context.witness is not None
    if not is_witnessed and has_no_news(side, contra):
        new = side.changes.arrival
        if new is None or new is not new.order.hidden or _reach(side, new) < needed:
            return None
        return _try(book, side, new)
    line = Line(needed, True)
    line.sieve = None if is_witnessed else Prospects(side, contra)
    for cohort in side.cohorts:
        if cohort.recheck_reach >= needed:
            line.add(cohort.ladder)
    while (part := line.take()) is not None:
        walk = _try(book, side, part)
        if walk is not None:
            return walk
    return None


def _try(book: Book, side: BookSide, part: Part) -> Walk | None:
    """A recheck that would only prevent a self-trade does not happen."""
    walk = Walk(book, part.order, part.qty, _reach(side, part), Liquidity.RECHECK)
    walk.plan()
    return walk if walk.traded else None


def _reach(side: BookSide, part: Part) -> int:
    return min(part.queue.uncapped(), side.cohort_of(part.order).recheck_reach)


def _watch(book: Book, bid_zone: int, ask_zone: int) -> None:
    book.bids.changes.watch(bid_zone)
    book.asks.changes.watch(ask_zone)


def _stop_watching(book: Book) -> None:
    if book.bids.changes.zone != UNWATCHED:
        _watch(book, UNWATCHED, UNWATCHED)
