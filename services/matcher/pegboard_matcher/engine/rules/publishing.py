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
    if bids.touched or asks.touched:
        _publish_levels(book)
    quote = (bids.protected, bids.protected_size, asks.protected, asks.protected_size)
    if quote != book.published_quote:
        book.published_quote = quote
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


def _publish_levels(book: Book) -> None:
    """Bids and then offers, each from the best. The last change is marked `done`."""
    bids, asks = book.bids, book.asks
    remaining = _count_changed(bids) + _count_changed(asks)
    for side in (bids, asks):
        if len(side.touched) > 1:
            side.touched.sort(key=_best_first)
            side.touched_by_price.clear()
        for level in side.touched:
            level.touched = False
            if level.shares != level.published:
                level.published = level.shares
                remaining -= 1
                price, done = side.view.sign * level.limit, remaining == 0
                book.writer.write(LevelChange(book.symbol, side.name, price, level.shares, done))
        side.touched.clear()


def _count_changed(side: BookSide) -> int:
    count = 0
    for level in side.touched:
        count += level.shares != level.published
    return count


def _best_first(level: Queue) -> int:
    return -level.limit


def _retail_liquidity_identifier(book: Book) -> State:
    """The Retail Liquidity Identifier of 11.232."""
    if _has_retail_liquidity(book.bids):
        return State.RETAIL_BOTH if _has_retail_liquidity(book.asks) else State.RETAIL_BUY
    return State.RETAIL_SELL if _has_retail_liquidity(book.asks) else State.RETAIL_NONE


def _has_retail_liquidity(side: BookSide) -> bool:
    view, shares = side.view, 0
    for cohort in side.cohorts:
        if cohort.kind.retail_only and cohort.price == view.midpoint:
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
