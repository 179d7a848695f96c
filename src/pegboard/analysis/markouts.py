# Compiled by mypyc.
"""What each fill had gained a while later, against the benchmark."""

from collections import deque
from collections.abc import Callable
from typing import final

from pegboard.analysis.benchmark import Benchmark
from pegboard.analysis.horizons import Horizons
from pegboard_core.model.messages import Execution, OrderReport, Report, Side
from pegboard_core.model.record import Record


@final
class MarkedFill:
    """One side of a trade."""

    def __init__(self, at: Report, report: OrderReport, fill: Execution, horizons: int) -> None:
        self.at = at
        self.report = report
        self.fill = fill
        # The benchmark when it traded, or zero.
        self.midpoint = 0
        # By horizon, micro-dollars for all its shares; None where that cannot be measured.
        self.gains: list[int | None] = [None] * horizons
        self.due = horizons


@final
class Markouts:
    """Hands over each fill once its last horizon has passed. It feeds the `benchmark`."""

    def __init__(self, horizons: Horizons, done: Callable[[MarkedFill], object]) -> None:
        self.benchmark = Benchmark()
        self._delays = list(horizons.values())
        self._done = done
        # By shard, and then by horizon.
        self._waiting: dict[int, list[deque[MarkedFill]]] = {}
        self._next_due: dict[int, int] = {}
        self._clocks: dict[int, int] = {}

    def see(self, record: Record) -> None:
        shard = record.shard
        self._clocks[shard] = record.time
        if self._next_due.get(shard, record.time) < record.time:
            self.benchmark.reach(record)
            self._measure(shard, record.time)
        self.benchmark.see(record)

    def add(self, at: Report, report: OrderReport, fill: Execution) -> None:
        """A fill in the record that was last seen."""
        marked = MarkedFill(at, report, fill, len(self._delays))
        marked.midpoint = self.benchmark.midpoint(report.symbol, report.member)
        if at.shard not in self._waiting:
            self._waiting[at.shard] = [deque() for _ in self._delays]
        for horizon, queue in enumerate(self._waiting[at.shard]):
            queue.append(marked)
            self._expect(at.shard, at.time + self._delays[horizon])

    def finish(self) -> None:
        """A markout whose horizon is past the end of the log stays unmeasured."""
        self.benchmark.finish()
        for shard, queues in self._waiting.items():
            self._measure(shard, self._clocks[shard] + 1)
            for queue in queues:
                while queue:
                    self._passed(queue.popleft())

    def _measure(self, shard: int, now: int) -> None:
        """A horizon is measured after everything that happened at that very time."""
        self._next_due.pop(shard, None)
        for horizon, queue in enumerate(self._waiting[shard]):
            delay = self._delays[horizon]
            while queue and queue[0].at.time + delay < now:
                marked = queue.popleft()
                report, fill = marked.report, marked.fill
                midpoint = self.benchmark.midpoint(report.symbol, report.member)
                if midpoint:
                    gain = (midpoint - fill.last_price) * fill.last_qty
                    marked.gains[horizon] = gain if report.side is Side.BUY else -gain
                self._passed(marked)
            if queue:
                self._expect(shard, queue[0].at.time + delay)

    def _expect(self, shard: int, due: int) -> None:
        self._next_due[shard] = min(due, self._next_due.get(shard, due))

    def _passed(self, marked: MarkedFill) -> None:
        marked.due -= 1
        if not marked.due:
            self._done(marked)


@final
class FillMarkouts:
    """Follows a `history`, and marks out each unbusted fill whose report is `wanted`."""

    def __init__(
        self,
        done: Callable[[MarkedFill], object],
        busted: set[int],
        wanted: Callable[[Report], bool],
        horizons: Horizons,
    ) -> None:
        self._markouts = Markouts(horizons, done)
        self._busted = busted
        self._wanted = wanted

    def see(self, record: Record) -> None:
        self._markouts.see(record)
        if isinstance(record, Report):
            report = record.body
            if isinstance(report, OrderReport):
                fill = report.execution
                if fill is not None and fill.trade_id not in self._busted and self._wanted(record):
                    self._markouts.add(record, report, fill)

    def finish(self) -> None:
        self._markouts.finish()
