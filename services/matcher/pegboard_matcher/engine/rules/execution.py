"""Carries out a planned walk."""

from pegboard_core.model import reasons
from pegboard_core.model.messages import Execution, Liquidity, State
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.rules.fees import fee
from pegboard_matcher.engine.rules.walk import Step, Walk


def execute(book: Book, walk: Walk) -> None:
    witness = book.context.witness
    if witness is not None:
        witness.executing(book, walk)
    for step in walk.steps:
        if step.qty:
            _trade(book, walk, step)
        else:
            resting = step.part.order
            _prevent(book, resting, step.resting_loses, walk.order)
            _prevent(book, walk.order, step.active_loses, resting)


def _trade(book: Book, walk: Walk, step: Step) -> None:
    active, resting = walk.order, step.part.order
    price, qty, iso = active.sign * step.price, step.qty, active.terms.iso
    if walk.role is Liquidity.TRADE_NOW:
        # 11.190(b)(21): the roles are reversed, and the Post Only order counts as displayed.
        fill(book, resting, step.part, walk.role, True, price, qty, iso)
        execution = fill(book, active, None, Liquidity.ADDED, True, price, qty, iso)
    else:
        lit = step.part.displayed()
        fill(book, active, active.hidden, walk.role, lit, price, qty, iso)
        execution = fill(book, resting, step.part, Liquidity.ADDED, lit, price, qty, iso)
    buy, sell = (active, resting) if active.sign > 0 else (resting, active)
    book.context.trades.add(book.symbol, execution, buy.order_id, sell.order_id)
    _cancel_if_below_minimum(book, resting)
    _cancel_if_below_minimum(book, active)


def _cancel_if_below_minimum(book: Book, order: Order) -> None:
    if order.cancels_remainder(order.leaves):
        book.cancel(order, reasons.BELOW_MINIMUM)


def _prevent(book: Book, order: Order, shares: int, other: Order) -> None:
    if not shares:
        return
    if shares == order.leaves:
        book.retire(order)
    else:
        book.reduce(order, shares)
    book.writer.prevented(order, other)


def fill(
    book: Book,
    order: Order,
    part: Part | None,
    role: Liquidity,
    lit: bool,
    price: int,
    qty: int,
    iso: bool,
) -> Execution:
    """One side of the next trade, which the caller then adds to the shard's `trades`.

    `part` is where the shares rest, if they do. `lit` says that the maker's shares were displayed
    or, in the opening, this order's.
    """
    displayed = lit and (role is Liquidity.ADDED or role is Liquidity.OPENING)
    assert 0 < qty <= order.leaves and order.filled + order.leaves == order.qty
    order.filled += qty
    order.set_leaves(order.leaves - qty)
    if part is not None:
        book.side(order.sign).shrink(part, qty)
    if order.leaves == 0:
        book.retire(order)
    elif displayed and order.hidden is not None:
        book.depleted.append(order)
    view = book.bids.view
    through = not view.away_bid <= price <= view.away_offer
    execution = Execution(
        book.context.next_trade_id(),
        price,
        qty,
        fee(book.context.settings.fees, order, role, lit, price, qty),
        role,
        displayed,
        retail=order.terms.retail,
        nbb=unsigned(view.bid),
        nbo=unsigned(view.offer),
        unstable_bid=view.unstable(),
        unstable_ask=book.asks.view.unstable(),
        iso=iso,
        odd_lot=qty < book.listing.round_lot,
        extended_hours=book.context.session is not State.REGULAR,
        trade_through_exempt=role is Liquidity.OPENING or view.crossed() or (iso and through),
    )
    book.writer.filled(order, _reason_for(role), execution)
    return execution


def _reason_for(role: Liquidity) -> reasons.Reason:
    if role is Liquidity.RECHECK:
        return reasons.RECHECK
    if role is Liquidity.TRADE_NOW:
        return reasons.TRADE_NOW
    return reasons.OPENING if role is Liquidity.OPENING else reasons.EXECUTION
