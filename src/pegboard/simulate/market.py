"""A made-up consolidated feed for one symbol."""

from typing import Final, final

from pegboard.simulate.seeded_random import SeededRandom
from pegboard_core.model.messages import (
    Bands,
    Event,
    Notice,
    Print,
    Quote,
    Security,
    Side,
    Signal,
    State,
)
from pegboard_core.model.prices import CENT, DOLLAR, LOWEST_PRICE

_VENUES: Final = ("XNYS", "XNGS", "ARCX", "BATS", "EDGX")
_NAMES: Final = ("ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT", "GOLF", "HOTEL")
# Opening price, MPV and usual spread in MPVs: a tight stock, a wide one, a penny stock, and so on.
_PROFILES: Final = (
    (42 * DOLLAR, CENT, 2),
    (187 * DOLLAR, CENT, 6),
    (DOLLAR * 62 // 100, LOWEST_PRICE, 8),
    (15 * DOLLAR, 5 * CENT, 2),
    (9 * DOLLAR, CENT, 1),
)
# The hundredths of an orderly market's moves in which a venue does not wait for the others.
_HASTY_MOVES: Final = 5


@final
class MadeUpMarket:
    def __init__(self, number: int, rng: SeededRandom, orderly: bool = False) -> None:
        """If it is `orderly`, its venues seldom lock one another."""
        self._orderly = orderly
        # Each venue's latest quote.
        self._quotes: dict[str, Quote] = {}
        self.symbol = _NAMES[number] if number < len(_NAMES) else f"S{number:05}"
        self._rng = rng
        price, self._mpv, self._spread = _PROFILES[number % len(_PROFILES)]
        self._bid = self._anchor = price // self._mpv
        self._restricted = False
        # What is to be said next, last first.
        self._script: list[Event] = [self._quote(venue) for venue in _VENUES]
        self._script += [self._bands(), self._print()]
        self._script.append(Security(self.symbol, 100, 3 if self._mpv > CENT else 0))

    def is_busy(self) -> bool:
        """It is in the middle of a burst, in which events come microseconds apart."""
        return bool(self._script)

    def next_event(self) -> Event:
        if not self._script:
            self._script = self._next_burst()[::-1]
        return self._script.pop()

    def _next_burst(self) -> list[Event]:
        roll = self._rng.below(10_000)
        if roll < 2:
            return [Notice(self.symbol, State.HALTED), Notice(self.symbol, State.TRADING)]
        if roll < (30 if self._restricted else 6):
            self._restricted = not self._restricted
            return [Notice(self.symbol, State.SSR_ON if self._restricted else State.SSR_OFF)]
        if roll < 60:
            return [self._bands()]
        if roll < 1500:
            return self._move()
        if roll < 3500:
            return [self._print()]
        return [self._quote(self._rng.pick(_VENUES))]

    def _move(self) -> list[Event]:
        """The price ticks, and the venues follow one by one: the quote crumbles."""
        pull = (self._anchor - self._bid) * 400 // self._anchor
        step = 1 if self._rng.percent(50 + pull) else -1
        self._bid += step
        first = self._rng.below(len(_VENUES))
        venues = _VENUES[first:] + _VENUES[:first]
        burst: list[Event] = []
        if self._orderly and not self._rng.percent(_HASTY_MOVES):
            burst += [self._retreat(venue, step) for venue in venues]
        burst += [self._quote(venue) for venue in venues]
        if self._rng.percent(40):
            burst.insert(2, Signal(self.symbol, Side.BUY if step < 0 else Side.SELL))
        return burst

    def _retreat(self, venue: str, step: int) -> Quote:
        """The side that the price moves towards gives way, before the other side follows."""
        quote = self._quotes[venue] = self._quotes[venue].copy()
        if step > 0:
            quote.ask = max(quote.ask or 0, (self._bid + self._spread) * self._mpv)
        else:
            quote.bid = min(quote.bid or 0, self._bid * self._mpv)
        return quote

    def _quote(self, venue: str) -> Quote:
        rng = self._rng
        bid, ask = self._bid - rng.tail(30), self._bid + self._spread + rng.tail(30)
        bid_size, ask_size = 100 + 100 * rng.tail(60), 100 + 100 * rng.tail(60)
        quote = Quote(self.symbol, venue, bid * self._mpv, bid_size, ask * self._mpv, ask_size)
        self._quotes[venue] = quote
        return quote

    def _print(self) -> Print:
        price = (self._bid + self._rng.below(self._spread + 1)) * self._mpv
        return Print(self.symbol, price, 100 + 100 * self._rng.tail(40), self._rng.pick(_VENUES))

    def _bands(self) -> Bands:
        width = self._bid // 10
        return Bands(self.symbol, (self._bid - width) * self._mpv, (self._bid + width) * self._mpv)
