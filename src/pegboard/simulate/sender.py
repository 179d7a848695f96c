# Compiled by mypyc.
"""Sends a recorded market's own orders, having first asked the engine what they would do."""

from collections import Counter
from typing import final

from pegboard.formats.tape import TAPE, is_recorded_member
from pegboard.pipeline import Pipeline
from pegboard_core.model.messages import (
    Event,
    Liquidity,
    NewOrder,
    OrderType,
    Settings,
    Side,
    State,
    Tif,
)
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules.admission import MAX_QTY, why_rejected
from pegboard_matcher.engine.rules.walk import Step, Walk


@final
class Counts:
    """Of one day's orders. They number the ids, too."""

    def __init__(self) -> None:
        self.makers = 0
        self.sweeps = 0
        self.swept_shares = 0
        # By reason code: the quoted prices that could not rest.
        self.refused: Counter[str] = Counter()


@final
class Sender:
    """For one symbol. A price is signed, as the engine signs it for the side that it is on."""

    def __init__(self, pipeline: Pipeline, book: Book, counts: Counts) -> None:
        self._pipeline = pipeline
        self.book = book
        self.counts = counts
        # The recorded row that the log gives as the cause.
        self.source = ""
        self.position = 0
        self.sent = 0

    def send(self, request: Event) -> None:
        self.sent += 1
        self._pipeline.send_ahead(request, self.source, self.position)

    def is_open(self) -> bool:
        return self.book.context.session is not State.CLOSED and not self.book.listing.halted

    def order(self, id: str, member: str, sign: int, qty: int, price: int, tif: Tif) -> NewOrder:
        """It is cut to the largest that the day allows."""
        side, limit = Side.BUY if sign > 0 else Side.SELL, sign * price
        qty = min(qty, largest_order(self.book.context.settings, limit))
        return NewOrder(self.book.symbol, id, side, qty, limit, member, OrderType.LIMIT, tif)

    def sweep(self, sign: int, qty: int, price: int, iso: bool) -> NewOrder | None:
        """The next order of TAPE's. None if it would be rejected, or a band would stop it."""
        order = self.order(f"S{self.counts.sweeps + 1}", TAPE, sign, qty, price, Tif.IOC)
        order.iso = iso
        is_in_band = price <= self.book.side(sign).view.band
        return order if is_in_band and why_rejected(self.book, order) is None else None

    def take_from_users(self, order: NewOrder) -> int:
        """Send as much of a sweep as stops short of every recorded order. Gives its shares."""
        shares = 0
        for step in self.plan(order):
            if is_recorded_member(step.part.order.terms.member):
                break
            shares += step.qty
        if shares:
            order.qty = shares
            self.counts.sweeps += 1
            self.counts.swept_shares += shares
            self.send(order)
        return shares

    def plan(self, terms: NewOrder) -> list[Step]:
        """The trades that a limit order would make if it came now."""
        book, order = self.book, Order(terms, KINDS[OrderType.LIMIT], 0)
        view = book.side(order.sign).view
        reach = pricing.reach(order.kind, 0, False, terms.iso, order.limit, view)
        furthest = book.side(-order.sign).furthest(False)
        if furthest == NOWHERE or furthest < -reach:
            return []
        walk = Walk(book, order, terms.qty, reach, Liquidity.REMOVED)
        walk.plan()
        return walk.steps


def largest_order(settings: Settings, price: int) -> int:
    value = settings.max_order_value
    return MAX_QTY if value is None or price <= 0 else max(1, min(MAX_QTY, value // price))
