# Compiled by mypyc.
"""The built-in signal of section 9 of the rule book, for one symbol."""

from math import log
from typing import Final, final

from pegboard.audit.rules.orders import PARKED
from pegboard_core.model.messages import Quote, Side
from pegboard_core.model.nbbo import is_price_or_zero
from pegboard_core.model.prices import CENT
from pegboard_core.model.times import MICROSECOND, MILLISECOND

# A set of venues is a bit for each. The first three are those that Delta counts.
_VENUES: Final = ("XNGS", "EDGX", "BATS", "XNYS", "ARCX", "XBOS", "BATY", "EDGA")
_PLACES: Final = {venue: place for place, venue in enumerate(_VENUES)}
_DELTA_VENUES: Final = 3
_SIZES: Final = [venues.bit_count() for venues in range(256)]
# The z above which it fires, for a spread up to 1, 2 or 3 cents, or wider.
_THRESHOLDS: Final = [log(chance / (1 - chance)) for chance in (0.39, 0.45, 0.51, 0.39)]
_PAUSE: Final = 200 * MICROSECOND


@final
class _Side:
    def __init__(self) -> None:
        self.ranks = [PARKED] * len(_VENUES)
        self.best = PARKED
        self.at_best = 0
        self._fired = -_PAUSE
        # Since the near price last changed: the last time at which there were so many venues at the
        # near price, so many at the far one, and each of Delta's venues at the near one.
        self._near_times = [0] * (len(_VENUES) + 1)
        self._far_times = [0] * (len(_VENUES) + 1)
        self._venue_times = [0] * _DELTA_VENUES
        # 1 if the latest update joined the near price, and -1 if it left; likewise the one before.
        self._move = 0
        self._previous_move = 0
        self._time = 0

    def update(self, place: int, rank: int, far_count: int, time: int) -> None:
        """`far_count` is from before the update."""
        was_best, were_at_best = self.best, self.at_best
        if rank != self.ranks[place]:
            self.ranks[place] = rank
            self.best, self.at_best = PARKED, 0
            for venue, other in enumerate(self.ranks):
                if other > self.best:
                    self.best, self.at_best = other, 0
                if other == self.best != PARKED:
                    self.at_best |= 1 << venue
        self._previous_move = self._move if self._time >= time - MILLISECOND else 0
        self._move, self._time = self.at_best >> place & 1, time
        if self.best != was_best:
            self._previous_move = 0
            self._near_times = [0] * len(self._near_times)
            self._far_times = [0] * len(self._far_times)
            self._venue_times = [0] * _DELTA_VENUES
            return
        self._move -= were_at_best >> place & 1
        self._near_times[_SIZES[were_at_best]] = self._far_times[far_count] = time
        if place < _DELTA_VENUES and self._move < 0:
            self._venue_times[place] = time

    def fires(self, far: "_Side", time: int) -> bool:
        if not (self.at_best and far.at_best) or time - self._fired < _PAUSE:
            return False
        near_count, far_count = _SIZES[self.at_best], _SIZES[far.at_best]
        start, most, fewest, gone = time - MILLISECOND, len(_VENUES), 0, 0
        while most > near_count and self._near_times[most] < start:
            most -= 1
        while fewest < far_count and self._far_times[fewest] < start:
            fewest += 1
        for place, left in enumerate(self._venue_times):
            gone += left >= start and not self.at_best >> place & 1
        move, previous = self._move, self._previous_move
        z = -1.2867 - 0.7030 * near_count + 0.0143 * far_count + 0.4645 * gone
        z += -0.2170 * (near_count - most) + 0.1526 * (far_count - fewest)
        z += -0.4771 if move > 0 else 0.8703 if move < 0 else 0.0
        z += 0.1830 if previous > 0 else 0.5122 if previous < 0 else 0.0
        spread = -far.best - self.best
        if z <= _THRESHOLDS[min(max((spread - 1) // CENT, 0), 3)]:
            return False
        self._fired = time
        return True


@final
class Crumbling:
    def __init__(self) -> None:
        self._bids = _Side()
        self._asks = _Side()

    def hear(self, quote: Quote, time: int) -> list[Side]:
        """The sides on which it fires."""
        place, bid, ask = _PLACES.get(quote.venue), quote.bid or 0, quote.ask or 0
        if place is None or not (is_price_or_zero(bid) and is_price_or_zero(ask)):
            return []
        bids, asks = self._bids, self._asks
        bid_count, ask_count = _SIZES[bids.at_best], _SIZES[asks.at_best]
        bids.update(place, bid or PARKED, ask_count, time)
        asks.update(place, -ask or PARKED, bid_count, time)
        fired = [Side.BUY] if bids.fires(asks, time) else []
        return [*fired, Side.SELL] if asks.fires(bids, time) else fired
