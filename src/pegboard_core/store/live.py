"""What a day offers while it is being written: followers, writers and leases."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Self

from pegboard_core.model.errors import PegboardError
from pegboard_core.model.events import belongs_in_orders
from pegboard_core.model.messages import Event, OrderMessage, Settings, SipMessage
from pegboard_core.model.record import Message

# A topic, an offset in it, and the record there. On an inbound topic, a record that cannot be
# read comes as a `DeadLetter`. Offsets rise, with gaps.
Entry = tuple[str, int, Message]
# Records by topic.
Batch = Mapping[str, Sequence[Message]]
# The next offset in each of some partitions. The first of a topic with no shards has its name.
Positions = dict[str, int]


class UnavailableError(PegboardError):
    """The day cannot be reached, or a commit's outcome is unknown. Start again from the log."""


class FencedError(PegboardError):
    """A later writer has opened the day under this one's name."""


def inbound(time: int, event: Event) -> Batch:
    """One input, for the topic that it belongs in. `time` is the sender's."""
    assert not isinstance(event, Settings)
    if belongs_in_orders(event):
        return {"orders": [OrderMessage(time, event)]}
    return {"sip": [SipMessage(time, event)]}


class Closeable(ABC):
    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Follower(Closeable):
    """Reads committed records as they come, each partition's in order. One thread may use it."""

    @abstractmethod
    def poll(self, timeout: float) -> list[Entry]:
        """Some of what is new, as soon as there is any; nothing after `timeout` seconds."""

    @abstractmethod
    def poll_stamped(self, timeout: float) -> tuple[list[Entry], list[int]]:
        """As `poll`, of inbound topics, and with the time at which each entry reached the day.

        That is in the wall clock's nanoseconds, and 0 if the day did not note it.
        """

    @abstractmethod
    def pause(self, names: Set[str]) -> None:
        """Read no more of just these topics, until the next call."""

    @abstractmethod
    def positions(self) -> Positions:
        """Where another follower would start, to go on from here."""

    @abstractmethod
    def behind(self) -> set[str]:
        """The topics that have committed records which are still to be read. It checks now."""

    @abstractmethod
    def lag(self) -> int:
        """About how many offsets are left to read."""

    @abstractmethod
    def mark_end(self, settled: bool = True) -> None:
        """Note where the topics end now. If `settled`, that is after any open transaction."""

    @abstractmethod
    def at_end(self) -> bool:
        """Whether all before the mark has been read."""

    def to_end(self, settled: bool = True) -> Iterator[Entry]:
        """All that the topics hold now. To recover your own records, get your writer first."""
        self.mark_end(settled)
        while not self.at_end():
            yield from self.poll(0.1)


class Writer(Closeable):
    @abstractmethod
    def commit(self, batch: Batch) -> None:
        """Append durably, and for a named writer, all or nothing.

        After `UnavailableError` or `FencedError` the writer cannot be used again. A batch that the
        day's format cannot hold raises `NotInFormatError`, and none of it is written.
        """


class LeaderLease(Closeable):
    """A claim to be the one process that does some job."""

    @abstractmethod
    def held(self) -> bool:
        """Whether this process holds the lease, by the latest word of it. Ask often."""

    def confirmed(self) -> bool:
        """The same, but checked now: a process that was paused may have lost it since."""
        return self.held()

    def taken(self) -> bool:
        """Whether another process has been chosen since this one held it. Ask it as `held`.

        While no choice can be made, neither is true. A leader whose writer would be fenced by a
        successor may then go on.
        """
        return not self.held()

    def resign(self) -> bool:
        """Let another process have it, until `held` is next asked. False if nothing was let go."""
        return False
