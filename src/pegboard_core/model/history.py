# Compiled by mypyc.
"""A day's inputs and reports as one stream, in the order in which they happened."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import final

from pegboard_core.model.messages import Report, Sequenced
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import PerShard


@final
class ByShard:
    """A topic's records, shard by shard, however the shards are interleaved."""

    def __init__(self, records: Iterable[Message]) -> None:
        self._records = iter(records)
        self._waiting: dict[int, deque[Record]] = {}

    def has_read_ahead(self, shard: int) -> bool:
        return len(self._waiting) > 0 and bool(self._waiting.get(shard))

    def next_of(self, shard: int) -> Record | None:
        if self.has_read_ahead(shard):
            return self._waiting[shard].popleft()
        for record in self._records:
            assert isinstance(record, Record)
            if record.shard == shard:
                return record
            self._waiting.setdefault(record.shard, deque()).append(record)
        return None

    def rest(self) -> Iterator[Record]:
        for waiting in self._waiting.values():
            yield from waiting
        for record in self._records:
            assert isinstance(record, Record)
            yield record


@final
class _Place:
    """How far a history is in one shard's log."""

    def __init__(self) -> None:
        self.seq = 0
        # The input that was read last, while the reports of its timers go first.
        self.upcoming: Record | None = None


def history(log: Iterable[Message], reports: Iterable[Message]) -> Iterator[Record]:
    """Each input comes after the reports of the timers before its time, and before its own.

    Shards are interleaved in no set way. On a live day the stream ends where the reports do.
    """
    # The reports lead. Seals keep them near the log in every shard, so little has to wait.
    inputs = ByShard(log)
    places: PerShard[_Place] = PerShard()
    for report in reports:
        assert isinstance(report, Report)
        place = places.get(report.shard)
        if place is None:
            place = places.set(report.shard, _Place())
        while place.seq < report.seq:
            record = inputs.next_of(report.shard) if place.upcoming is None else place.upcoming
            if record is None:
                break
            assert isinstance(record, Sequenced)
            if record.seq >= report.seq and record.time > report.time:
                place.upcoming = record
                break
            place.seq, place.upcoming = record.seq, None
            yield record
        if place.seq >= report.seq or place.upcoming is not None:
            yield report
    # A reader finds out that a topic was cut only at its end.
    for _ in inputs.rest():
        pass
