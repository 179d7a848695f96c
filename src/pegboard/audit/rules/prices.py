# Compiled by mypyc.
"""The price at which an order may trade: sections 3, 4 and 7 of the rule book.

All is written for a buy. A *rank* is a price times the order's sign, so higher is more aggressive.
"""

from typing import Final, final

from pegboard.audit.rules.market import Market
from pegboard.audit.rules.orders import NO_LIMIT, PARKED, Order
from pegboard_core.model.messages import OrderType, Settings, Side
from pegboard_core.model.nbbo import lowest

_TRADE_AT_GROUP: Final = 3


@final
class Tops:
    """Our protected quote, and our best displayed prices with odd lots. Zero stands for none."""

    def __init__(self, bid: int, ask: int, best_bid: int, best_ask: int) -> None:
        self.bid = bid
        self.ask = ask
        self.best_bid = best_bid
        self.best_ask = best_ask


@final
class View:
    """The market at one moment, from one side."""

    def __init__(self, sign: int, market: Market, ours: Tops, day: Settings, time: int) -> None:
        self.sign = sign
        self.market = market
        self.bid = bid = max(market.bid, ours.bid)
        self.ask = ask = lowest(market.ask, ours.ask)
        buys = sign > 0
        self.near = sign * (bid if buys else ask) or PARKED
        self.far = sign * (ask if buys else bid) or NO_LIMIT
        self.two_sided = bid > 0 and ask > 0
        self.crossed = 0 < ask < bid
        self.locked_or_crossed = 0 < ask <= bid
        self.midpoint = sign * ((bid + ask) >> 1) if 0 < bid <= ask else PARKED
        self.unstable = time < market.unstable_until(sign)
        self.before_2022 = day.rules == "pre-2022-04"
        self._heeds_signal = day.engine_version >= 2
        self._away = sign * (market.ask if buys else market.bid) or NO_LIMIT
        self._band = sign * market.band(sign) or NO_LIMIT
        self._own = sign * (ours.best_ask if buys else ours.best_bid) or NO_LIMIT

    def peg(self, order: Order, with_discretion: bool) -> int:
        """The table of section 3, before any cap."""
        kind = order.terms.type
        if not order.pegged or kind is OrderType.FIXED_MIDPOINT_PEG:
            return NO_LIMIT
        if not self.two_sided:
            return PARKED
        market, sign = self.market, self.sign
        if kind is OrderType.OFFSET_PEG:
            base = self.far if self.locked_or_crossed else self.near
            return market.rounded(base + order.offset, sign)
        if kind is OrderType.MARKET_PEG:
            return market.rounded(self.far + min(order.offset, 0), sign)
        if not order.has_discretion:
            return self.far if self.crossed else self.midpoint
        if self.locked_or_crossed:
            rank = market.behind(self.far, sign)
        elif with_discretion:
            rank = self.near if kind is OrderType.PRIMARY_PEG else self.midpoint
        else:
            rank = market.behind(self.near, sign)
        if kind is OrderType.CORPORATE_PEG:
            return min(rank, market.last_sale or PARKED)
        return rank

    def resting(self, order: Order) -> int:
        """Where its hidden shares rest."""
        return self.slid(order, min(self.peg(order, False), order.rank))

    def discretion(self, order: Order) -> int:
        """How far it goes to meet an active order."""
        return self.slid(order, min(self.peg(order, not self.unstable), order.rank))

    def reach(self, order: Order) -> int:
        """How far it goes when it is active."""
        is_primary = order.terms.type is OrderType.PRIMARY_PEG
        held = self.unstable and is_primary and self._heeds_signal
        rank = min(self.peg(order, not held), order.rank, self._band)
        if not order.terms.iso:
            rank = min(rank, self._away)
        permitted = self._above_bid(order, rank)
        # A restricted short may take a midpoint that is above the bid.
        return (
            max(permitted, self.midpoint)
            if permitted < rank and self.midpoint < self.far
            else permitted
        )

    def slid(self, order: Order, rank: int) -> int:
        """Non-displayed price sliding, 11.190(h)(2)."""
        if rank == PARKED:
            return PARKED
        rank = min(rank, self._band, self.far)
        constrained = not order.pegged or order.terms.type is OrderType.OFFSET_PEG
        if self.before_2022 and constrained and self.midpoint != PARKED:
            rank = min(rank, self.midpoint)
        if rank == self.far and self.market.tick_group == _TRADE_AT_GROUP:
            rank = self.market.behind(rank, self.sign)
        if rank >= self._own:
            rank = self.market.behind(self._own, self.sign)
        return self._above_bid(order, rank)

    def _above_bid(self, order: Order, rank: int) -> int:
        restricted = self.market.restricted and order.terms.side is Side.SHORT
        if restricted and self.bid and rank >= self.far:
            return self.market.behind(self.far, self.sign)
        return rank

    def is_idle(self, order: Order) -> bool:
        """It has a price, and cannot trade in this market."""
        kind = order.terms.type
        if kind is OrderType.FIXED_MIDPOINT_PEG:
            return self.crossed
        return self.locked_or_crossed and order.has_offset

    def keeps(self, fixed: Order) -> bool:
        """Whether a Fixed Midpoint Peg stays."""
        rank = fixed.rank
        if not self.two_sided or self.slid(fixed, rank) != rank:
            return False
        if self.crossed:
            return rank == self.far
        return rank == self.midpoint or (rank < self.midpoint and not fixed.at_midpoint)
