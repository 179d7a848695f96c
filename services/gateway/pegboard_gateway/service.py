"""The gateway on a live day: it writes `orders` and `sessions`, and reads `reports`."""

import asyncio
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Final

from pegboard_core.model.messages import Report, SessionEntry
from pegboard_core.model.times import SECOND
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import ServiceStatus
from pegboard_core.runtime.service import POLL_SECONDS, Producer
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch as Records
from pegboard_core.store.live import Entry, Follower, Writer
from pegboard_gateway.server import Server, listen
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.store import Batch, SessionStore
from pegboard_gateway.settings import GatewaySettings

_NAME: Final = "gateway"


class Gateway(Producer):
    def __init__(self, settings: GatewaySettings, port: int) -> None:
        """It listens from now on. A client that comes before the day has started must wait."""
        self._settings = settings
        self._listener = listen(settings, port)

    def run(self, day: Day, stop: threading.Event) -> None:
        """If a commit's outcome is unknown this raises, and the next call reads the day again."""
        with ServiceStatus(_NAME, 0, day.reachable) as status:
            while (logged := day.settings()) is None:
                status.heartbeat = time.monotonic()
                if stop.wait(POLL_SECONDS):
                    return
            day.prepare(logged.shards)
            # The writer comes first: it fences any earlier gateway, so `sessions` is then final.
            with day.writer(_NAME) as writer, day.follow(["reports"]) as reports:
                store = _read_store(day)
                order_entry = OrderEntry(store, self._settings, logged.shards, logged.clock_offset)
                for _, _, report in reports.to_end(settled=False):
                    if stop.is_set():
                        return
                    assert isinstance(report, Report)
                    order_entry.hear(report)
                    status.heartbeat = time.monotonic()
                self._log_address()
                asyncio.run(
                    _DayBridge(order_entry, writer, reports, status).run(self._listener, stop)
                )

    def _log_address(self) -> None:
        settings = self._settings
        host, port = self._listener.getsockname()[:2]
        log.info("accepting FIX", extra={"host": host, "port": port, "tls": bool(settings.tls)})
        if settings.tls is None and not settings.on_loopback():
            log.warning("with no [tls], passwords and orders cross the network in the clear")


def _read_store(day: Day) -> SessionStore:
    with day.follow(["sessions"]) as sessions:
        entries = (one for _, _, one in sessions.to_end() if isinstance(one, SessionEntry))
        return SessionStore(entries, time.time_ns)


class _DayBridge:
    """Joins the server to the day. A day's calls block, so reads and commits each have a thread."""

    def __init__(
        self, order_entry: OrderEntry, writer: Writer, reports: Follower, status: ServiceStatus
    ) -> None:
        self._server = Server(order_entry, self._commit)
        self._writer = writer
        self._reports = reports
        self._status = status
        self._reading = ThreadPoolExecutor(1)
        self._writing = ThreadPoolExecutor(1)
        self._next_lag = 0.0

    async def run(self, listener: socket.socket, stop: threading.Event) -> None:
        self._status.ready = True
        self._status.leader.set(1)
        with self._reading, self._writing:
            following = asyncio.create_task(self._follow(stop))
            try:
                await self._server.run(listener)
            finally:
                following.cancel()
            if following.done():
                following.result()

    async def _follow(self, stop: threading.Event) -> None:
        loop = asyncio.get_running_loop()
        try:
            while not stop.is_set():
                self._hear(await loop.run_in_executor(self._reading, self._poll))
            # In `up`, the day may be over before its last reports have been read.
            self._hear(
                await loop.run_in_executor(self._reading, list, self._reports.to_end(settled=False))
            )
        finally:
            self._server.stop()

    def _poll(self) -> list[Entry]:
        now = self._status.heartbeat = time.monotonic()
        if now >= self._next_lag:
            self._next_lag = now + 1
            self._status.lag.set(self._reports.lag())
        return self._reports.poll(POLL_SECONDS)

    def _hear(self, entries: list[Entry]) -> None:
        self._status.inputs.inc(len(entries))
        self._server.hear([report for _, _, report in entries if isinstance(report, Report)])

    async def _commit(self, batch: Batch) -> None:
        records: Records = {"orders": batch.orders, "sessions": batch.entries}
        loop = asyncio.get_running_loop()
        await loop.run_in_executor(self._writing, self._writer.commit, records)
        self._status.published("orders", len(batch.orders))
        self._status.published("sessions", len(batch.entries))
        self._status.latency.observe((time.time_ns() - batch.entries[0].time) / SECOND)
