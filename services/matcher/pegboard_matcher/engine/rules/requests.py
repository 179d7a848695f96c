"""What members ask for: a new order, a cancel or a replace. Each ends with the book settled."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import Cancel, CancelAll, NewOrder, Replace
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import timers
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order, signed_limit
from pegboard_matcher.engine.rules import admission, repricing
from pegboard_matcher.engine.rules.activation import activate


def accept(book: Book, terms: NewOrder, order_id: int) -> None:
    """A new order that `admission` has passed."""
    kind = book.context.rules.kind_of(terms.type)
    assert kind is not None
    order = Order(terms, kind, order_id)
    book.blotter(terms.member).add(order)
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
    """One that names no session is the operator's."""
    is_operators = not request.session and book.context.rules.operator_cancel_reason
    for order in book.orders_of(request.member, request.session):
        book.cancel(order, reasons.OPERATOR if is_operators else reasons.REQUESTED, request)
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
    fault = _why_refused(book, order, terms, afresh)
    if fault is not None:
        book.writer.refused(request, order, fault)
        return
    if not new_price:
        # A D-Limit is checked by its limit in force, but keeps its first one for `after_signal`.
        terms.price = order.terms.price
    if terms.qty == order.filled:
        book.cancel(order, reasons.REQUESTED, request)
        repricing.settle(book)
    elif afresh:
        _reenter(book, order, terms, new_price, request)
    else:
        book.blotter(terms.member).amend(order, terms)
        book.reduce(order, order.qty - terms.qty)
        book.writer.replaced(order, reasons.REQUESTED, request)
        repricing.settle(book)


def _replaced_terms(order: Order, request: Replace) -> NewOrder:
    """The order as it stands, with the request's changes."""
    terms = order.terms.copy()  # the first terms are also a record of the log
    terms.qty = order.qty if request.qty is None else request.qty
    terms.price = unsigned(order.limit) if request.price is None else request.price
    if request.offset is not None:
        terms.offset = request.offset
    if request.min_qty is not None:
        terms.min_qty = request.min_qty
    terms.request_id = request.request_id or terms.request_id
    terms.session = request.session or terms.session
    terms.account = request.account or terms.account
    terms.capacity = request.capacity or terms.capacity
    return terms


def _why_refused(book: Book, order: Order, terms: NewOrder, afresh: bool) -> Reason | None:
    if book.listing.halted:
        return book.listing.why_halted()
    if terms.qty < order.filled:
        return reasons.BELOW_FILLED
    if afresh and terms.qty > order.filled:
        return admission.why_invalid(book, terms, order.kind, order)
    return None


def _reenter(book: Book, order: Order, terms: NewOrder, new_price: bool, request: Replace) -> None:
    # The NBBO is not worked out again here: the order walks with the one from before it left.
    book.withdraw(order)
    book.side(order.sign).awaiting_calm.pop(order.order_id, None)
    if new_price:
        order.set_limit(signed_limit(terms.price, order.sign))
    book.blotter(terms.member).amend(order, terms)
    order.qty = terms.qty
    order.set_leaves(terms.qty - order.filled)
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
