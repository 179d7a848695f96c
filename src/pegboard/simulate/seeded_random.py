"""Seeded choices. All rest on `random()`, the one method whose results Python keeps stable."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar, final

Item = TypeVar("Item")


@final
class SeededRandom:
    def __init__(self, seed: int) -> None:
        self._random = Random(seed).random

    def below(self, bound: int) -> int:
        return int(self._random() * bound)

    def percent(self, chance: int) -> bool:
        return self.below(100) < chance

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def tail(self, percent_more: int) -> int:
        """0 most often, and each higher number less often than the one before."""
        count = 0
        while self.percent(percent_more):
            count += 1
        return count


def weighted(weights: dict[Item, int]) -> list[Item]:
    """A list to `pick` from."""
    return [item for item, weight in weights.items() for _ in range(weight)]
