"""Limits on how often an address may ask."""

import time
from typing import Final

_REMEMBERED: Final = 10_000


class Rate:
    """A bucket of tokens for each address."""

    def __init__(self, per_second: float, burst: int) -> None:
        self.per_second, self._burst = per_second, burst
        # The tokens left, and when. The address that asked last comes last.
        self._buckets: dict[str, tuple[float, float]] = {}

    def allows(self, address: str) -> bool:
        return self._left(address) >= 1

    def take(self, address: str) -> bool:
        left = self._left(address)
        self._buckets.pop(address, None)
        self._buckets[address] = left - (left >= 1), time.monotonic()
        if len(self._buckets) > _REMEMBERED:
            del self._buckets[next(iter(self._buckets))]
        return left >= 1

    def _left(self, address: str) -> float:
        now = time.monotonic()
        left, then = self._buckets.get(address, (self._burst, now))
        return min(self._burst, left + (now - then) * self.per_second)
