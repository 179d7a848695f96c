"""An order becomes active: it walks the other side, and what is left is posted or canceled."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import Liquidity, OrderType
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.orders import Order, is_immediate
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules import repricing, signals, sliding
from pegboard_matcher.engine.rules.execution import execute
from pegboard_matcher.engine.rules.walk import Walk


def activate(book: Book, order: Order) -> None:
    """Ends with the book settled."""
    if order.kind.type is OrderType.D_LIMIT:
        signals.adjust_on_arrival(book, order)
    if order.kind.fixed and book.side(order.sign).view.midpoint == NOWHERE:
        book.cancel(order, reasons.NO_MIDPOINT)
    elif not order.kind.retail_only:
        _walk(book, order, _reach(book, order), Liquidity.REMOVED)
    if order.leaves and order.is_post_only():
        _lock_or_slide(book, order)
    if order.leaves and is_immediate(order.terms):
        book.cancel(order, reasons.UNFILLED)
    if not order.leaves:
        repricing.reprice(book)
    elif order.kind.fixed:
        _post_fixed(book, order)
    else:
        _post(book, order)
    repricing.recheck(book)


def _reach(book: Book, order: Order) -> int:
    view = book.side(order.sign).view
    # 11.232(e)(2): a retail order walks as a midpoint peg.
    kind = KINDS[OrderType.MIDPOINT_PEG] if order.terms.retail else order.kind
    if pricing.why_idle(kind, view) is not None:
        return NOWHERE
    return pricing.reach(kind, order.offset, order.short, order.terms.iso, order.limit, view)


def _walk(book: Book, order: Order, reach: int, role: Liquidity) -> None:
    furthest = book.side(-order.sign).furthest(order.terms.retail)
    if reach != NOWHERE and (
        (furthest != NOWHERE and furthest >= -reach) or book.context.witness is not None
    ):
        walk = Walk(book, order, order.leaves, reach, role)
        walk.plan()
        execute(book, walk)


def _lock_or_slide(book: Book, order: Order) -> None:
    """Post Only, 11.190(b)(20), and the Trade Now orders that it would lock, 11.190(b)(21)."""
    if sliding.posting_price(book, order) == order.limit:
        _walk(book, order, order.limit, Liquidity.TRADE_NOW)
    elif order.terms.cancel_if_slid:
        book.cancel(order, reasons.WOULD_SLIDE)


def _post(book: Book, order: Order) -> None:
    """Post against the book that the walk left, and make the first repricing pass."""
    stamp = book.next_stamp()
    shown = min(order.terms.max_floor or order.leaves, order.leaves) if order.displays() else 0
    if shown:
        sliding.display(book, order, shown, sliding.posting_price(book, order), stamp, order.limit)
    if order.kind.type is OrderType.D_LIMIT:
        book.side(order.sign).d_limits.add(order.limit, order)
    if shown == order.leaves:
        repricing.reprice(book)
    else:
        _post_hidden(book, order, order.leaves - shown, stamp)


def _post_hidden(book: Book, order: Order, qty: int, stamp: int) -> None:
    """The shares join their cohort after the pass, and get a new time only if their price changed.

    They are posted at a price from after the walk, while the cohort still has one from before it.
    Had they joined first, the cohort's catching up would have counted as a change of their price.
    """
    book.update_nbbo()
    posted_price = _hidden_price(book, order)
    pass_stamp = repricing.reprice(book)
    if _hidden_price(book, order) != posted_price:
        stamp = pass_stamp
    book.side(order.sign).hide(order, qty, order.limit, stamp)


def _hidden_price(book: Book, order: Order) -> int:
    view = book.side(order.sign).view
    return pricing.hidden_price(order.kind, order.offset, order.short, order.limit, view)


def _post_fixed(book: Book, order: Order) -> None:
    """11.190(b)(19): priced once, by the midpoint on entry. The pass may cancel it at once."""
    side = book.side(order.sign)
    stamp = book.next_stamp()
    order.at_midpoint = order.limit >= side.view.midpoint
    side.hide(order, order.leaves, min(order.limit, side.view.midpoint), stamp)
    side.view.moved = True
    repricing.reprice(book)
