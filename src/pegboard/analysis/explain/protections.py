"""The figures behind a refusal for size, value, count or tick, and behind the collar."""

from pegboard.analysis.books import collar_of
from pegboard_core.model import reasons
from pegboard_core.model.messages import NewOrder, Replace, Side
from pegboard_core.model.prices import dollars
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.rules import value_limits


def of_refusal(book: Book, request: NewOrder | Replace, why: Reason) -> str:
    """A sentence, or nothing. A refused request has left the book as it found it."""
    if why is reasons.OFF_MPV and request.price is not None:
        return f"At that price the MPV is {dollars(book.listing.mpv(request.price))}."
    limits = book.context.risk_limits.get(request.member)
    if why is reasons.TOO_VALUABLE:
        return _too_valuable(book, request, book.context.settings.max_order_value)
    if why is reasons.TOO_MANY_ORDERS:
        return f"The limit, max_special_orders, is {book.context.settings.max_special_orders:,}."
    if limits is None:
        return ""
    if why is reasons.RISK_ORDER_QTY:
        return f"The limit is {limits.max_order_qty:,} shares."
    if why is reasons.RISK_ORDER_VALUE:
        return _too_valuable(book, request, limits.max_order_value)
    if why is reasons.RISK_OPEN_VALUE:
        live = dollars(value_limits.open_value(book, request.member))
        worth = _too_valuable(book, request, limits.max_open_value)
        return f"The member's live orders here are worth {live}. {worth}"
    return ""


def of_collar(book: Book) -> str:
    """A sentence. Call it only while the symbol has a collar."""
    ends, last_sale = collar_of(book), book.listing.last_sale
    assert ends is not None and last_sale is not None
    span = f"{dollars(ends[0])} to {dollars(ends[1])}"
    return f"The collar is {span}, around the last sale of {dollars(last_sale)}."


def _too_valuable(book: Book, request: NewOrder | Replace, largest: int | None) -> str:
    assert largest is not None
    if isinstance(request, Replace):
        return f"The limit is {dollars(largest)}."
    price = request.price or value_limits.market_price(book, 1 if request.side is Side.BUY else -1)
    worth = f"{dollars(price * request.qty)}, at {dollars(price)} a share"
    return f"This one is worth {worth}, and the limit is {dollars(largest)}."
