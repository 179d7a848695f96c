# Compiled by mypyc.
"""What the inputs and reports so far say about one symbol."""

from bisect import bisect_left
from typing import final

from pegboard.audit.rules.market import Market
from pegboard.audit.rules.orders import Exposure, Hidden, Order
from pegboard.audit.rules.prices import Tops
from pegboard_core.model.messages import OrderType, QuoteChange
from pegboard_core.model.nbbo import Nbbo


@final
class Level:
    def __init__(self) -> None:
        # The size in the depth feed.
        self.published = 0
        # The exact orders here, oldest first, and their shares.
        self.orders: dict[Order, None] = {}
        self.shares = 0
        self.reserves: dict[Order, None] = {}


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
        # How many orders are displayed at a price that no report gives.
        self.unplaced = 0
        # What this step has changed.
        self.touched: list[int] = []
        self.changed = False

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
        elif order.price:
            self.touch(order.price).reserves[order] = None
        else:
            self.unplaced += 1

    def withdraw(self, order: Order) -> None:
        if order.posted:
            self.resize(order, -order.leaves)
            order.posted = False
            if order.is_exact():
                del self.levels[order.price].orders[order]
            elif order.price:
                del self.touch(order.price).reserves[order]
            else:
                self.unplaced -= 1

    def resize(self, order: Order, change: int) -> None:
        if order.posted:
            self.changed = True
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

    def published(self, lot: int) -> tuple[int, int, int]:
        """By the depth feed: the protected price, its size, and the best price."""
        best = shares = 0
        for place in range(len(self.ranks) - 1, -1, -1):
            price = self.sign * self.ranks[place]
            shares += self.levels[price].published
            if shares and not best:
                best = price
            if shares >= lot:
                return price, shares, best
        return 0, 0, best

    def current(self, lot: int, away: int) -> tuple[int, int] | None:
        """Within a step: the protected price if it betters the away quote, and the best price.

        None if that depends on how much of a reserve order is displayed.
        """
        if not self.changed:
            price, _, best = self.published(lot)
            return price, best
        if self.unplaced:
            return None
        best = least = 0
        unsure = False
        for place in range(len(self.ranks) - 1, -1, -1):
            price = self.sign * self.ranks[place]
            level = self.levels[price]
            if not (level.orders or level.reserves):
                continue
            best = best or price
            if away and self.sign * (price - away) <= 0:
                break
            least += level.shares
            for order in level.reserves:
                if least >= lot:
                    break
                if (order.terms.max_floor or 0) - (order.terms.display_range or 0) >= lot:
                    least += order.leaves
                else:
                    unsure = True
            if least >= lot:
                return price, best
            if unsure:
                return None
        return 0, best


@final
class Stock:
    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.nbbo = Nbbo()
        self.market = Market()
        # While a report may be either this input's or that of a timer due at the same instant:
        # the market before the input.
        self.earlier: Market | None = None
        # The price of each side's latest signal.
        self.unstable_bid = 0
        self.unstable_ask = 0
        self.quote = QuoteChange(symbol)
        self.bids = Displayed(1)
        self.asks = Displayed(-1)
        self.hidden_bids = Hidden()
        self.hidden_asks = Hidden()
        self.fixed_pegs = 0
        # Whether anything that could cancel one has happened since they were last checked.
        self.moved = False
        # By member and id.
        self.orders: dict[tuple[str, str], Order] = {}
        self.exposures: dict[str, Exposure] = {}
        # How many each member has live.
        self.special_orders: dict[str, int] = {}
        # Orders that became active in this step, and that will rest if they outlive it.
        self.active: list[Order] = []
        self.unsettled = False
        # Why the reports of this step no longer tell what is displayed, if they do not.
        self.doubt = ""

    def side(self, sign: int) -> Displayed:
        return self.bids if sign > 0 else self.asks

    def hidden(self, sign: int) -> Hidden:
        return self.hidden_bids if sign > 0 else self.hidden_asks

    def activate(self, order: Order, seq: int) -> None:
        order.since = seq
        self.active.append(order)

    def hide(self, order: Order) -> None:
        self.hidden(order.sign).add(order)
        if order.terms.type is OrderType.FIXED_MIDPOINT_PEG:
            self.fixed_pegs += 1
            self.moved = True

    def unhide(self, order: Order) -> None:
        if order.ladder is not None:
            self.hidden(order.sign).remove(order, order.ladder)
            self.fixed_pegs -= order.terms.type is OrderType.FIXED_MIDPOINT_PEG

    def published_tops(self) -> Tops:
        """As the last step left them. They hold still while a new order walks."""
        bid, _, best_bid = self.bids.published(self.market.lot)
        ask, _, best_ask = self.asks.published(self.market.lot)
        return Tops(bid, ask, best_bid, best_ask)

    def current_tops(self, market: Market) -> Tops | None:
        """As the reports so far leave them, if that is certain."""
        bids = self.bids.current(market.lot, market.bid)
        asks = self.asks.current(market.lot, market.ask)
        if bids is None or asks is None or self.doubt:
            return None
        return Tops(bids[0], asks[0], bids[1], asks[1])

    def markets(self) -> list[Market]:
        return [self.market] if self.earlier is None else [self.market, self.earlier]
