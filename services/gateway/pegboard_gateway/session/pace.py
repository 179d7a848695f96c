"""How fast a connection is read: within its rate, and within its share of the gateway's time.

Every request waits behind all that came before it, in the gateway and in each service after it.
So a flood delays others unless it is let in more slowly than the exchange can work it off. A rate
cannot promise that, since it depends on the machine. A share of time can.
"""

from collections.abc import Sized
from typing import Final

# Reading a request is a small part of all that it costs, so floods together get this much.
_SHARE: Final = 0.1
# Seconds of work that a connection may cause at once, after a quiet spell.
_BURST: Final = 0.005


class Shares:
    """One for all of a gateway's connections. Times are in seconds."""

    def __init__(self, logged_on: Sized) -> None:
        self._logged_on = logged_on
        # When each connection that is over its share will be read again.
        self._paused: dict[object, float] = {}

    def price(self, work: float, payer: object, now: float) -> float:
        """The time that must pass for this much work. A session that is alone delays nobody."""
        if len(self._logged_on) < 2:
            return 0
        self._paused = {other: until for other, until in self._paused.items() if until > now}
        return work / _SHARE * (1 + len(self._paused) - (payer in self._paused))

    def pause(self, payer: object, until: float) -> None:
        self._paused[payer] = until


class Pace:
    def __init__(self, messages_per_second: int, shares: Shares) -> None:
        self._gap = 1 / messages_per_second
        self._shares = shares
        # When the messages so far would have come, at the highest rate and at the full share.
        self._by_rate = self._by_share = float("-inf")

    def pause(self, now: float, work: float) -> float:
        """The seconds to wait, after a message that took `work` seconds of the processor."""
        self._by_rate = max(self._by_rate, now - 1) + self._gap
        price = self._shares.price(work, self, now)
        self._by_share = max(self._by_share, now - _BURST / _SHARE) + price
        if self._by_share > now:
            self._shares.pause(self, self._by_share)
        return max(0, self._by_rate - now, self._by_share - now)
