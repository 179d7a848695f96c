"""The opening process, 11.231."""

from typing import final

from pegboard_core.model.messages import Liquidity, State, StateChange
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, View
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.rules import repricing
from pegboard_matcher.engine.rules.activation import activate
from pegboard_matcher.engine.rules.execution import fill


@final
class Interest:
    """Shares that take part: a queued order, or one part of a resting one."""

    def __init__(self, order: Order, part: Part | None, price: int) -> None:
        self.order = order
        self.part = part
        self.price = price
        self.unfilled = order.leaves if part is None else part.qty
        self.displayed = order.displays() if part is None else part.displayed()
        stamp = order.entry if part is None else part.stamp()
        self.priority = (-price, not self.displayed, stamp, order.entry)


def open_if_due(book: Book) -> None:
    """A halt puts the opening off until trading resumes."""
    session = book.context.session
    if book.opened or book.listing.halted or session in (State.CLOSED, State.PRE_MARKET):
        return
    if book.bids.view.away_bid <= book.bids.view.away_offer:
        _cross(book)
    queued, book.queued = list(book.queued.values()), {}
    book.opened = True
    book.writer.write(StateChange(book.symbol, State.OPENED))
    repricing.settle(book)
    for order in queued:
        activate(book, order)


def _cross(book: Book) -> None:
    low, high = book.bids.view.away_bid, book.bids.view.away_offer
    if NOWHERE in (low, -high):
        return
    orders = book.live_orders()
    buys, sells = _interest(book, orders, 1), _interest(book, orders, -1)
    midpoint = (low + high) >> 1
    # Pairing by priority trades the most, and narrows the prices to those that trade that much.
    pairs: list[tuple[Interest, Interest, int]] = []
    while buys and sells and max(low, -sells[-1].price) <= min(high, buys[-1].price):
        buy, sell = buys[-1], sells[-1]
        low, high = max(low, -sell.price), min(high, buy.price)
        qty = min(buy.unfilled, sell.unfilled)
        pairs.append((buy, sell, qty))
        for queue in (buys, sells):
            queue[-1].unfilled -= qty
            if not queue[-1].unfilled:
                queue.pop()
    # Not below the best unfilled buy, nor above the best unfilled sell, as far as prices are left.
    if buys:
        low = _clamp(buys[-1].price, low, high)
    if sells:
        high = _clamp(-sells[-1].price, low, high)
    price = _clamp(book.listing.last_sale or midpoint, low, high)
    for buy, sell, qty in pairs:
        trade_id = book.context.next_trade_id()
        for one in (buy, sell):
            role = Liquidity.OPENING
            fill(book, one.order, one.part, role, one.displayed, trade_id, price, qty, False)
    if pairs and book.context.witness is not None:
        book.context.witness.crossed(book, price, buys + sells)


def _interest(book: Book, orders: list[Order], sign: int) -> list[Interest]:
    """11.231(a)(1): one side's eligible shares, with the first in priority last."""
    view = book.side(sign).view
    away = View(sign, book.listing)
    away.see(view.away_bid, view.away_offer, away.own_offer)
    interest = []
    for order in orders:
        if order.sign != sign or order.min_qty or order.kind.retail_only:
            continue
        if order.shown is not None:
            interest.append(Interest(order, order.shown, order.shown.price()))
        queued = order.order_id in book.queued
        if (queued or order.hidden is not None) and pricing.why_idle(order.kind, away) is None:
            interest.append(Interest(order, order.hidden, _price(order, queued, view, away)))
    return sorted(interest, key=lambda one: one.priority, reverse=True)


def _price(order: Order, queued: bool, view: View, away: View) -> int:
    price = min(order.limit, view.band)
    if order.kind.pegged:
        price = pricing.hidden_price(order.kind, order.offset, False, price, away)
    elif not queued:
        price = min(price, away.offer)
    # For a short sale, the NBB is the one that includes our own protected bid.
    if price >= view.offer and pricing.is_restricted(order.short, view):
        return view.below(view.offer)
    return price


def _clamp(price: int, low: int, high: int) -> int:
    return max(low, min(price, high))
