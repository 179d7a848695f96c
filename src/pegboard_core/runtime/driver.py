"""Drives one shard of a service, exactly once: follow, get the lease, fence, catch up, commit."""

import threading
import time

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.record import Record
from pegboard_core.model.times import SECOND
from pegboard_core.runtime import clock, snapshots
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import ServiceStatus
from pegboard_core.runtime.reconciler import reject_reasons
from pegboard_core.runtime.service import Service, ServiceOptions
from pegboard_core.runtime.snapshots import BadSnapshotError
from pegboard_core.runtime.threads import retry_while_unavailable
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch, FencedError, LeaderLease, UnavailableError, Writer

# Snapshots take at most this share of a service's time, however large the book.
_SNAPSHOT_SHARE = 0.05
# Seconds before a new standby asks for the lease, so that a primary started with it gets it.
_STANDBY_DELAY = 2.0
# Seconds of faults after which a leader lets a standby try. Kafka replaces a lost node in less.
_RESIGN_AFTER = 20.0


class Driver:
    def __init__(
        self, service_type: type[Service], day: Day, shard: int, options: ServiceOptions
    ) -> None:
        self._service_type = service_type
        self._day, self._shard, self._options = day, shard, options
        self._name = f"{service_type.name}.{shard}"
        self._status = ServiceStatus(service_type.name, shard, day.reachable)
        self._reads_snapshots = options.snapshot_every > 0
        # From a restore until the service has caught up as leader, damage is the snapshot's fault.
        self._snapshot_unproven = False
        self._lease_from = time.monotonic() + _STANDBY_DELAY * options.standby
        # The service's `inputs` at the last update of the metrics, and at the last snapshot.
        self._counted = self._saved = 0
        self._next_save = self._next_lag = 0.0
        # The last heartbeat before a run of faults with no progress between them.
        self._failing_since: float | None = None

    def run(self, stop: threading.Event) -> None:
        """Until the shard's day is all published, or `stop` is set."""
        retry_while_unavailable(lambda: self._run_through_faults(stop), stop)

    def _run_through_faults(self, stop: threading.Event) -> None:
        status = self._status
        with status, self._day.lease(self._name, self._options.standby) as lease:
            while not stop.is_set():
                try:
                    self._run_until_fault(lease, stop)
                    return
                except BadSnapshotError as error:
                    log.warning(f"replaying without the snapshot: {error}", extra=status.log_fields)
                    self._reads_snapshots = False
                except FencedError as error:
                    log.warning(f"no longer the leader: {error}", extra=status.log_fields)
                except UnavailableError:
                    self._resign_if_failing(lease)
                    stop.wait(0.2)
                status.heartbeat, status.ready = time.monotonic(), False
                status.leader.set(0)
                status.rebuilds.inc()

    def _resign_if_failing(self, lease: LeaderLease) -> None:
        """The fault may be this process's alone, and while it has the lease no other can lead."""
        if self._failing_since is None:
            self._failing_since = self._status.heartbeat
        seconds = time.monotonic() - self._failing_since
        if seconds >= _RESIGN_AFTER and lease.resign():
            message = f"gave up the lead, after {seconds:.0f} s without progress"
            log.warning(message, extra=self._status.log_fields)
            self._failing_since = None
            self._lease_from = time.monotonic() + _STANDBY_DELAY

    def _run_until_fault(self, lease: LeaderLease, stop: threading.Event) -> None:
        self._counted = self._saved = 0
        with self._service_type(self._day, self._shard, self._options) as service:
            self._snapshot_unproven = self._start_from_snapshot(service)
            if not self._snapshot_unproven:
                service.start(None)
            try:
                if self._stand_by(service, lease, stop):
                    # To get the writer is to fence every earlier leader.
                    with self._day.writer(self._name) as writer:
                        self._lead(service, writer, lease, stop)
            except DamagedDayError as error:
                if self._snapshot_unproven:
                    raise BadSnapshotError(error) from None
                raise

    def _start_from_snapshot(self, service: Service) -> bool:
        """False if there is none to start from."""
        if not self._reads_snapshots or service.settings is None:
            return False
        version = service.settings.engine_version
        try:
            snapshot = snapshots.latest(self._day, service.name, self._shard, version)
            if snapshot is None:
                return False
            service.start(snapshot)
        except UnavailableError:
            raise
        except Exception as error:  # bytes in another layout can fail in any way
            raise BadSnapshotError(error) from None
        log.info("restored a snapshot", extra=self._status.log_fields)
        return True

    def _stand_by(self, service: Service, lease: LeaderLease, stop: threading.Event) -> bool:
        """True once this process is to lead."""
        state = "standing by" if self._options.standby else "following the log"
        while not stop.is_set():
            if time.monotonic() >= self._lease_from and lease.held() and lease.confirmed():
                return True
            service.follow()
            if service.finished():
                break
            self._update_status(service, state)
            if self._status.ready:
                self._failing_since = None
        return False

    def _lead(
        self, service: Service, writer: Writer, lease: LeaderLease, stop: threading.Event
    ) -> None:
        service.take_over()
        self._status.ready = False
        self._status.leader.set(1)
        while not service.finished():
            if stop.is_set():
                self._save_snapshot(service, writer)
                return
            if lease.taken():
                raise FencedError("its lease has gone to another process")
            batch = service.step()
            if batch:
                writer.commit(batch)
                self._count_commit(service, batch)
            if batch or self._status.ready:
                self._failing_since = None
            self._update_status(service, "leading")
            if self._status.ready:
                self._snapshot_unproven = False
            is_due = service.inputs - self._saved >= self._options.snapshot_every
            if is_due and time.monotonic() >= self._next_save:
                self._save_snapshot(service, writer)
        log.info("all is published", extra=self._status.log_fields)

    def _save_snapshot(self, service: Service, writer: Writer) -> None:
        if not self._options.snapshot_every or service.inputs == self._saved or service.finished():
            return
        started = time.monotonic()
        snapshot = service.snapshot()
        if snapshot is not None:
            assert service.settings is not None
            version = service.settings.engine_version
            chunks = snapshots.to_chunks(service.name, self._shard, version, snapshot)
            self._next_save = started + (time.monotonic() - started) / _SNAPSHOT_SHARE
            writer.commit({"snapshots": chunks})
            self._status.published("snapshots", len(chunks))
            self._saved = service.inputs

    def _count_commit(self, service: Service, batch: Batch) -> None:
        assert service.settings is not None
        status, now = self._status, clock.now(service.settings)
        for topic, records in batch.items():
            status.published(topic, len(records))
        for reason in reject_reasons(batch.get("reports") or batch.get("dead_letters") or []):
            status.rejected(reason)
        stamps = [each[0].time for each in batch.values() if isinstance(each[0], Record)]
        if stamps:
            status.latency.observe(max(0, now - min(stamps)) / SECOND)

    def _update_status(self, service: Service, state: str) -> None:
        status = self._status
        status.heartbeat = time.monotonic()
        status.inputs.inc(service.inputs - self._counted)
        self._counted = service.inputs
        if not status.ready and service.caught_up():
            status.ready = True
            log.info(state, extra={**status.log_fields, "replayed": service.inputs})
        if status.heartbeat >= self._next_lag:
            self._next_lag = status.heartbeat + 1
            status.lag.set(service.lag())
