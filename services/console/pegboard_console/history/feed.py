"""Reads one topic of a day, with no gap or repeat, through any outage."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import Final

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Closing
from pegboard_core.model.record import Message, Record
from pegboard_core.store.base import Day
from pegboard_core.store.live import Closeable, Follower, Positions, UnavailableError

# Records between two of the places at which a stream can start.
_MARK_EVERY: Final = 2000


class Feed(Closeable):
    def __init__(
        self, day: Day, topic: str, start: Positions | None = None, counts: Mapping[int, int] = {}
    ) -> None:
        """`counts` are each shard's records before `start`."""
        self._day, self.topic = day, topic
        self._follower: Follower | None = None
        self._positions = start or {}
        # It is replaced and never changed, so any thread may read it.
        self.counts = dict(counts)
        self.total = sum(counts.values())
        self._marks = [(self.total, self._positions, self.counts)]
        self._has_caught_up = not day.in_format([topic])
        self._is_missing = self._has_caught_up

    def read(self, timeout: float = 0) -> list[Message]:
        """Some of what is new. After `UnavailableError` it goes on from where it was."""
        if self._is_missing:
            return []
        try:
            if self._follower is None:
                if not self._day.has(self.topic):
                    raise DamagedDayError(f"{self._day.place(self.topic)}: it is missing")
                self._follower = self._day.follow([self.topic], None, self._positions)
                self._follower.mark_end(settled=False)
            records = [record for _, _, record in self._follower.poll(timeout)]
            positions = self._follower.positions() if records else self._positions
            has_caught_up = self._has_caught_up or self._follower.at_end()
        except UnavailableError:
            self.close()
            raise
        self._count(records)
        self._positions, self._has_caught_up = positions, has_caught_up
        if self.total - self._marks[-1][0] >= _MARK_EVERY:
            self._marks.append((self.total, positions, self.counts))
        return records

    def has_caught_up(self) -> bool:
        """Whether it has read all that the topic held when it began."""
        return self._has_caught_up

    def backlog(self) -> int:
        return 0 if self._follower is None else self._follower.lag()

    def shortfall(self, closings: Mapping[int, Closing]) -> str | None:
        """How its counts differ from those that the day ended with."""
        for shard, closing in closings.items():
            found = self.counts.get(shard, 0)
            for count in closing.counts:
                if count.topic == self.topic and count.records != found:
                    return (
                        f"{self._day.place(self.topic)}: shard {shard} has {found:,} records,"
                        f" but the day ended with {count.records:,}"
                    )
        return None

    def branch(self, indexes: Mapping[int, int]) -> "Feed":
        """Another feed, which starts at or a little before each shard's index."""

        def is_past(mark: tuple[int, Positions, dict[int, int]]) -> bool:
            return any(count > indexes.get(shard, 0) for shard, count in mark[2].items())

        _, positions, counts = self._marks[bisect_right(self._marks, False, key=is_past) - 1]
        return Feed(self._day, self.topic, positions, counts)

    def close(self) -> None:
        if self._follower is not None:
            self._follower.close()
            self._follower = None

    def _count(self, records: list[Message]) -> None:
        counts = dict(self.counts)
        for record in records:
            if isinstance(record, Record):
                expected = counts.get(record.shard, 0)
                if record.index != expected:
                    raise DamagedDayError(
                        f"{self._day.place(self.topic)}: index {record.index} of shard"
                        f" {record.shard} stands where {expected} should"
                    )
                counts[record.shard] = expected + 1
        self.counts = counts
        self.total += len(records)
