"""What follows every input: repricing passes and rechecks, until nothing changes."""

from pegboard_core.model import reasons
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.changes import UNWATCHED
from pegboard_matcher.engine.book.cohorts import Cohort
from pegboard_matcher.engine.book.market import View
from pegboard_matcher.engine.book.motion import Motion
from pegboard_matcher.engine.book.orders import Order, entry_of
from pegboard_matcher.engine.rules import reserve, sliding
from pegboard_matcher.engine.rules.execution import execute
from pegboard_matcher.engine.rules.recheck import next_recheck


def settle(book: Book) -> None:
    reprice(book)
    recheck(book)


def recheck(book: Book) -> None:
    """Call it only when a repricing pass is the last thing that happened."""
    witness = book.context.witness
    while True:
        if witness is not None:
            witness.repriced(book)
        walk = next_recheck(book)
        if walk is None:
            return
        execute(book, walk)
        reprice(book)


def reprice(book: Book) -> int:
    """One repricing pass. Every order that it moves gets the one stamp that it returns."""
    stamp = book.next_stamp()
    if book.depleted:
        reserve.refill_all(book, stamp)
    while True:
        bids_moved = sliding.slide(book, book.bids, stamp)
        if not sliding.slide(book, book.asks, stamp) and not bids_moved:
            break
    book.update_nbbo()
    if book.bids.view.moved or book.asks.view.moved:
        _reprice_hidden(book, stamp)
    return stamp


def _reprice_hidden(book: Book, stamp: int) -> None:
    bids, asks = book.bids, book.asks
    motion = None if bids.changes.zone == UNWATCHED else Motion(bids, asks)
    bids.follow(stamp)
    asks.follow(stamp)
    if motion is not None:
        motion.conclude()
    if bids.fixed_cohorts or asks.fixed_cohorts:
        _cancel_unfixed(book)


def _cancel_unfixed(book: Book) -> None:
    unfixed: list[Order] = []
    for cohort in book.bids.fixed_cohorts:
        _find_unfixed(unfixed, cohort, book.bids.view)
    for cohort in book.asks.fixed_cohorts:
        _find_unfixed(unfixed, cohort, book.asks.view)
    for order in sorted(unfixed, key=entry_of):
        book.cancel(order, reasons.WOULD_REPRICE)


def _find_unfixed(into: list[Order], cohort: Cohort, view: View) -> None:
    """11.190(b)(19): a fixed midpoint peg is canceled where another peg would be repriced."""
    ladder = cohort.ladder
    queues = ladder.at_or_above(cohort.price + 1)
    if view.crossed():
        queues += ladder.queues[: ladder.place(min(view.offer, cohort.price + 1))]
    elif cohort.at_midpoint:
        queues += ladder.queues[: ladder.place(min(view.midpoint, cohort.price + 1))]
    for queue in queues:
        into.extend([part.order for part in queue.parts()])
