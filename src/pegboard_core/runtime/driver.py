"""Drives one stage of one shard, exactly once: follow, win the seat, fence, catch up, publish."""

import threading
import time
from abc import abstractmethod
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.record import Record
from pegboard_core.model.times import SECOND
from pegboard_core.runtime import snapshots
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import Vitals
from pegboard_core.runtime.reconciler import reject_reasons
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import (
    Batch,
    Closeable,
    FencedError,
    LeaderLease,
    UnavailableError,
    Writer,
)

# The longest that one step waits for input, in seconds.
WAIT = 0.05
# Snapshots take at most this share of a service's time, however large the book.
_SNAPSHOT_SHARE = 0.05
# A standby lets a service that starts beside it take the seat first, for this many seconds.
_DEFERENCE = 2.0


@dataclass(frozen=True)
class ServiceOptions:
    """How a process takes part."""

    standby: bool = False
    # The shards that it serves; none is all.
    shards: tuple[int, ...] = ()
    # Inputs from one snapshot to the next; with 0, none is written or read.
    snapshot_every: int = 50_000


class Replica(Closeable):
    """A stage's state, rebuilt from the day. After any fault it is thrown away."""

    # Records read so far.
    inputs = 0

    @abstractmethod
    def shadow(self) -> None:
        """Follow for a moment what the leader, or an earlier one, has published."""

    @abstractmethod
    def take_over(self) -> None:
        """Earlier leaders have been fenced, so what they published is final."""

    @abstractmethod
    def step(self) -> Batch:
        """Work for a moment as the leader. The records must be committed before the next call."""

    @abstractmethod
    def caught_up(self) -> bool:
        """Whether all that was in the day when it started, or took over, has been replayed."""

    @abstractmethod
    def finished(self) -> bool: ...

    @abstractmethod
    def snapshot(self) -> Snapshot | None:
        """None if this is no point to start again from."""

    @abstractmethod
    def lag(self) -> int: ...

    @abstractmethod
    def now(self) -> int: ...


class _BadSnapshotError(Exception):
    pass


class Driver:
    def __init__(
        self,
        day: Day,
        stage: str,
        shard: int,
        duty: ServiceOptions,
        rebuild: Callable[[Snapshot | None], Replica],
    ) -> None:
        self._day = day
        self._stage, self._shard, self._name = stage, shard, f"{stage}.{shard}"
        self._duty = duty
        self._rebuild = rebuild
        self._vitals = Vitals(stage, shard, day.reachable)
        self._trusts_snapshots = duty.snapshot_every > 0
        self._on_trial = False
        self._claims_from = time.monotonic() + _DEFERENCE * duty.standby
        self._counted = self._saved = 0
        self._next_save = self._next_lag = 0.0

    def run(self, stop: threading.Event) -> None:
        vitals = self._vitals
        with vitals, self._day.lease(self._name, self._duty.standby) as lease:
            while not stop.is_set():
                try:
                    self._term(lease, stop)
                    return
                except _BadSnapshotError as error:
                    log.warning(f"replaying without the snapshot: {error}", extra=vitals.facts)
                    self._trusts_snapshots = False
                except FencedError as error:
                    log.warning(f"no longer the leader: {error}", extra=vitals.facts)
                except UnavailableError:
                    stop.wait(0.2)
                vitals.beat, vitals.ready = time.monotonic(), False
                vitals.leader.set(0)
                vitals.rebuilds.inc()

    def _term(self, lease: LeaderLease, stop: threading.Event) -> None:
        with ExitStack() as cleanup:
            replica = cleanup.enter_context(self._restored())
            try:
                if self._stand_by(replica, lease, stop):
                    writer = cleanup.enter_context(self._day.writer(self._name))
                    self._lead(replica, writer, lease, stop)
            except DamagedDayError as error:
                if self._on_trial:
                    raise _BadSnapshotError(error) from None
                raise

    def _restored(self) -> Replica:
        self._counted = self._saved = 0
        self._on_trial = False
        if self._trusts_snapshots:
            try:
                snapshot = snapshots.latest(self._day, self._stage, self._shard)
                if snapshot is not None:
                    replica = self._rebuild(snapshot)
                    self._on_trial = True
                    log.info("restored a snapshot", extra=self._vitals.facts)
                    return replica
            except UnavailableError:
                raise
            except Exception as error:  # bytes from another version can fail in any way
                raise _BadSnapshotError(error) from None
        return self._rebuild(None)

    def _stand_by(self, replica: Replica, lease: LeaderLease, stop: threading.Event) -> bool:
        """True once this process is to lead."""
        while not stop.is_set():
            if time.monotonic() >= self._claims_from and lease.held() and lease.confirmed():
                return True
            replica.shadow()
            if replica.finished():
                break
            self._report(replica, "standing by" if self._duty.standby else "following the log")
        return False

    def _lead(
        self, replica: Replica, writer: Writer, lease: LeaderLease, stop: threading.Event
    ) -> None:
        replica.take_over()
        self._vitals.ready = False
        self._vitals.leader.set(1)
        while not replica.finished():
            if stop.is_set():
                self._save(replica, writer)
                return
            if not lease.held():
                raise FencedError("its seat has gone to another process")
            batch = replica.step()
            if batch:
                writer.commit(batch)
                self._count(batch, replica.now())
            self._report(replica, "leading")
            self._on_trial = self._on_trial and not self._vitals.ready
            is_due = replica.inputs - self._saved >= self._duty.snapshot_every
            if is_due and time.monotonic() >= self._next_save:
                self._save(replica, writer)
        log.info("all is published", extra=self._vitals.facts)

    def _save(self, replica: Replica, writer: Writer) -> None:
        if not self._duty.snapshot_every or replica.inputs == self._saved or replica.finished():
            return
        started = time.monotonic()
        snapshot = replica.snapshot()
        if snapshot is not None:
            chunks = snapshots.to_chunks(self._stage, self._shard, snapshot)
            self._next_save = started + (time.monotonic() - started) / _SNAPSHOT_SHARE
            writer.commit({"snapshots": chunks})
            self._vitals.published("snapshots", len(chunks))
            self._saved = replica.inputs

    def _count(self, batch: Batch, now: int) -> None:
        vitals = self._vitals
        for topic, records in batch.items():
            vitals.published(topic, len(records))
        for reason in reject_reasons(batch.get("reports") or batch.get("dead_letters") or []):
            vitals.rejected(reason)
        stamps = [each[0].time for each in batch.values() if isinstance(each[0], Record)]
        if stamps:
            vitals.latency.observe(max(0, now - min(stamps)) / SECOND)

    def _report(self, replica: Replica, state: str) -> None:
        vitals = self._vitals
        vitals.beat = time.monotonic()
        vitals.inputs.inc(replica.inputs - self._counted)
        self._counted = replica.inputs
        if not vitals.ready and replica.caught_up():
            vitals.ready = True
            log.info(state, extra={**vitals.facts, "replayed": replica.inputs})
        if vitals.beat >= self._next_lag:
            self._next_lag = vitals.beat + 1
            vitals.lag.set(replica.lag())
