# Compiled by mypyc.
"""Whose shares make up our protected quote, worked out from the orders' reports."""

from bisect import bisect_left
from typing import final

from pegboard.formats.tape import USUAL_LOT
from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    LevelChange,
    Liquidity,
    NewOrder,
    OrderReport,
    OrderStatus,
    OrderType,
    Side,
    Tif,
)


@final
class DisplayedSide:
    """Prices are signed, so that on either side a higher one is better."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        # From the worst; and each one's shares, by member.
        self._prices: list[int] = []
        self._levels: dict[int, dict[str, int]] = {}

    def add(self, price: int, member: str, shares: int) -> None:
        level = self._levels.get(price)
        if level is None:
            level = self._levels[price] = {}
            self._prices.insert(bisect_left(self._prices, price), price)
        level[member] = level.get(member, 0) + shares
        if not level[member]:
            del level[member]
            if not level:
                del self._levels[price]
                del self._prices[bisect_left(self._prices, price)]

    def members_in(self, quote: int) -> list[str]:
        """Those with shares at an unsigned price or better. One may come more than once."""
        members: list[str] = []
        place = len(self._prices) - 1
        while quote and place >= 0 and self._prices[place] >= self.sign * quote:
            members.extend(self._levels[self._prices[place]])
            place -= 1
        return members

    def quote_without(self, member: str, quote: int, lot: int) -> int:
        """What our protected `quote` would be without a member. Unsigned, and zero if empty."""
        if member not in self.members_in(quote):
            return quote
        shares = 0
        for place in range(len(self._prices) - 1, -1, -1):
            price = self._prices[place]
            for owner, size in self._levels[price].items():
                shares += 0 if owner == member else size
            if shares >= lot:
                return self.sign * min(price, self.sign * quote)
        return 0


@final
class _Order:
    def __init__(self, side: DisplayedSide, max_floor: int, queued: bool) -> None:
        self.side = side
        self.max_floor = max_floor
        self.queued = queued
        self.member = ""
        self.price = 0
        self.shares = 0


@final
class DisplayedBook:
    """One symbol's. A reserve order refills to its max floor: a random size is not reported."""

    def __init__(self) -> None:
        self.bids = DisplayedSide(1)
        self.asks = DisplayedSide(-1)
        self.lot = USUAL_LOT
        self._orders: dict[int, _Order] = {}
        # D-Limits that this timer has given a better limit, and that limit. The report is the same
        # whether or not the order could move there; only a change of the level tells.
        self._restored: dict[int, int] = {}

    def hear(self, report: OrderReport, terms: NewOrder | None) -> None:
        """`terms` come with an acceptance, which does not say whether the order is hidden."""
        order_id, status = report.order_id or 0, report.status
        if terms is not None and _displays(terms):
            side = self.bids if terms.side is Side.BUY else self.asks
            queued = report.reason == reasons.QUEUED.code
            self._orders[order_id] = _Order(side, terms.max_floor or 0, queued)
        order = self._orders.get(order_id)
        if order is None or status is OrderStatus.CANCEL_REJECTED:
            return
        self._show(order, -1)
        if not report.leaves:
            del self._orders[order_id]
            return
        price = order.side.sign * (report.price or 0)
        if report.reason == reasons.RESTORED.code:
            self._restored[order_id] = price
        # Other reports give the limit, though the order may have slid.
        elif (
            status is OrderStatus.ACCEPTED
            or status is OrderStatus.REPRICED
            or report.reason == reasons.REENTERED.code
        ):
            order.price = price
            self._restored.pop(order_id, None)
        order.member = report.member
        order.shares = min(report.leaves, self._most_shown(order, report) or report.leaves)
        self._show(order, 1)

    def hear_level(self, level: LevelChange) -> None:
        """An input's or a timer's levels come after all its orders' reports."""
        if not self._restored:
            return
        price = level.price if level.side is Side.BUY else -level.price
        for order_id, limit in self._restored.items():
            order = self._orders.get(order_id)
            if order is not None and limit == price:
                self._show(order, -1)
                order.price = price
                self._show(order, 1)

    def settle(self) -> None:
        """The input or timer is done."""
        self._restored.clear()

    def open(self) -> None:
        """The orders that waited for the opening join the book."""
        for order in self._orders.values():
            if order.queued:
                order.queued = False
                self._show(order, 1)

    def _most_shown(self, order: _Order, report: OrderReport) -> int:
        """Zero for all that is left. What is left of a floor stands until its refill."""
        floor, shares, fill = order.max_floor, order.shares, report.execution
        if not floor or order.queued or report.reason == reasons.REENTERED.code:
            return floor
        if fill is not None and fill.displayed and fill.liquidity is not Liquidity.REMOVED:
            shares -= fill.last_qty
        return shares if shares >= (self.lot if floor >= self.lot else 1) else floor

    def _show(self, order: _Order, sign: int) -> None:
        if order.shares and not order.queued:
            order.side.add(order.price, order.member, sign * order.shares)


def _displays(terms: NewOrder) -> bool:
    priced = terms.type is OrderType.LIMIT or terms.type is OrderType.D_LIMIT
    return priced and not terms.hidden and terms.tif is not Tif.IOC and terms.tif is not Tif.FOK
