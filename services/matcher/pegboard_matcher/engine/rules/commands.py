"""What the operator's commands do. One that would change nothing leaves a `Refusal`."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import MemberChange, State, StateChange
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.context import Context
from pegboard_matcher.engine.rules import opening, repricing
from pegboard_matcher.engine.rules.publishing import publish


def set_halt(book: Book, halted: bool) -> None:
    """The operator's halt and the SIP's do not lift each other."""
    listing = book.listing
    if listing.operator_halted == halted:
        book.writer.refusal(book.symbol, reasons.ALREADY_HALTED if halted else reasons.NOT_HALTED)
        return
    listing.set_halts(listing.sip_halted, halted)
    state = State.OPERATOR_HALTED if halted else State.OPERATOR_RESUMED
    book.writer.write(StateChange(book.symbol, state))
    opening.open_if_due(book)
    repricing.settle(book)
    publish(book)


def suspend(context: Context, books: dict[str, Book], member: str) -> None:
    if member in context.suspended:
        context.writer.refusal("", reasons.ALREADY_SUSPENDED)
        return
    context.suspended.add(member)
    context.writer.write(MemberChange(member, True))
    for book in books.values():
        for order in book.orders_of(member, ""):
            book.cancel(order, reasons.SUSPENDED)
        repricing.settle(book)
        publish(book)


def reinstate(context: Context, member: str) -> None:
    if member in context.suspended:
        context.suspended.remove(member)
        context.writer.write(MemberChange(member, False))
    else:
        context.writer.refusal("", reasons.NOT_SUSPENDED)


def bust(context: Context, trade_id: int) -> None:
    """No order changes, and nor does the last sale, which our own trades never set."""
    trade = context.find_trade(trade_id)
    if trade is None:
        context.writer.refusal("", reasons.UNKNOWN_TRADE)
    elif trade_id in context.trades.busted:
        context.writer.refusal(trade.symbol, reasons.ALREADY_BUSTED)
    else:
        context.trades.busted.add(trade_id)
        context.writer.write(trade)
