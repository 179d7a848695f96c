"""Quote instability, 11.190(g), and what it does to D-Limit orders, 11.190(b)(7)."""

from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import AfterSignal, Instability
from pegboard_core.model.reasons import Reason
from pegboard_core.model.times import MILLISECOND
from pegboard_matcher.engine.book import pricing, timers
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import Order, signed_limit
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules import sliding

_DURATION: Final = 2 * MILLISECOND
_AFTER_SIGNAL: Final = 10 * MILLISECOND


def fire(book: Book, side: BookSide, until: int | None, built_in: bool) -> None:
    """Mark a side unstable at the NBB. With no NBB, nothing happens."""
    view, now = side.view, book.writer.time
    if view.bid == NOWHERE:
        return
    side.unstable_until = now + _DURATION if until is None else max(until, now)
    side.calm_at = now + _AFTER_SIGNAL
    view.unstable_bid = view.bid
    view.moved = True
    book.context.timers.set(side.unstable_until, timers.SIGNAL_END, book.symbol, name=side.name)
    book.context.timers.set(side.calm_at, timers.AFTER_SIGNAL, book.symbol, name=side.name)
    book.writer.write(
        Instability(book.symbol, side.name, view.sign * view.bid, side.unstable_until, built_in)
    )
    exposed = [
        order for order in side.d_limits.between(view.bid, BEYOND) if order.best_price() >= view.bid
    ]
    _set_limits(book, side, [(order, view.below(view.bid)) for order in exposed], reasons.UNSTABLE)
    for order in exposed:
        _await_calm(side, order)


def end(side: BookSide) -> None:
    if side.view.unstable():
        side.view.unstable_bid = NOWHERE
        side.view.moved = True


def adjust_on_arrival(book: Book, order: Order) -> None:
    """A D-Limit that arrives while the signal holds is adjusted before it walks."""
    side = book.side(order.sign)
    view = side.view
    if view.unstable() and order.limit >= view.unstable_bid:
        limit = order.limit
        order.set_limit(view.below(view.unstable_bid))
        if order.limit != limit:  # at the lowest price there is no room
            book.writer.repriced(order, order.limit, reasons.UNSTABLE)
        _await_calm(side, order)


def after_signal(book: Book, side: BookSide) -> None:
    """11.190(b)(7)(E): 10 ms after the latest signal, act once on those left behind the NBB."""
    waiting, side.awaiting_calm = side.awaiting_calm, {}
    bid = side.view.bid
    restored: list[tuple[Order, int]] = []
    for order in sorted(waiting.values(), key=_time_of):
        if order.leaves and order.best_price() < bid:
            if order.terms.after_signal is AfterSignal.CANCEL:
                book.cancel(order, reasons.LEFT_BEHIND)
            else:
                restored.append((order, min(signed_limit(order.terms.price, order.sign), bid)))
    _set_limits(book, side, restored, reasons.RESTORED)


def _await_calm(side: BookSide, order: Order) -> None:
    if order.terms.after_signal is not None:
        side.awaiting_calm[order.order_id] = order


def _time_of(order: Order) -> tuple[int, int]:
    part = order.shown or order.hidden
    return (0, 0) if part is None else part.rank()


def _set_limits(book: Book, side: BookSide, limits: list[tuple[Order, int]], why: Reason) -> None:
    """11.190(b)(7)(F): each part that moves gets a new time, in its previous time order."""
    parts: list[Part] = []
    for order, limit in sorted(limits, key=lambda pair: _time_of(pair[0])):
        if limit != order.limit:
            side.d_limits.discard(order.limit, order)
            side.d_limits.add(limit, order)
            order.set_limit(limit)
            book.writer.repriced(order, limit, why)
            parts += [part for part in (order.shown, order.hidden) if part is not None]
    for part in sorted(parts, key=lambda part: part.rank()):
        if part.displayed():
            _move_displayed(book, side, part)
        else:
            _move_hidden(book, side, part)


def _move_displayed(book: Book, side: BookSide, part: Part) -> None:
    order, price = part.order, part.price()
    if order.limit < price:
        new_price = sliding.give_way(order, order.limit, side.view)
    else:
        new_price = max(price, sliding.posting_price(book, order))
    if new_price == price:
        sliding.display(book, order, part.qty, price, part.stamp(), price)
    else:
        sliding.display(book, order, part.qty, new_price, book.next_stamp(), order.limit)


def _move_hidden(book: Book, side: BookSide, part: Part) -> None:
    order, qty = part.order, part.qty
    price = pricing.hidden_price(order.kind, 0, order.short, order.limit, side.view)
    stamp = part.stamp() if price == part.price() else book.next_stamp()
    side.remove(part)
    side.hide(order, qty, order.limit, stamp)
