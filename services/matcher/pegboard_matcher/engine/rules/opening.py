"""The opening process, 11.231."""

from typing import final

from pegboard_core.model import reasons
from pegboard_core.model.messages import Liquidity, State, StateChange
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, View
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.rules import repricing, sliding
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
    obstacle = _why_no_cross(book)
    if obstacle is None:
        _cross(book)
    elif book.context.witness is not None:
        book.context.witness.not_crossed(book, obstacle, [])
    queued, book.queued = list(book.queued.values()), {}
    book.opened = True
    book.writer.write(StateChange(book.symbol, State.OPENED))
    repricing.settle(book)
    for order in queued:
        activate(book, order)


def away_market(view: View) -> View:
    """One side's view of the away quotes alone, from which the opening takes its prices."""
    away = View(view.sign, view.listing)
    away.see(view.away_bid, view.away_offer, away.own_offer)
    return away


def _why_no_cross(book: Book) -> Reason | None:
    away = away_market(book.bids.view)
    if away.crossed():
        return reasons.AWAY_CROSSED
    if away.two_sided():
        return None
    if not book.context.rules.one_sided_opening:
        return reasons.ONE_SIDED
    return reasons.NO_REFERENCE if book.listing.last_sale is None else None


def _cross(book: Book) -> None:
    away = away_market(book.bids.view)
    # A missing side is past every real price, so it bounds nothing.
    low, high = away.bid, away.offer
    orders = book.live_orders()
    buys, sells = _interest(book, orders, 1), _interest(book, orders, -1)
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
    witness = book.context.witness
    if not pairs:
        if witness is not None:
            witness.not_crossed(book, reasons.NO_OVERLAP, buys + sells)
        return
    # Not below the best unfilled buy, nor above the best unfilled sell, as far as prices are left.
    if buys:
        low = _clamp(buys[-1].price, low, high)
    if sells:
        high = _clamp(-sells[-1].price, low, high)
    price = _clamp(book.listing.last_sale or away.midpoint, low, high)
    for buy, sell, qty in pairs:
        for one in (buy, sell):
            role = Liquidity.OPENING
            execution = fill(book, one.order, one.part, role, one.displayed, price, qty, False)
        book.context.trades.add(book.symbol, execution, buy.order.order_id, sell.order.order_id)
    if witness is not None:
        witness.crossed(book, price, buys + sells)


def _interest(book: Book, orders: list[Order], sign: int) -> list[Interest]:
    """11.231(a)(1): one side's eligible shares, with the first in priority last."""
    view = book.side(sign).view
    away = away_market(view)
    interest = []
    for order in orders:
        if order.sign != sign or order.min_qty or order.kind.retail_only:
            continue
        if order.shown is not None:
            interest.append(Interest(order, order.shown, _displayed_price(order, view)))
        queued = order.order_id in book.queued
        if (queued or order.hidden is not None) and pricing.why_idle(order.kind, away) is None:
            interest.append(Interest(order, order.hidden, _price(order, queued, view, away)))
    return sorted(interest, key=lambda one: one.priority, reverse=True)


def _displayed_price(order: Order, view: View) -> int:
    """The collar narrows as regular hours begin, before any order has been repriced."""
    if order.shown_price <= view.band:
        return order.shown_price
    return sliding.give_way(order, view.band, view)


def _price(order: Order, queued: bool, view: View, away: View) -> int:
    price = min(order.limit, view.band)
    if order.kind.pegged:
        price = pricing.hidden_price(order.kind, order.offset, False, price, away)
    elif not queued:
        price = min(price, away.offer)
        if view.listing.rules.opening_midpoint_constraint and away.midpoint != NOWHERE:
            price = min(price, away.midpoint)
    # For a short sale, the NBB is the one that includes our own protected bid.
    if price >= view.offer and pricing.is_restricted(order.short, view):
        return view.below(view.offer)
    return price


def _clamp(price: int, low: int, high: int) -> int:
    return max(low, min(price, high))
