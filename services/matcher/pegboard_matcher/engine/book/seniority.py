"""Since when a cohort has had orders of each offset.

It decides no trade. It is the order in which a witness hears of pegs that a walk passes over.
"""

from typing import final


@final
class Seniority:
    def __init__(self) -> None:
        self.since: dict[int, int] = {}
        self._orders: dict[int, int] = {}

    def add(self, offset: int, now: int) -> None:
        self.since.setdefault(offset, now)
        self._orders[offset] = self._orders.get(offset, 0) + 1

    def remove(self, offset: int) -> None:
        self._orders[offset] -= 1
        if not self._orders[offset]:
            del self._orders[offset], self.since[offset]
