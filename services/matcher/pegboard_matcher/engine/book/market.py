"""The market around one symbol's book: away quotes, the NBBO, lot, tick and restrictions."""

from typing import Final, final

from mypy_extensions import i64

from pegboard_core.model import reasons
from pegboard_core.model.prices import CENT, LOWEST_PRICE, mpv
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.rule_sets import RuleSet

# Signed prices past every real one: no limit or offer is BEYOND, no bid or price is NOWHERE.
BEYOND: Final = 1 << 60
NOWHERE: Final = -BEYOND


def unsigned(price: int) -> int | None:
    """A signed price as reports give it."""
    size = price if price >= 0 else -price
    return None if size == BEYOND else size


def on_mpv(sign: i64, price: int, tick: int, tick_group: int) -> int:
    """Round a signed price to the passive side. No price falls below $0.0001."""
    real: i64 = max(sign * price, LOWEST_PRICE)
    step: i64 = mpv(real, tick, tick_group)
    rounded = sign * real // step * step
    return LOWEST_PRICE if rounded == 0 else rounded


@final
class Listing:
    """What holds for both sides of a symbol."""

    def __init__(self, rules: RuleSet) -> None:
        self.rules = rules
        self.round_lot = 100
        # The MPV from $1.00 up, outside the Tick Size Pilot.
        self.tick = CENT
        self.tick_group = 0
        self.sip_halted = False
        self.operator_halted = False
        # By either.
        self.halted = False
        self.short_sales_restricted = False
        self.last_sale: int | None = None

    def mpv(self, price: int) -> int:
        return mpv(price, self.tick, self.tick_group)

    def set_halts(self, sip: bool, operator: bool) -> None:
        self.sip_halted, self.operator_halted = sip, operator
        self.halted = sip or operator

    def why_halted(self) -> Reason | None:
        if not self.halted:
            return None
        return reasons.HALTED if self.sip_halted else reasons.OPERATOR_HALT


@final
class AwayQuotes:
    """Each other venue's latest quote, with both sides signed as their own side signs them."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}
        self.bids: list[int] = []
        self.asks: list[int] = []
        self.best_bid = self.best_ask = NOWHERE

    def update(self, venue: str, bid: int, ask: int) -> None:
        place = self.places.get(venue)
        if place is None:
            place = self.places[venue] = len(self.bids)
            self.bids.append(NOWHERE)
            self.asks.append(NOWHERE)
        self.best_bid = _best_with(self.bids, place, bid, self.best_bid)
        self.best_ask = _best_with(self.asks, place, ask, self.best_ask)


def _best_with(prices: list[int], place: int, price: int, best: int) -> int:
    """Set one venue's price. The others matter only if it has fallen back from the best."""
    before = prices[place]
    if price == before:
        return best
    prices[place] = price
    if price >= best or before < best:
        return max(price, best)
    return best_of(prices)


def best_of(prices: list[int]) -> int:
    best = NOWHERE
    for price in prices:
        best = max(best, price)
    return best


@final
class View:
    """The market as one side sees it, in that side's signed prices.

    To a buy, `bid` is the NBB and `offer` the NBO. To a sell, `bid` is the NBO and `offer` the NBB.
    """

    def __init__(self, sign: int, listing: Listing) -> None:
        # Native, because compiled code multiplies a negative `int` the slow way.
        self.sign: i64 = sign
        self.listing = listing
        self.away_bid = NOWHERE
        self.away_offer = BEYOND
        self.bid = NOWHERE
        self.offer = BEYOND
        self.midpoint = NOWHERE
        # Our own best displayed offer, odd lots included.
        self.own_offer = BEYOND
        # The LULD band and the collar's end. The rules follow `band`, the tighter of the two.
        self.luld = BEYOND
        self.collar = BEYOND
        self.band = BEYOND
        # The bid that a signal has marked as unstable, while that holds.
        self.unstable_bid = NOWHERE
        # Something changed that hidden orders are priced from, and they have not followed yet.
        self.moved = False

    def see(self, bid: int, offer: int, own_offer: int) -> None:
        if bid == self.bid and offer == self.offer and own_offer == self.own_offer:
            return
        self.bid = bid
        self.offer = offer
        self.own_offer = own_offer
        self.midpoint = (bid + offer) >> 1 if self.two_sided() and bid <= offer else NOWHERE
        self.moved = True

    def set_band(self, luld: int, collar: int) -> None:
        self.luld, self.collar = luld, collar
        self.band = min(luld, collar)

    def why_band(self) -> Reason:
        """Which of the two `band` is."""
        return reasons.COLLAR if self.collar < self.luld else reasons.BAND

    def two_sided(self) -> bool:
        return self.bid != NOWHERE and self.offer != BEYOND

    def crossed(self) -> bool:
        return self.bid > self.offer

    def locked_or_crossed(self) -> bool:
        return self.bid >= self.offer

    def unstable(self) -> bool:
        return self.unstable_bid != NOWHERE

    def on_mpv(self, price: int) -> int:
        return on_mpv(self.sign, price, self.listing.tick, self.listing.tick_group)

    def below(self, price: int) -> int:
        """One MPV below; from a price that is off the MPV, the nearest valid one below."""
        return BEYOND if price == BEYOND else self.on_mpv(price - 1)
