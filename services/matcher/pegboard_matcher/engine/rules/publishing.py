"""When an input is done: report what it changed in the displayed book."""

from typing import Final

from pegboard_core.model.messages import LevelChange, QuoteChange, State, StateChange
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, unsigned
from pegboard_matcher.engine.book.queues import Queue
from pegboard_matcher.engine.book.side import BookSide

_RETAIL_IMPROVEMENT: Final = 1_000


def publish(book: Book) -> None:
    assert not book.depleted, "the book is not settled"
    bids, asks = book.bids, book.asks
    if bids.touched:
        _publish_levels(book, bids, _last_changed(asks) is None)
    if asks.touched:
        _publish_levels(book, asks, True)
    if not (_is_published(bids) and _is_published(asks)):
        bids.published_quote = bids.protected, bids.protected_size
        asks.published_quote = asks.protected, asks.protected_size
        book.writer.write(
            QuoteChange(
                book.symbol,
                unsigned(bids.protected),
                bids.protected_size or None,
                unsigned(asks.protected),
                asks.protected_size or None,
            )
        )
    retail = _retail_liquidity_identifier(book)
    if retail is not book.published_retail:
        book.published_retail = retail
        book.writer.write(StateChange(book.symbol, retail))


def _is_published(side: BookSide) -> bool:
    price, size = side.published_quote
    return price == side.protected and size == side.protected_size


def _publish_levels(book: Book, side: BookSide, are_last: bool) -> None:
    """From the best. The input's last change is marked `done`."""
    touched = side.touched
    if len(touched) > 1:
        touched.sort(key=_best_first)
        side.touched_by_price.clear()
    last = _last_changed(side) if are_last else None
    for level in touched:
        level.touched = False
        if level.shares != level.published:
            level.published = level.shares
            price = side.view.sign * level.limit
            change = LevelChange(book.symbol, side.name, price, level.shares, level is last)
            book.writer.write(change)
    touched.clear()


def _last_changed(side: BookSide) -> Queue | None:
    last = None
    for level in side.touched:
        if level.shares != level.published:
            last = level
    return last


def _best_first(level: Queue) -> int:
    return -level.limit


def _retail_liquidity_identifier(book: Book) -> State:
    """The Retail Liquidity Identifier of 11.232."""
    if not (book.bids.retail_cohorts or book.asks.retail_cohorts):
        return State.RETAIL_NONE
    if _has_retail_liquidity(book.bids):
        return State.RETAIL_BOTH if _has_retail_liquidity(book.asks) else State.RETAIL_BUY
    return State.RETAIL_SELL if _has_retail_liquidity(book.asks) else State.RETAIL_NONE


def _has_retail_liquidity(side: BookSide) -> bool:
    view, shares = side.view, 0
    for cohort in side.retail_cohorts:
        if cohort.price == view.midpoint:
            if view.midpoint == NOWHERE or view.midpoint - view.bid < _RETAIL_IMPROVEMENT:
                return False
            queues = cohort.ladder.queues
            place = len(queues) - 1
            while place >= 0 and queues[place].limit >= view.midpoint:
                shares += queues[place].shares
                if shares >= view.listing.round_lot:
                    return True
                place -= 1
    return False
