"""Display-price sliding, 11.190(h)(1): how displayed orders post, follow and give way."""

from pegboard_core.model import reasons
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, View
from pegboard_matcher.engine.book.orders import Order, entry_of
from pegboard_matcher.engine.book.side import BookSide


def highest_display(book: Book, side: BookSide) -> int:
    own_offer = -book.side(-side.view.sign).displayed.best_limit
    return pricing.displayed_price(side.view, own_offer)


def posting_price(book: Book, order: Order) -> int:
    return min(order.limit, highest_display(book, book.side(order.sign)))


def display(book: Book, order: Order, qty: int, price: int, stamp: int, known_price: int) -> None:
    """Show shares in place of any now shown, and report a price that the member does not know."""
    side = book.side(order.sign)
    side.remove(order.shown)
    side.show(order, qty, price, stamp)
    if price != known_price:
        book.writer.repriced(order, price, _why_at(price, order, side.view))


def slide(book: Book, side: BookSide, stamp: int) -> bool:
    """Move each of a side's displayed orders that has to move. False if none did."""
    view = side.view
    best = side.displayed.best_limit
    if not side.slid.count and best < view.away_offer and best <= view.band:
        return False
    book.update_nbbo()
    highest = highest_display(book, side)
    movers = side.slid.between(NOWHERE, highest)
    # Above our protected bid there are only odd lots. The rest stand their ground.
    unprotected = max(view.away_offer, side.protected + 1)
    for level in side.displayed.at_or_above(min(unprotected, view.band + 1)):
        movers.extend([part.order for part in level.parts()])
    moved = False
    for order in sorted(movers, key=entry_of):
        if order.shown_price < highest:
            price = min(order.limit, highest)
        elif view.band < unprotected:
            price = give_way(order, view.band, view)
        else:
            price = give_way(order, max(side.protected, view.below(view.away_offer)), view)
        if price != order.shown_price and order.shown is not None:
            display(book, order, order.shown.qty, price, stamp, order.shown_price)
            moved = True
    return moved


def give_way(order: Order, price: int, view: View) -> int:
    """11.190(h)(4): a restricted short may stand at or below the NBB, but not move there."""
    if price >= view.offer and pricing.is_restricted(order.short, view):
        return view.below(view.offer)
    return price


def _why_at(price: int, order: Order, view: View) -> Reason:
    if price == view.band:
        return view.why_band()
    if price == view.below(view.offer) and pricing.is_restricted(order.short, view):
        return reasons.SHORT_SALE
    return reasons.SLID
