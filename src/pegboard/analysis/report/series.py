# Compiled by mypyc.
"""Points in order of time, thinned so that a page's size does not grow with the day."""

from typing import final

# A time and four prices; or a fill's time, price and shares, and the NBB and NBO that it met.
Point = tuple[int, int, int, int, int]
# A time, and the value from then on, if it is known.
Level = tuple[int, int | None]


@final
class Series:
    """Every point, until there are too many. Then the weightiest, or the last, of each interval."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.points: list[Point] = []
        self._weights: list[int] = []
        # In nanoseconds; zero while nothing is left out.
        self.interval = 0

    def add(self, point: Point, weight: int) -> None:
        self._keep(point, weight)
        while len(self.points) > self._most:
            self.interval = self.interval + (self.interval >> 1) or 1000
            points, weights, self.points, self._weights = self.points, self._weights, [], []
            for place, old in enumerate(points):
                self._keep(old, weights[place])

    def _keep(self, point: Point, weight: int) -> None:
        interval = self.interval
        if not (interval and self.points) or self.points[-1][0] // interval < point[0] // interval:
            self.points.append(point)
            self._weights.append(weight)
        elif weight >= self._weights[-1]:
            self.points[-1], self._weights[-1] = point, weight


@final
class _Span:
    """The levels of one interval."""

    def __init__(self, level: Level) -> None:
        self.lowest = self.highest = self.last = level

    def add(self, level: Level) -> None:
        value, lowest, highest = level[1], self.lowest[1], self.highest[1]
        if value is not None:
            if lowest is None or value < lowest:
                self.lowest = level
            if highest is None or value > highest:
                self.highest = level
        self.last = level

    def levels(self) -> list[Level]:
        by_time = {level[0]: level for level in [self.lowest, self.highest, self.last]}
        return [by_time[time] for time in sorted(by_time)]


@final
class Envelope:
    """Every level, until there are too many. Then each interval's lowest, highest and last."""

    def __init__(self, most_intervals: int) -> None:
        self._most = most_intervals
        self._spans: list[_Span] = []
        # In nanoseconds; zero while nothing is left out.
        self.interval = 0

    def add(self, time: int, value: int | None) -> None:
        """Each time is later than the one before."""
        if self._spans and self._spans[-1].last[1] == value:
            return
        self._keep((time, value))
        while len(self._spans) > self._most:
            # Doubled, so that each old interval lies within one new one.
            self.interval = 2 * self.interval or 1000
            levels, self._spans = self.levels(), []
            for level in levels:
                self._keep(level)

    def levels(self) -> list[Level]:
        return [level for span in self._spans for level in span.levels()]

    def _keep(self, level: Level) -> None:
        interval, spans = self.interval, self._spans
        if interval and spans and spans[-1].last[0] // interval == level[0] // interval:
            spans[-1].add(level)
        else:
            spans.append(_Span(level))
