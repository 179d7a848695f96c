# Compiled by mypyc.
"""What the inputs and reports so far say about one symbol."""

from bisect import bisect_left
from typing import final

from pegboard_core.model.messages import (
    Bands,
    NewOrder,
    Notice,
    OrderType,
    Print,
    Quote,
    QuoteChange,
    Security,
    Side,
    State,
)
from pegboard_core.model.nbbo import Nbbo, is_price_or_zero


@final
class Market:
    """What the inputs alone say. It never changes, so that an earlier one can be kept."""

    def __init__(
        self,
        bid: int,
        ask: int,
        lower: int,
        upper: int,
        halted: bool,
        restricted: bool,
        lot: int,
        has_last_sale: bool,
    ) -> None:
        # The away quotes and the bands. Zero stands for none.
        self.bid = bid
        self.ask = ask
        self.lower = lower
        self.upper = upper
        self.halted = halted
        self.restricted = restricted
        self.lot = lot
        self.has_last_sale = has_last_sale

    def after(self, event: Quote | Print | Bands | Notice | Security, nbbo: Nbbo) -> "Market":
        bid, ask, lower, upper = self.bid, self.ask, self.lower, self.upper
        halted, restricted, lot = self.halted, self.restricted, self.lot
        has_last_sale = self.has_last_sale
        if isinstance(event, Quote):
            nbbo.hear_away(event)
            if bid == nbbo.away_bid and ask == nbbo.away_ask:
                return self
            bid, ask = nbbo.away_bid, nbbo.away_ask
        elif isinstance(event, Print):
            if has_last_sale or not (event.last_sale and event.price):
                return self
            has_last_sale = is_price_or_zero(event.price)
        elif isinstance(event, Bands):
            if is_price_or_zero(event.lower) and is_price_or_zero(event.upper):
                lower, upper = event.lower, event.upper
        elif isinstance(event, Notice):
            if event.state is State.HALTED or event.state is State.TRADING:
                halted = event.state is State.HALTED
            elif event.state is State.SSR_ON or event.state is State.SSR_OFF:
                restricted = event.state is State.SSR_ON
        elif 1 <= (event.round_lot or 0) <= 10_000_000 and 0 <= (event.tick_group or 0) <= 3:
            lot = event.round_lot or lot
        return Market(bid, ask, lower, upper, halted, restricted, lot, has_last_sale)


@final
class Order:
    """A live order, with the terms that its member sent."""

    def __init__(self, terms: NewOrder) -> None:
        self.terms = terms
        self.sign = 1 if terms.side is Side.BUY else -1
        self.limit = terms.price
        self.min_qty = terms.min_qty or 0
        self.filled = 0
        self.leaves = terms.qty
        limited = terms.type is OrderType.LIMIT or terms.type is OrderType.D_LIMIT
        self.displays = limited and not terms.hidden
        # Its displayed price as last reported, or zero when the reports leave that open.
        self.price = 0
        # The input at which it came to that price.
        self.since = 0
        self.queued = False
        self.posted = False

    def name(self) -> str:
        terms = self.terms
        return f"order {terms.id} of {terms.member}" if terms.member else f"order {terms.id}"

    def is_exact(self) -> bool:
        """The reports give both the price and the size that it displays."""
        return self.price > 0 and self.terms.max_floor is None


@final
class Level:
    def __init__(self) -> None:
        # The size in the depth feed.
        self.published = 0
        # The exact orders here, oldest first, and their shares.
        self.orders: dict[Order, None] = {}
        self.shares = 0


@final
class Displayed:
    """One side of the displayed book, as published and as the orders account for it."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = {}
        # The levels' prices times the sign, rising, so that the best is last.
        self.ranks: list[int] = []
        # The shares of orders that are not exact, which may be displayed at any price.
        self.vague = 0
        self.touched: list[int] = []

    def touch(self, price: int) -> Level:
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level()
            self.ranks.insert(bisect_left(self.ranks, self.sign * price), self.sign * price)
        self.touched.append(price)
        return level

    def drop(self, price: int) -> None:
        del self.levels[price]
        self.ranks.pop(bisect_left(self.ranks, self.sign * price))

    def post(self, order: Order, seq: int) -> None:
        order.posted, order.since = True, seq
        self.resize(order, order.leaves)
        if order.is_exact():
            self.levels[order.price].orders[order] = None

    def withdraw(self, order: Order) -> None:
        if order.posted:
            self.resize(order, -order.leaves)
            order.posted = False
            if order.is_exact():
                del self.levels[order.price].orders[order]

    def resize(self, order: Order, change: int) -> None:
        if order.posted:
            if order.is_exact():
                self.touch(order.price).shares += change
            else:
                self.vague += change

    def first(self) -> Order | None:
        """The exact order that stands ahead of the others."""
        for place in range(len(self.ranks) - 1, -1, -1):
            level = self.levels[self.sign * self.ranks[place]]
            if level.shares:
                for order in level.orders:
                    return order
        return None


@final
class Stock:
    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.nbbo = Nbbo()
        self.market = Market(0, 0, 0, 0, False, False, 100, False)
        # While a report may be either this input's or that of a timer due at the same instant:
        # the market before the input.
        self.earlier: Market | None = None
        self.quote = QuoteChange(symbol)
        self.bids = Displayed(1)
        self.asks = Displayed(-1)
        # By member and id.
        self.orders: dict[tuple[str, str], Order] = {}
        # Orders that became active in this step, and that will rest if they outlive it.
        self.active: list[Order] = []
        self.unsettled = False

    def side(self, sign: int) -> Displayed:
        return self.bids if sign > 0 else self.asks

    def activate(self, order: Order, seq: int) -> None:
        order.since = seq
        self.active.append(order)
