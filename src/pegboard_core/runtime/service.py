"""What runs in a live process: services, and the producers that give them input."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import ClassVar, Final

from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch, Closeable

# The longest that `follow` or `step` waits for input, in seconds.
POLL_SECONDS: Final = 0.05


@dataclass(frozen=True)
class ServiceOptions:
    """What the command line says of how a process's services run."""

    standby: bool = False
    # The shards to serve; none means all.
    shards: tuple[int, ...] = ()
    # If set, a day with another number of shards is refused.
    expected_shards: int | None = None
    # Inputs from one snapshot to the next; with 0, none is written or read.
    snapshot_every: int = 50_000
    # How to start a new day. Only the process that has the sequencer sets it.
    day_start: DayStart | None = None


class Service(Closeable):
    """The sequencer, the matcher or market data, for one shard of one day.

    A service reads the day and never writes to it. Its driver calls it from one thread:

        start, follow (until it has the lease), take_over, step (until finished), close

    and commits what each `step` gives. After any fault the driver closes it and makes a new one,
    so a service needs no code to recover but `start`.
    """

    # In logs and metrics, and with the shard in the names of its lease and its transactions.
    name: ClassVar[str]

    @classmethod
    @abstractmethod
    def prepare(cls, day: Day, options: ServiceOptions, stop: threading.Event) -> Sequence[int]:
        """Wait for the day, and make its topics. Gives the shards to serve; none if stopped."""

    def __init__(self, day: Day, shard: int, options: ServiceOptions) -> None:
        self.day, self.shard, self.options = day, shard, options
        # None until the sequencer has started the day.
        self.settings = day.settings()
        # Records read since `start`.
        self.inputs = 0
        # What `close` closes.
        self.resources = ExitStack()

    @abstractmethod
    def start(self, snapshot: Snapshot | None) -> None:
        """Begin to read, after the snapshot or from the day's start. A bad snapshot raises."""

    @abstractmethod
    def follow(self) -> None:
        """Read some of what the leader, or an earlier one, has published."""

    @abstractmethod
    def take_over(self) -> None:
        """Earlier leaders have been fenced, so what they published is final."""

    @abstractmethod
    def step(self) -> Batch:
        """Do some of the leader's work. The records are committed before the next call."""

    @abstractmethod
    def caught_up(self) -> bool:
        """Whether all that was in the day when it started, or took over, has been replayed."""

    @abstractmethod
    def finished(self) -> bool:
        """Whether the day has ended, and nothing is left to publish."""

    @abstractmethod
    def snapshot(self) -> Snapshot | None:
        """Its state for a later `start`; None if it cannot start again from this point."""

    @abstractmethod
    def lag(self) -> int:
        """About how many offsets of its input are left to read."""

    def close(self) -> None:
        self.resources.close()


class Producer(ABC):
    """Writes to a day's inbound topics: the FIX gateway, or a market that `up` plays."""

    @abstractmethod
    def run(self, day: Day, stop: threading.Event) -> None:
        """Return when done with the day, or soon after `stop` is set.

        After `UnavailableError` it is called again. Any other error stops the process.
        """
