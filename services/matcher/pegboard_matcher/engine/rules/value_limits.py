"""The operator's limits on size and value: the largest order, and each member's risk limits."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import NewOrder, Side
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order


def why_too_large(book: Book, terms: NewOrder, replaced: Order | None) -> Reason | None:
    """`replaced` is the live order that would get these terms, if they come from a replace."""
    context = book.context
    largest = context.settings.max_order_value
    limits = context.risk_limits.get(terms.member) if context.risk_limits else None
    if largest is None and limits is None:
        return None
    price = terms.price or market_price(book, 1 if terms.side is Side.BUY else -1)
    if _is_over(price * terms.qty, largest):
        return reasons.TOO_VALUABLE
    if limits is None:
        return None
    if _is_over(terms.qty, limits.max_order_qty):
        return reasons.RISK_ORDER_QTY
    if _is_over(price * terms.qty, limits.max_order_value):
        return reasons.RISK_ORDER_VALUE
    value = open_value(book, terms.member) + price * terms.qty
    if replaced is not None:
        old_price = unsigned(replaced.limit) or market_price(book, replaced.sign)
        value -= price * replaced.filled + old_price * replaced.leaves
    return reasons.RISK_OPEN_VALUE if _is_over(value, limits.max_open_value) else None


def _is_over(amount: int, limit: int | None) -> bool:
    return limit is not None and amount > limit


def market_price(book: Book, sign: int) -> int:
    """An order with no limit is valued at the far side of the NBBO, or else at the last sale."""
    return unsigned(book.side(sign).view.offer) or book.listing.last_sale or 0


def open_value(book: Book, member: str) -> int:
    blotter = book.blotters.get(member)
    tally = None if blotter is None else blotter.open_value
    if tally is None:
        return 0
    return (
        tally.at_limits
        + tally.unpriced_buys * market_price(book, 1)
        + tally.unpriced_sells * market_price(book, -1)
    )
