# Compiled by mypyc.
"""A live order, and the hidden orders of one side."""

from bisect import bisect_left
from typing import Final, final

from pegboard_core.model.messages import NewOrder, OrderType, Side, Tif

# A rank is a price times the order's sign. These two are beyond every price.
NO_LIMIT: Final = 1 << 59
PARKED: Final = -NO_LIMIT


@final
class Order:
    """A live order, with the terms that its member sent."""

    def __init__(self, terms: NewOrder, order_id: int) -> None:
        self.terms = terms
        self.order_id = order_id
        self.sign = sign = 1 if terms.side is Side.BUY else -1
        self.limit = terms.price
        # The rank of the limit in force, which a signal moves for a D-Limit.
        self.limit_rank = sign * (terms.price or 0) or NO_LIMIT
        # The same, but for a Fixed Midpoint Peg, whose rank is that of the price it was fixed at.
        self.rank = self.limit_rank
        self.offset = sign * (terms.offset or 0)
        self.min_qty = terms.min_qty or 0
        self.filled = 0
        self.leaves = terms.qty
        kind = terms.type
        limited = kind is OrderType.LIMIT or kind is OrderType.D_LIMIT
        self.displays = limited and not terms.hidden
        self.pegged = not limited and kind is not OrderType.MARKET
        self.has_offset = kind is OrderType.OFFSET_PEG or kind is OrderType.MARKET_PEG
        self.has_discretion = not terms.retail and (
            kind is OrderType.DISCRETIONARY_PEG
            or kind is OrderType.PRIMARY_PEG
            or kind is OrderType.CORPORATE_PEG
        )
        self.at_midpoint = False
        # A Fixed Midpoint Peg that entered in the opening, at a midpoint that no record gives.
        self.from_opening = False
        # Its displayed price as last reported, or zero when the reports leave that open.
        self.price = 0
        self.slid = False
        # The input at which it came to that price.
        self.since = 0
        # The input at which it was accepted, or entered afresh.
        self.entered = 0
        self.queued = False
        self.posted = False
        # Its place among the hidden orders, while it has one.
        self.ladder: Ladder | None = None
        self.rung = 0
        self.exposure: Exposure | None = None

    def set_limit(self, price: int) -> None:
        exposure = self.exposure
        if exposure is not None:
            exposure.add(self, -self.leaves)
        self.rank = self.limit_rank = self.sign * price
        if exposure is not None:
            exposure.add(self, self.leaves)

    def name(self) -> str:
        terms = self.terms
        return f"order {terms.id} of {terms.member}" if terms.member else f"order {terms.id}"

    def is_exact(self) -> bool:
        """The reports give both the price and the size that it displays."""
        return self.price > 0 and self.terms.max_floor is None

    def hides(self) -> bool:
        return not self.displays or self.terms.max_floor is not None

    def is_special(self) -> bool:
        """It counts toward `max_special_orders`."""
        return (self.hides() or self.terms.stp is not None) and not self.is_immediate()

    def is_immediate(self) -> bool:
        terms = self.terms
        return terms.tif is Tif.IOC or terms.tif is Tif.FOK or terms.type is OrderType.MARKET

    def has_trade_now(self) -> bool:
        return self.terms.trade_now or not self.pegged

    def minimum(self) -> int:
        return min(self.min_qty, self.leaves)


@final
class Exposure:
    """One member's live orders in a symbol: the value of those with a limit, and others' shares."""

    def __init__(self) -> None:
        self.value = 0
        self.unlimited_buys = 0
        self.unlimited_sells = 0

    def add(self, order: Order, shares: int) -> None:
        if order.limit_rank != NO_LIMIT:
            self.value += shares * abs(order.limit_rank)
        elif order.sign > 0:
            self.unlimited_buys += shares
        else:
            self.unlimited_sells += shares


@final
class Ladder:
    """Hidden orders of one kind, by limit or else by offset. The most aggressive is last.

    No quote changes that order, so the best of them is found without visiting the rest.
    """

    def __init__(self, kind: OrderType, side: Side) -> None:
        self.kind = kind
        self.side = side
        self.orders: list[Order] = []
        self._keys: list[tuple[int, int]] = []

    def add(self, order: Order) -> None:
        order.ladder = self
        order.rung = order.offset if order.has_offset else 2 * order.rank + order.at_midpoint
        key = (order.rung, -order.order_id)
        place = bisect_left(self._keys, key)
        self._keys.insert(place, key)
        self.orders.insert(place, order)

    def remove(self, order: Order) -> None:
        order.ladder = None
        place = bisect_left(self._keys, (order.rung, -order.order_id))
        self._keys.pop(place)
        self.orders.pop(place)


@final
class Hidden:
    """One side's resting hidden orders, reserve orders included."""

    def __init__(self) -> None:
        self.ladders: list[Ladder] = []
        self.count = 0

    def remove(self, order: Order, ladder: Ladder) -> None:
        ladder.remove(order)
        self.count -= 1
        if not ladder.orders:
            self.ladders.remove(ladder)

    def add(self, order: Order) -> None:
        self.count += 1
        terms = order.terms
        for ladder in self.ladders:
            if ladder.kind is terms.type and ladder.side is terms.side:
                ladder.add(order)
                return
        self.ladders.append(Ladder(terms.type, terms.side))
        self.ladders[-1].add(order)
