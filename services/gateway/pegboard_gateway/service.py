"""The gateway on a live day: it writes `orders` and `sessions`, and reads `reports`."""

import asyncio
import threading
import time
from collections.abc import Callable, Sequence
from typing import ClassVar, Final

from pegboard_core.model.messages import Report, SessionEntry
from pegboard_core.model.times import SECOND
from pegboard_core.runtime import clock
from pegboard_core.runtime.driver import Driver
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import ServiceStatus
from pegboard_core.runtime.service import POLL_SECONDS, Producer, Service, ServiceOptions
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.folder import FolderDay
from pegboard_core.store.live import Batch as Records
from pegboard_core.store.live import Entry
from pegboard_gateway import metrics
from pegboard_gateway.address import Address, PortInUseError
from pegboard_gateway.loop_thread import LoopThread
from pegboard_gateway.publisher import Publisher
from pegboard_gateway.server import Server
from pegboard_gateway.session.archive import Archive
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.store import NOTES, Batch, SessionStore
from pegboard_gateway.settings import GatewaySettings

# Up to version 0.2.0 the gateway wrote under this name, and took no lease.
_OLD_WRITER: Final = "gateway"
# Seconds for which a new leader waits for its port, which the last one may still have.
_PORT_PATIENCE: Final = 10
# Seconds for which a primary with no lease is not ready, since it is about to open its port.
_LEASE_PATIENCE: Final = 5
# About as many orders as the services work off in one round trip, which is longer on Kafka.
_FOLDER_WINDOW, _KAFKA_WINDOW = 8, 64
# The first format that keeps each inbound message and each failed logon.
_FIRST_WITH_NOTES: Final = 5


class Gateway(Producer):
    def __init__(self, settings: GatewaySettings, port: int, standby: bool = False) -> None:
        """A port that it cannot have is found here, before the day is touched."""
        self._settings = settings
        self._address = Address(settings, port)
        self._options = ServiceOptions(standby, snapshot_every=0)
        try:
            self._address.check()
        except PortInUseError:
            # A standby may share its port with a leader on the same machine.
            if not standby:
                raise

    def run(self, day: Day, stop: threading.Event) -> None:
        class Configured(_GatewayService):
            gateway_settings = self._settings
            address = self._address
            stopping = _Stopping(stop)

        for shard in Configured.prepare(day, self._options, stop):
            Driver(Configured, day, shard, self._options).run(Configured.stopping)


class _Stopping(threading.Event):
    """The driver's signal to stop. It waits while the port is open, since Logouts need commits."""

    def __init__(self, asked: threading.Event) -> None:
        super().__init__()
        self.asked = asked
        self.deferred = False

    def is_set(self) -> bool:
        return self.asked.is_set() and not self.deferred

    def wait(self, timeout: float | None = None) -> bool:
        return self.asked.wait(timeout) and self.is_set()


class _GatewayService(Service):
    """One for all shards. As leader it reads `sessions`, then `reports`, and then opens its port.

    From then on its state belongs to an event loop, which goes on while the driver commits.
    """

    name = "gateway"
    gateway_settings: ClassVar[GatewaySettings]
    address: ClassVar[Address]
    stopping: ClassVar[_Stopping]

    @classmethod
    def prepare(cls, day: Day, options: ServiceOptions, stop: threading.Event) -> Sequence[int]:
        settings = clock.wait_for_start(day, stop)
        if settings is None:
            return ()
        with ServiceStatus(cls.name, 0, day.reachable):  # so that `up` is not ready without it
            day.prepare(settings.shards)
        return (0,)

    def start(self, snapshot: Snapshot | None) -> None:
        assert self.settings is not None
        self._store = SessionStore(self.resources.enter_context(Archive()), time.time_ns)
        self._order_entry = OrderEntry(self._store, self.gateway_settings, self.settings)
        self._keeps_notes = self.day.format().version >= _FIRST_WITH_NOTES
        self._sessions = self.resources.enter_context(self.day.follow(["sessions"]))
        self._reports = self.resources.enter_context(self.day.follow(["reports"]))
        self._sessions.mark_end(settled=False)
        self._reports.mark_end(settled=False)
        self._latency = ServiceStatus(self.name, 0, self.day.reachable).latency
        self._ready_from = time.monotonic() + (0 if self.options.standby else _LEASE_PATIENCE)
        self._port_deadline: float | None = None
        # The entries that the driver is committing.
        self._committing: list[SessionEntry] = []
        self._next_batch: Callable[[], Batch | None] | None = None
        self._leads = self._finished = False
        self._lag = 0

    def follow(self) -> None:
        # `sessions` goes first, because it says which reports need not be kept.
        if self._sessions.at_end():
            self._read_sessions(0)
            self._read_reports()
        else:
            self._read_sessions(POLL_SECONDS)
        self._order_entry.forget_told()

    def take_over(self) -> None:
        self.resources.enter_context(self.day.writer(_OLD_WRITER))
        self._leads = True
        self._sessions.mark_end()

    def step(self) -> Records:
        if self._committing:
            self._latency.observe((time.time_ns() - self._committing[0].time) / SECOND)
            metrics.count(self._committing)
        batch = self._catch_up() if self._next_batch is None else self._next_batch()
        if batch is None:
            self.stopping.deferred = False
            self._finished = self._order_entry.day_ended
            batch = Batch()
        entries = self._committing = batch.entries
        if not self._keeps_notes:
            entries = [entry for entry in entries if not isinstance(entry.body, NOTES)]
        records: Records = {"orders": batch.orders, "sessions": entries}
        return {topic: each for topic, each in records.items() if each}

    def caught_up(self) -> bool:
        if self._leads:
            return self._next_batch is not None
        is_due = time.monotonic() >= self._ready_from
        return is_due and self._sessions.at_end() and self._reports.at_end()

    def finished(self) -> bool:
        """A standby waits for the lease even then, since the leader may have left work undone."""
        return self._finished

    def snapshot(self) -> None:
        return None

    def lag(self) -> int:
        if self._next_batch is not None:
            return self._lag
        return self._reports.lag() + (0 if self._order_entry.leads else self._sessions.lag())

    def close(self) -> None:
        self.stopping.deferred = False
        metrics.all_logged_out()
        super().close()

    def _read_sessions(self, seconds: float) -> None:
        for _, _, entry in self._sessions.poll(seconds):
            assert isinstance(entry, SessionEntry)
            self._store.replay(entry)
            self.inputs += 1

    def _read_reports(self) -> None:
        for report in self._counted(self._reports.poll(POLL_SECONDS)):
            self._order_entry.hear(report)

    def _counted(self, entries: list[Entry]) -> list[Report]:
        self.inputs += len(entries)
        return [report for _, _, report in entries if isinstance(report, Report)]

    def _catch_up(self) -> Batch | None:
        """One step from the lease to an open port; None if the day is over and all is told."""
        if not self._order_entry.leads:
            if self._sessions.at_end():
                self._begin_to_tell()
            else:
                self._read_sessions(POLL_SECONDS)
        elif not self._reports.at_end():
            self._read_reports()
        elif self._order_entry.day_ended:
            return None
        else:
            self._open_port()
            return Batch()
        return self._store.take_batch()

    def _begin_to_tell(self) -> None:
        self._sessions.close()
        if not self._order_entry.take_over():
            self._reports.close()
            self._reports = self.resources.enter_context(self.day.follow(["reports"]))
        self._reports.mark_end(settled=False)

    def _open_port(self) -> None:
        try:
            listener = self.resources.enter_context(self.address.listen())
        except PortInUseError as error:
            if self._port_deadline is None:
                self._port_deadline = time.monotonic() + _PORT_PATIENCE
                log.warning(f"{error}; trying for {_PORT_PATIENCE} s")
            if time.monotonic() > self._port_deadline:
                raise
            time.sleep(POLL_SECONDS)
            return
        usual = _FOLDER_WINDOW if isinstance(self.day, FolderDay) else _KAFKA_WINDOW
        server = Server(self._order_entry, self.gateway_settings.limits.window or usual)
        publisher = self.resources.enter_context(Publisher(self.day, self._order_entry.day, server))
        loop = self.resources.enter_context(LoopThread())
        loop.call(server.start(listener, self._follow_reports(server), publisher.run()))
        self.resources.callback(lambda: loop.call(server.close()))
        self._next_batch = lambda: loop.call(server.next_batch(POLL_SECONDS))
        self.stopping.deferred = True
        settings, host, port = self.gateway_settings, str(self.address.host), self.address.port
        log.info("accepting FIX", extra={"host": host, "port": port, "tls": bool(settings.tls)})
        if settings.tls is None and not settings.on_loopback():
            log.warning("with no [tls], passwords and orders cross the network in the clear")

    async def _follow_reports(self, server: Server) -> None:
        loop, next_lag = asyncio.get_running_loop(), 0.0
        while not self.stopping.asked.is_set():
            if time.monotonic() >= next_lag:
                next_lag = time.monotonic() + 1
                self._lag = await loop.run_in_executor(None, self._reports.lag)
            entries = await loop.run_in_executor(None, self._reports.poll, POLL_SECONDS)
            server.hear(self._counted(entries))
        # In `up`, the day may be over before its last reports have been read.
        entries = await loop.run_in_executor(None, list, self._reports.to_end(settled=False))
        server.hear(self._counted(entries))
        server.stop()
