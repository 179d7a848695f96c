# Compiled by mypyc.
"""A day's inputs and reports as one stream, in the order in which they happened."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import final

from pegboard_core.model.messages import Report, Sequenced
from pegboard_core.model.record import Message, Record


@final
class ByShard:
    """A topic's records, shard by shard, however the shards are interleaved."""

    def __init__(self, records: Iterable[Message]) -> None:
        self._records = iter(records)
        self._waiting: dict[int, deque[Record]] = {}

    def next_of(self, shard: int) -> Record | None:
        waiting = self._waiting.get(shard)
        if waiting:
            return waiting.popleft()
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


def history(log: Iterable[Message], reports: Iterable[Message]) -> Iterator[Record]:
    """Each input comes after the reports of the timers before its time, and before its own.

    Shards are interleaved in no set way. On a live day the stream ends where the reports do.
    """
    # The reports lead. Seals keep them near the log in every shard, so little has to wait.
    inputs = ByShard(log)
    upcoming: dict[int, Record | None] = {}
    reached: dict[int, int] = {}
    for report in reports:
        assert isinstance(report, Report)
        shard = report.shard
        seq = reached.get(shard, 0)
        while seq < report.seq:
            record = upcoming.pop(shard, None) or inputs.next_of(shard)
            if record is None:
                break
            assert isinstance(record, Sequenced)
            if record.seq >= report.seq and record.time > report.time:
                upcoming[shard] = record
                break
            seq = reached[shard] = record.seq
            yield record
        if seq >= report.seq or shard in upcoming:
            yield report
    # A reader finds out that a topic was cut only at its end.
    for _ in inputs.rest():
        pass
