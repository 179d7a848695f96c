"""A point in a day."""

from dataclasses import dataclass
from typing import Final

from pegboard_core.model.record import Record
from pegboard_core.model.times import MAX_STAMP


@dataclass(frozen=True)
class Moment:
    """All that happened up to `time`, but in `shard` nothing after its input `seq`."""

    time: int
    shard: int = -1
    seq: int = 0

    def includes(self, record: Record) -> bool:
        return record.time <= self.time and not (
            record.shard == self.shard and record.seq > self.seq
        )


# As far as the day has got.
NOW: Final = Moment(MAX_STAMP)
