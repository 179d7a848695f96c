"""The built-in signal of quote instability, 11.190(g), after IEX's model of 2017.

The coefficients are from memory of that model: no source that we could open confirms them.
"""

from typing import Final, final

from pegboard_core.model.prices import CENT
from pegboard_core.model.times import MICROSECOND, MILLISECOND
from pegboard_matcher.engine.book.market import NOWHERE, best_of

# The first three count toward Delta.
_VENUES: Final = {
    name: place
    for place, name in enumerate(("XNGS", "EDGX", "BATS", "XNYS", "ARCX", "XBOS", "BATY", "EDGA"))
}
_DELTA_VENUES: Final = 3
_WINDOW: Final = MILLISECOND
_PAUSE: Final = 200 * MICROSECOND
_LONG_AGO: Final = -(1 << 61)


def _threshold(spread: int) -> int:
    """The least z, in ten-thousandths, for which 1/(1+e^-z) exceeds 0.39, 0.45, 0.51 or 0.39."""
    if spread <= CENT or spread > 3 * CENT:
        return -4473
    return -2006 if spread <= 2 * CENT else 401


def _venues_at(prices: list[int], price: int) -> int:
    return 0 if price == NOWHERE else prices.count(price)


@final
class Window:
    """One side's recent past. It keeps when each thing was last true, so a burst costs nothing."""

    def __init__(self) -> None:
        self.near = NOWHERE
        self.at_near = 0
        self.at_far = 0
        # By number of venues: when that last stopped being the count.
        self.at_near_until = [_LONG_AGO] * (len(_VENUES) + 1)
        self.at_far_until = [_LONG_AGO] * (len(_VENUES) + 1)
        self.left_at = [_LONG_AGO] * len(_VENUES)
        # The latest update: 1 if a venue joined the near price, -1 if one left it.
        self.change = 0
        self.changed_at = _LONG_AGO
        self.fired_at = _LONG_AGO

    def update(self, now: int, venue: int, nears: list[int], fars: list[int]) -> bool:
        near, far = best_of(nears), best_of(fars)
        at_near, at_far = _venues_at(nears, near), _venues_at(fars, far)
        start = now - _WINDOW
        previous = change = 0
        if near == self.near:
            previous = self.change if self.changed_at >= start else 0
            change = at_near - self.at_near
            self.at_near_until[self.at_near] = self.at_far_until[self.at_far] = now
            if change:
                self.left_at[venue] = now if change < 0 else _LONG_AGO
        else:
            for times in (self.at_near_until, self.at_far_until, self.left_at):
                for place in range(len(times)):
                    times[place] = _LONG_AGO
            change = int(nears[venue] == near)
        self.near, self.at_near, self.at_far = near, at_near, at_far
        self.change, self.changed_at = change, now
        if near == NOWHERE or far == NOWHERE or now - self.fired_at < _PAUSE:
            return False
        if self._z(start, previous) < _threshold(-far - near):
            return False
        self.fired_at = now
        return True

    def _z(self, start: int, previous: int) -> int:
        most_near, fewest_far, delta = self.at_near, self.at_far, 0
        for count in range(len(_VENUES) + 1):
            if self.at_near_until[count] >= start:
                most_near = max(most_near, count)
            if self.at_far_until[count] >= start:
                fewest_far = min(fewest_far, count)
        for venue in range(_DELTA_VENUES):
            delta += self.left_at[venue] >= start
        return (
            -12867
            - 7030 * self.at_near
            + 143 * self.at_far
            - 2170 * (self.at_near - most_near)
            + 1526 * (self.at_far - fewest_far)
            - 4771 * (self.change > 0)
            + 8703 * (self.change < 0)
            + 1830 * (previous > 0)
            + 5122 * (previous < 0)
            + 4645 * delta
        )


@final
class CrumblingQuote:
    def __init__(self) -> None:
        self.bids = [NOWHERE] * len(_VENUES)
        self.asks = [NOWHERE] * len(_VENUES)
        self.bid_window = Window()
        self.ask_window = Window()

    def update(self, now: int, venue: str, bid: int, ask: int) -> tuple[bool, bool]:
        """Whether the signal fires on the bid, and on the offer. Each price is signed its way."""
        place = _VENUES.get(venue)
        if place is None:
            return False, False
        self.bids[place], self.asks[place] = bid, ask
        return (
            self.bid_window.update(now, place, self.bids, self.asks),
            self.ask_window.update(now, place, self.asks, self.bids),
        )


# By the setting `signal`.
MODELS: Final[dict[str, type[CrumblingQuote] | None]] = {"off": None, "2017": CrumblingQuote}
