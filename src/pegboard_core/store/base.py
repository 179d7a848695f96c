"""What every kind of day offers, and the checks that a reader of any of them gets."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Closing, Header, Meta, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.times import MAX_STAMP
from pegboard_core.model.versions import require_known, require_known_format
from pegboard_core.store.files import TopicFiles
from pegboard_core.store.live import Follower, LeaderLease, Positions, Writer
from pegboard_core.wire.container import Block
from pegboard_core.wire.formats import CURRENT, FORMATS, Format, format_of


@dataclass(frozen=True)
class Manifest:
    """What `meta` says of a day."""

    header: Header
    closings: dict[int, Closing]

    def ended(self) -> bool:
        return len(self.closings) == self.header.shards


class Day(ABC):
    address: str
    # The nanoseconds to which it notes when an inbound record reached it.
    stamp_unit = 1
    # The header that was last read. A day keeps it until `create` replaces the day.
    _header: Header | None = None

    @abstractmethod
    def stored(self, topic: str) -> Iterator[Message]:
        """A topic's records as they are now, each shard's in order, with no check of the whole."""

    def stored_blocks(self, topic: str) -> Iterator[Block] | None:
        """What `stored` would decode. None if the day does not keep its records in blocks."""
        return None

    @abstractmethod
    def create(
        self, overwrite: bool, day_format: Format = CURRENT
    ) -> AbstractContextManager[TopicFiles]:
        """Write a whole day. Unless the block ends well, nothing is left that passes for one."""

    @abstractmethod
    def place(self, topic: str) -> str:
        """Where a topic is kept, for messages."""

    @abstractmethod
    def exists(self) -> bool:
        """Whether any of its topics does."""

    @abstractmethod
    def has(self, topic: str) -> bool: ...

    @abstractmethod
    def prepare(self, shards: int | None = None) -> None:
        """Make ready for writers. With no `shards`, only the topics that have one partition."""

    @abstractmethod
    def follow(
        self, names: Sequence[str], shard: int | None = None, start: Positions | None = None
    ) -> Follower:
        """Topics that exist, in one shard or all, from their start unless told otherwise.

        This and `ends` leave out a topic that is newer than the day's format.
        """

    @abstractmethod
    def ends(self, names: Sequence[str], shard: int | None = None) -> Positions:
        """Where a follower would start, to get only what is written from now on."""

    @abstractmethod
    def writer(self, name: str | None = None) -> Writer:
        """It writes in the day's format.

        A name has one writer: Kafka fences the earlier one, and a folder refuses the later.
        """

    @abstractmethod
    def lease(self, name: str, standby: bool) -> LeaderLease: ...

    def reachable(self) -> bool:
        """False from when the day's server is found to be down until it answers again."""
        return True

    def format(self) -> Format:
        """The one that the header names. A day that has not started will be of the current one."""
        header = self.header()
        return CURRENT if header is None else format_of(header.format_version, self.place("meta"))

    def in_format(self, names: Sequence[str]) -> list[str]:
        """Those of the topics that the day's format has. Every format has those of the first."""
        return [t for t in names if t in FORMATS[0].topics or t in self.format().topics]

    def header(self) -> Header | None:
        """None until the sequencer has started the day."""
        return self._header or self._read_header()

    def _read_header(self) -> Header | None:
        if not (self.has("meta") and any(self.ends(["meta"]).values())):
            return None
        for record in self.stored("meta"):
            if isinstance(record, Meta) and isinstance(record.body, Header):
                self._header = record.body
                return record.body
            raise DamagedDayError(f"{self.place('meta')}: the day has no header")
        return None

    def settings(self) -> Settings | None:
        """What the log starts with; None until the sequencer has started the day.

        It refuses a day that this release could not replay, so ask before you resume or append.
        """
        try:
            settings = self._logged_settings()
        except DamagedDayError:
            self.format()  # a later format's log may only look damaged
            raise
        if settings is not None:
            require_known(settings, self.place("sequenced"))
        return settings

    def recorded_topics(self) -> list[str]:
        """Those that a live day says it has, besides the stages' own. Older formats say nothing."""
        settings = self._logged_settings()
        recorded = (settings and settings.live_topics) or ()
        return [topic for topic in topics.LIVE if topic in recorded]

    def _logged_settings(self) -> Settings | None:
        if not self.has("sequenced"):
            return None
        with self.follow(["sequenced"], 0) as log:
            for _, _, first in log.to_end(settled=False):
                if isinstance(first, Sequenced) and isinstance(first.event, Settings):
                    return first.event
                raise DamagedDayError(f"{self.place('sequenced')}: the log has lost its start")
        return None

    def started(self) -> bool:
        """Whether `meta` has a header."""
        return self._read_header() is not None

    def ended(self) -> bool:
        """Whether every shard is whole. A day that has not started has not ended."""
        return self.started() and self.manifest().ended()

    def manifest(self) -> Manifest:
        header = None
        closings = {}
        for record in self.stored("meta"):
            assert isinstance(record, Meta)
            if isinstance(record.body, Closing):
                closings[record.shard] = record.body
                continue
            header = record.body
            require_known_format(header.format_version, self.place("meta"))
        if header is None:
            raise DamagedDayError(f"{self.place('meta')}: the day has no header")
        self._header = header
        return Manifest(header, closings)

    def read(self, topic: str) -> Iterator[Message]:
        """A topic's records. It raises, at the latest at the end, if any is missing or repeated."""
        tally = Tally(self, topic)
        yield from tally.checked(self.stored(topic))
        tally.finish()


class Tally:
    """Checks that a reader gets each of a topic's records once. Make it before you read any."""

    def __init__(self, day: Day, topic: str) -> None:
        self._closings = day.manifest().closings
        self._topic = topic
        self._place = day.place(topic)
        # Each shard's records so far.
        self.counts: dict[int, int] = {}

    def checked(self, records: Iterable[Message]) -> Iterator[Message]:
        counts = self.counts
        for record in records:
            if isinstance(record, Record):
                expected = counts.get(record.shard, 0)
                if record.index != expected:
                    raise self._fault(record, f"stands where {expected} should")
                if not 0 <= record.time < MAX_STAMP:
                    raise self._fault(record, "has a time that is off the calendar")
                counts[record.shard] = expected + 1
            yield record

    def finish(self) -> None:
        for shard, closing in self._closings.items():
            found = self.counts.get(shard, 0)
            for count in closing.counts:
                if count.topic == self._topic and count.records != found:
                    raise DamagedDayError(
                        f"{self._place}: shard {shard} has {found:,} records,"
                        f" but the day ended with {count.records:,}"
                    )

    def _fault(self, record: Record, fault: str) -> DamagedDayError:
        return DamagedDayError(
            f"{self._place}: index {record.index} of shard {record.shard} {fault}"
        )
