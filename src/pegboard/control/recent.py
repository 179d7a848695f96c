"""Reads a live day's topic from its end, so that what is recent costs little to find."""

from collections.abc import Iterator

from pegboard_core.model.record import Message
from pegboard_core.store.base import Day

# In offsets. Each stretch is `_GROWTH` times as long as the one after it.
_FIRST_STRETCH = 512
_GROWTH = 4


def stretches_back(day: Day, topic: str, shard: int | None = None) -> Iterator[Iterator[Message]]:
    """The whole topic, its last stretch first. Each stretch is in order, and is read on demand."""
    ends = day.ends([topic], shard)
    # Any other partition of an inbound topic is no part of the day.
    partition = min(ends)

    def read(start: int, end: int) -> Iterator[Message]:
        with day.follow([topic], shard, ends | {partition: start}) as follower:
            for _, offset, record in follower.to_end(settled=False):
                if offset >= end:
                    return
                yield record

    end, length = ends[partition], _FIRST_STRETCH
    while end > 0:
        start = max(0, end - length)
        yield read(start, end)
        end, length = start, length * _GROWTH


def last_stretch(day: Day, topic: str, shard: int | None = None) -> Iterator[Message]:
    return next(stretches_back(day, topic, shard), iter(()))
