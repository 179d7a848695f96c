"""The reports that a standby has read, and that `sessions` does not yet show as told."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from typing import Final

from pegboard_core.model.messages import OrderReport, Report

# For each shard. More pile up only if no gateway leads, or if other senders name sessions.
MAX_KEPT: Final = 10_000

# A report and, if it is a fill, the other side's.
Paired = tuple[Report, OrderReport | None]


class Untold:
    def __init__(self) -> None:
        self._kept: dict[int, deque[Paired]] = defaultdict(deque)
        # For each shard, the index of the last report for which there was no room.
        self._dropped: dict[int, int] = {}

    def add(self, record: Report, other: OrderReport | None) -> None:
        kept = self._kept[record.shard]
        kept.append((record, other))
        if len(kept) > MAX_KEPT:
            self._dropped[record.shard] = kept.popleft()[0].index

    def forget(self, told: Mapping[int, int]) -> None:
        """A leader tells a shard's reports in order, so all up to the last told are dealt with."""
        for shard, index in told.items():
            kept = self._kept[shard]
            while kept and kept[0][0].index <= index:
                kept.popleft()
            if self._dropped.get(shard, index + 1) <= index:
                del self._dropped[shard]

    def is_whole(self) -> bool:
        return not self._dropped

    def __iter__(self) -> Iterator[Paired]:
        for kept in self._kept.values():
            yield from kept
