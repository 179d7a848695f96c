"""What every kind of day offers, and the checks that a reader of any of them gets."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from pegboard import topics
from pegboard.errors import DamagedDayError, InputError
from pegboard.messages import Closing, Header, Meta
from pegboard.record import Message, Record
from pegboard.stage import Sink


@dataclass(frozen=True)
class Manifest:
    """What `meta` says of a day."""

    header: Header
    closings: dict[int, Closing]

    def ended(self) -> bool:
        return len(self.closings) == self.header.shards


class Day(ABC):
    address: str

    @abstractmethod
    def stored(self, topic: str) -> Iterator[Message]:
        """A topic's records as they are now, each shard's in order, with no check of the whole."""

    @abstractmethod
    def create(self, overwrite: bool) -> AbstractContextManager[Sink]:
        """Write a whole day. Unless the block ends well, nothing is left that passes for one."""

    @abstractmethod
    def place(self, topic: str) -> str:
        """Where a topic is kept, for messages."""

    def manifest(self) -> Manifest:
        header = None
        closings = {}
        for record in self.stored("meta"):
            assert isinstance(record, Meta)
            if isinstance(record.body, Closing):
                closings[record.shard] = record.body
                continue
            header = record.body
            if header.format_version > topics.FORMAT_VERSION:
                raise InputError(
                    f"{self.place('meta')}: the day has format {header.format_version}, and this"
                    f" Pegboard reads up to {topics.FORMAT_VERSION}: upgrade it"
                )
        if header is None:
            raise DamagedDayError(f"{self.place('meta')}: the day has no header")
        return Manifest(header, closings)

    def read(self, topic: str) -> Iterator[Message]:
        """A topic's records. It raises, at the latest at the end, if any is missing or repeated."""
        closings = self.manifest().closings
        counts: dict[int, int] = {}
        for record in self.stored(topic):
            if isinstance(record, Record):
                expected = counts.get(record.shard, 0)
                if record.index != expected:
                    raise DamagedDayError(
                        f"{self.place(topic)}: index {record.index} of shard {record.shard}"
                        f" stands where {expected} should"
                    )
                counts[record.shard] = expected + 1
            yield record
        for shard, closing in closings.items():
            for count in closing.counts:
                if count.topic == topic and count.records != counts.get(shard, 0):
                    raise DamagedDayError(
                        f"{self.place(topic)}: shard {shard} has {counts.get(shard, 0):,} records,"
                        f" but the day ended with {count.records:,}"
                    )
