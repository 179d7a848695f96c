"""The entry rules: why an order is rejected, if it is."""

from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    AfterSignal,
    MinQtyMode,
    NewOrder,
    OrderType,
    Side,
    State,
    Stp,
    Tif,
)
from pegboard_core.model.prices import DOLLAR, MAX_PRICE
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.orders import Order, is_immediate, is_special
from pegboard_matcher.engine.order_types import Kind
from pegboard_matcher.engine.rules.value_limits import why_too_large

MAX_QTY: Final = 10_000_000
_MAX_OFFSET: Final = 100 * DOLLAR


def why_rejected(book: Book, terms: NewOrder) -> Reason | None:
    """For a new order. It changes nothing, so a rejected order does not use up its id."""
    kind = book.context.rules.kind_of(terms.type)
    if kind is None:
        return reasons.BAD_VALUE if terms.type is OrderType.UNKNOWN else reasons.NOT_IN_RULE_SET
    fault = why_invalid(book, terms, kind, None)
    if fault is not None:
        return fault
    if book.find(terms.member, terms.id) is not None:
        return reasons.DUPLICATE_ID
    return _check_count(book, terms.member) if is_special(terms, kind) else None


def why_invalid(book: Book, terms: NewOrder, kind: Kind, replaced: Order | None) -> Reason | None:
    """For a new order, and for one that a replace enters afresh."""
    return (
        _check_values(terms)
        or _check_session(book, terms, kind)
        or _check_type(book, terms, kind)
        or _check_size(book, terms, kind)
        or _check_flags(book, terms, kind)
        or why_too_large(book, terms, replaced)
    )


def queues_for_opening(book: Book, terms: NewOrder) -> bool:
    """11.231(a)."""
    return not book.opened and (terms.tif is Tif.DAY or terms.tif is Tif.GTX)


def _check_count(book: Book, member: str) -> Reason | None:
    """It bounds what one member's orders can make an input cost. A replace adds no order."""
    most, blotter = book.context.settings.max_special_orders, book.blotters.get(member)
    if most is not None and blotter is not None and blotter.special_orders >= most:
        return reasons.TOO_MANY_ORDERS
    return None


def _check_values(terms: NewOrder) -> Reason | None:
    """A sender with a newer schema may use a word that this version reads as `unknown`."""
    if (
        terms.side is Side.UNKNOWN
        or terms.tif is Tif.UNKNOWN
        or terms.min_qty_mode is MinQtyMode.UNKNOWN
        or terms.stp is Stp.UNKNOWN
        or terms.after_signal is AfterSignal.UNKNOWN
    ):
        return reasons.BAD_VALUE
    return None


def _check_session(book: Book, terms: NewOrder, kind: Kind) -> Reason | None:
    session = book.context.session
    if session is State.CLOSED:
        return reasons.MARKET_CLOSED
    suspended = book.context.suspended
    if suspended and terms.member in suspended:
        return reasons.SUSPENDED
    if book.listing.halted:
        return book.listing.why_halted()
    if session is not State.REGULAR:
        if kind.type is OrderType.MARKET:
            return reasons.WRONG_SESSION
        if kind.regular_hours_only and terms.tif is not Tif.DAY:
            return reasons.WRONG_SESSION
        if session is State.POST_MARKET and terms.tif is Tif.DAY:
            return reasons.WRONG_SESSION
    until = terms.until
    if (terms.tif is Tif.GTT) != (until is not None):
        return reasons.BAD_UNTIL
    if until is not None and not book.writer.time < until < book.context.settings.hours.midnight:
        return reasons.BAD_UNTIL
    return None


def _check_type(book: Book, terms: NewOrder, kind: Kind) -> Reason | None:
    price = terms.price
    immediate = terms.tif is Tif.IOC or terms.tif is Tif.FOK
    if kind.type is OrderType.MARKET and (
        price is not None or terms.hidden or not (immediate or terms.tif is Tif.DAY)
    ):
        return reasons.BAD_MARKET
    if price is None:
        if kind.needs_price:
            return reasons.NEEDS_PRICE
    elif not 0 < price <= MAX_PRICE:
        return reasons.BAD_PRICE
    elif price % book.listing.mpv(price):
        return reasons.OFF_MPV
    if immediate and not book.context.rules.may_be_immediate(kind):
        return reasons.MUST_REST
    if kind.under_last_sale and terms.side is not Side.BUY:
        return reasons.BUY_ONLY
    if terms.offset and not (kind.may_have_offset and abs(terms.offset) <= _MAX_OFFSET):
        return reasons.BAD_OFFSET
    if terms.after_signal is not None and kind.type is not OrderType.D_LIMIT:
        return reasons.BAD_AFTER_SIGNAL
    return None


def _check_size(book: Book, terms: NewOrder, kind: Kind) -> Reason | None:
    if not 1 <= terms.qty <= MAX_QTY:
        return reasons.BAD_QTY
    displays = kind.needs_price and not terms.hidden
    if terms.min_qty and (
        terms.min_qty < 0
        or displays
        or terms.tif is Tif.FOK
        or terms.iso
        or not kind.may_have_minimum
    ):
        return reasons.BAD_MIN_QTY
    max_floor, spread = terms.max_floor, terms.display_range
    if max_floor is not None and (max_floor < 1 or not displays or is_immediate(terms)):
        return reasons.BAD_MAX_FLOOR
    if spread:
        lot = book.listing.round_lot
        if max_floor is None or not 0 < spread < max_floor:
            return reasons.BAD_DISPLAY_RANGE
        if max_floor % lot == 0 and spread % lot:
            return reasons.BAD_DISPLAY_RANGE
    return None


def _check_flags(book: Book, terms: NewOrder, kind: Kind) -> Reason | None:
    rules = book.context.rules
    if (terms.post_only and not rules.post_only) or (terms.trade_now and not rules.trade_now):
        return reasons.NOT_IN_RULE_SET
    if terms.iso and not (kind.type is OrderType.LIMIT and terms.tif is Tif.IOC):
        return reasons.BAD_ISO
    if terms.retail and not (kind.may_be_retail and is_immediate(terms)):
        return reasons.BAD_RETAIL
    hides_shares = terms.hidden or terms.max_floor is not None
    if terms.post_only and (
        not kind.needs_price
        or hides_shares
        or is_immediate(terms)
        or terms.qty < book.listing.round_lot
    ):
        return reasons.BAD_POST_ONLY
    if terms.cancel_if_slid and not terms.post_only:
        return reasons.BAD_CANCEL_IF_SLID
    if terms.trade_now and not (kind.may_trade_now or (kind.needs_price and hides_shares)):
        return reasons.BAD_TRADE_NOW
    return None
