# Compiled by mypyc.
"""What the inputs say about one symbol's market. Zero stands for no price."""

from typing import Final, final

from pegboard_core.model.messages import Bands, CollarTier, Notice, Print, Security, State
from pegboard_core.model.nbbo import is_price_or_zero, lowest
from pegboard_core.model.prices import CENT, DOLLAR, LOWEST_PRICE

_PILOT_MPV: Final = 5 * CENT
# A collar's width is in millionths.
_WHOLE: Final = 1_000_000


@final
class Market:
    def __init__(self) -> None:
        # The away quotes.
        self.bid = 0
        self.ask = 0
        # When the signal on each side ends.
        self.bid_unstable_until = 0
        self.ask_unstable_until = 0
        # The LULD bands.
        self.lower = 0
        self.upper = 0
        # The collar's ends.
        self.floor = 0
        self.ceiling = 0
        self.last_sale = 0
        self.halted = False
        self.operator_halted = False
        self.restricted = False
        self.lot = 100
        self.tick_group = 0
        self.mpv = CENT

    def copy(self) -> "Market":
        other = Market()
        other.bid, other.ask = self.bid, self.ask
        other.bid_unstable_until = self.bid_unstable_until
        other.ask_unstable_until = self.ask_unstable_until
        other.lower, other.upper, other.last_sale = self.lower, self.upper, self.last_sale
        other.floor, other.ceiling = self.floor, self.ceiling
        other.halted, other.operator_halted = self.halted, self.operator_halted
        other.restricted = self.restricted
        other.lot, other.tick_group, other.mpv = self.lot, self.tick_group, self.mpv
        return other

    def move(self, bid: int, ask: int) -> None:
        """A signal ends when the away quote on its side changes price."""
        if bid != self.bid:
            self.bid, self.bid_unstable_until = bid, 0
        if ask != self.ask:
            self.ask, self.ask_unstable_until = ask, 0

    def hear(self, event: Print | Bands | Notice | Security) -> None:
        """Market data that makes no sense changes nothing."""
        if isinstance(event, Print):
            if event.last_sale and event.price and is_price_or_zero(event.price):
                self.last_sale = event.price
        elif isinstance(event, Bands):
            if is_price_or_zero(event.lower) and is_price_or_zero(event.upper):
                self.lower, self.upper = event.lower, event.upper
        elif isinstance(event, Notice):
            if event.state is State.HALTED or event.state is State.TRADING:
                self.halted = event.state is State.HALTED
            elif event.state is State.SSR_ON or event.state is State.SSR_OFF:
                self.restricted = event.state is State.SSR_ON
        else:
            lot = self.lot if event.round_lot is None else event.round_lot
            group = self.tick_group if event.tick_group is None else event.tick_group
            mpv = self.mpv if event.mpv is None else event.mpv
            if 1 <= lot <= 10_000_000 and 0 <= group <= 3 and mpv in (CENT, CENT // 2):
                self.lot, self.tick_group, self.mpv = lot, group, mpv

    def set_collar(self, tiers: list[CollarTier], regular_hours: bool) -> None:
        reference = self.last_sale
        for tier in tiers:
            if reference and (tier.up_to is None or reference <= tier.up_to):
                width = reference * (tier.regular if regular_hours else tier.extended) // _WHOLE
                self.floor = -self.rounded(width - reference, -1)
                self.ceiling = self.rounded(reference + width, 1)
                return

    def band(self, sign: int) -> int:
        """The tighter of the LULD band and the collar."""
        return lowest(self.upper, self.ceiling) if sign > 0 else max(self.lower, self.floor)

    def unstable_until(self, sign: int) -> int:
        return self.bid_unstable_until if sign > 0 else self.ask_unstable_until

    def tick(self, price: int) -> int:
        """The MPV at a price."""
        if self.tick_group:
            return _PILOT_MPV
        return self.mpv if price >= DOLLAR else LOWEST_PRICE

    def rounded(self, rank: int, sign: int) -> int:
        """The nearest valid price that is no more aggressive. A rank is a price times its sign."""
        price = max(sign * rank, LOWEST_PRICE)
        rank = sign * price
        return sign * max(sign * (rank - rank % self.tick(price)), LOWEST_PRICE)

    def behind(self, rank: int, sign: int) -> int:
        """One MPV less aggressive."""
        return self.rounded(rank - 1, sign)
