"""What members ask for: a new order, a cancel or a replace. Each ends with the book settled."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    NewOrder,
    OrderType,
    Replace,
)
from pegboard_matcher.engine.book import timers
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order, signed_limit
from pegboard_matcher.engine.rules import admission, repricing
from pegboard_matcher.engine.rules.activation import activate


def new_order(book: Book, terms: NewOrder) -> None:
    order_id = book.context.next_order_id()
    kind = book.context.rules.kinds.get(terms.type)
    if kind is None:
        unknown = terms.type is OrderType.UNKNOWN
        book.writer.rejected(
            terms, order_id, reasons.BAD_VALUE if unknown else reasons.NOT_IN_RULE_SET
        )
        return
    blotter = book.blotter(terms.member)
    fault = admission.why_rejected(book, terms, kind)
    if fault is None and blotter.find(terms.id) is not None:
        fault = reasons.DUPLICATE_ID
    if fault is not None:
        book.writer.rejected(terms, order_id, fault)
        return
    order = Order(terms, kind, order_id)
    blotter.add(order)
    queues = admission.queues_for_opening(book, terms)
    book.writer.accepted(order, reasons.QUEUED if queues else kind.accepted)
    if terms.until is not None:
        book.context.timers.set(terms.until, timers.EXPIRY, book.symbol, terms.member, terms.id)
    _enter(book, order)


def cancel(book: Book, request: Cancel) -> None:
    order = _live_order(book, request)
    if order is not None:
        book.cancel(order, reasons.REQUESTED, request)
        repricing.settle(book)


def cancel_all(book: Book, request: CancelAll) -> None:
    for order in book.live_orders(request.member):
        if not request.session or order.terms.session == request.session:
            book.cancel(order, reasons.REQUESTED, request)
    repricing.settle(book)


def replace(book: Book, request: Replace) -> None:
    """11.190(d). A smaller order keeps its place; any other change enters it afresh."""
    order = _live_order(book, request)
    if order is None:
        return
    terms = _replaced_terms(order, request)
    new_price = request.price is not None and order.sign * request.price != order.limit
    afresh = (
        terms.qty > order.qty
        or new_price
        or order.sign * (terms.offset or 0) != order.offset
        or (terms.min_qty or 0) != order.min_qty
    )
    fault = None
    if book.listing.halted:
        fault = reasons.HALTED
    elif terms.qty < order.filled:
        fault = reasons.BELOW_FILLED
    elif afresh and terms.qty > order.filled:
        fault = admission.why_rejected(book, terms, order.kind)
    if fault is not None:
        book.writer.refused(request, order, fault)
    elif terms.qty == order.filled:
        book.cancel(order, reasons.REQUESTED, request)
        repricing.settle(book)
    elif afresh:
        _reenter(book, order, terms, new_price, request)
    else:
        terms.price = order.terms.price  # a D-Limit keeps its first limit
        order.terms = terms
        book.reduce(order, order.qty - terms.qty)
        book.writer.replaced(order, reasons.REQUESTED, request)
        repricing.settle(book)


def _reenter(book: Book, order: Order, terms: NewOrder, new_price: bool, request: Replace) -> None:
    # The NBBO is not worked out again here: the order walks with the one from before it left.
    book.withdraw(order)
    book.side(order.sign).awaiting_calm.pop(order.order_id, None)
    if new_price:
        order.limit = signed_limit(terms.price, order.sign)
    else:
        terms.price = order.terms.price
    order.terms = terms
    order.qty = terms.qty
    order.leaves = terms.qty - order.filled
    order.offset = order.sign * (terms.offset or 0)
    order.min_qty = terms.min_qty or 0
    book.writer.replaced(order, reasons.REENTERED, request)
    _enter(book, order)


def _enter(book: Book, order: Order) -> None:
    order.entry = book.next_stamp()
    if admission.queues_for_opening(book, order.terms):
        book.queued[order.order_id] = order
    else:
        activate(book, order)


def _live_order(book: Book, request: Cancel | Replace) -> Order | None:
    order = book.find(request.member, request.id)
    if isinstance(order, Order):
        return order
    book.writer.refused(
        request, order, reasons.UNKNOWN_ORDER if order is None else reasons.TOO_LATE
    )
    return None


def _replaced_terms(order: Order, request: Replace) -> NewOrder:
    """With the limit in force. A copy, because the first terms are also a record of the log."""
    old = order.terms
    return NewOrder(
        old.symbol, old.id, old.side,
        order.qty if request.qty is None else request.qty,
        unsigned(order.limit) if request.price is None else request.price,
        old.member, old.type, old.tif,
        old.hidden, old.post_only, old.cancel_if_slid, old.trade_now, old.iso, old.retail,
        old.offset if request.offset is None else request.offset,
        old.min_qty if request.min_qty is None else request.min_qty,
        old.min_qty_mode, old.max_floor, old.display_range, old.until,
        old.stp, old.stp_group, old.after_signal,
        request.request_id or old.request_id,
        request.session or old.session,
        request.account or old.account,
        request.capacity or old.capacity,
    )  # fmt: skip
