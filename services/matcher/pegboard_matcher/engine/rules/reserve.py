"""Refills of a reserve order's displayed part, 11.190(b)(2)."""

from hashlib import sha256

from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.orders import Order, entry_of
from pegboard_matcher.engine.rules import sliding


def refill_all(book: Book, stamp: int) -> None:
    depleted, book.depleted = book.depleted, []
    for order in sorted(depleted, key=entry_of):
        _refill(book, order, stamp)


def _refill(book: Book, order: Order, stamp: int) -> None:
    max_floor, hidden = order.terms.max_floor, order.hidden
    if max_floor is None or hidden is None:
        return
    lot = book.listing.round_lot
    shown = 0 if order.shown is None else order.shown.qty
    if shown >= (lot if max_floor >= lot else 1):
        return
    qty = min(_refill_size(book, max_floor, order.terms.display_range or 0), order.leaves)
    # The hidden part keeps its place; the whole displayed part is priced as a new order.
    book.side(order.sign).shrink(hidden, qty - shown)
    sliding.display(book, order, qty, sliding.posting_price(book, order), stamp, order.shown_price)


def _refill_size(book: Book, max_floor: int, spread: int) -> int:
    """11.190(b)(2)(A). A round lot stays a round lot or more, and an odd lot an odd lot."""
    if not spread:
        return max_floor
    lot = book.listing.round_lot
    step = lot if max_floor % lot == 0 else 1
    low, high = max_floor - spread // step * step, max_floor + spread // step * step
    if max_floor >= lot:
        low = max(low, lot)
    else:
        high = min(high, lot - 1)
    return low + _draw(book) % ((high - low) // step + 1) * step


def _draw(book: Book) -> int:
    """Each symbol has its own count of draws, so the number of shards changes no draw."""
    seed = f"{book.context.settings.seed}:{book.symbol}:{book.draws}"
    book.draws += 1
    return int.from_bytes(sha256(seed.encode()).digest()[:8], "big")
