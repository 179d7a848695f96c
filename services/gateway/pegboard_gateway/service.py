"""The gateway as a service of a live day."""

import asyncio
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Final

from pegboard_core.model.messages import Report, SessionEntry
from pegboard_core.model.times import SECOND
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.monitor import Vitals
from pegboard_core.runtime.process import Worker
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch as Records
from pegboard_core.store.live import Entry, Follower, Writer
from pegboard_gateway.server import Server
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.store import Batch, SessionStore
from pegboard_gateway.settings import GatewaySettings

_NAME: Final = "gateway"
_WAIT: Final = 0.05


def worker(settings: GatewaySettings, listener: socket.socket) -> Worker:
    return partial(_serve, settings, listener)


def _serve(
    settings: GatewaySettings, listener: socket.socket, day: Day, stop: threading.Event
) -> None:
    """If a commit's outcome is unknown this raises, and starts again from what the day holds."""
    with Vitals(_NAME, 0, day.reachable) as vitals:
        while (logged := day.settings()) is None:
            vitals.beat = time.monotonic()
            if stop.wait(_WAIT):
                return
        day.prepare(logged.shards)
        # The writer comes first: it fences any earlier gateway, whose journal is then final.
        with day.writer(_NAME) as writer, day.follow(["reports"]) as reports:
            with day.follow(["sessions"]) as journal:
                entries = (one for _, _, one in journal.to_end() if isinstance(one, SessionEntry))
                store = SessionStore(entries, time.time_ns)
            order_entry = OrderEntry(store, settings, logged.shards, logged.clock_offset)
            for _, _, report in reports.to_end(settled=False):
                if stop.is_set():
                    return
                assert isinstance(report, Report)
                order_entry.hear(report)
                vitals.beat = time.monotonic()
            host, port = listener.getsockname()[:2]
            log.info("accepting FIX", extra={"host": host, "port": port, "tls": bool(settings.tls)})
            if settings.tls is None and not settings.on_loopback():
                log.warning("with no [tls], passwords and orders cross the network in the clear")
            asyncio.run(_Service(order_entry, writer, reports, vitals).run(listener, stop))


class _Service:
    """A day's calls block, so the follower and the writer each have a thread."""

    def __init__(
        self, order_entry: OrderEntry, writer: Writer, reports: Follower, vitals: Vitals
    ) -> None:
        self._server = Server(order_entry, self._commit)
        self._writer = writer
        self._reports = reports
        self._vitals = vitals
        self._reading = ThreadPoolExecutor(1)
        self._writing = ThreadPoolExecutor(1)
        self._next_lag = 0.0

    async def run(self, listener: socket.socket, stop: threading.Event) -> None:
        self._vitals.ready = True
        self._vitals.leader.set(1)
        with self._reading, self._writing:
            following = asyncio.create_task(self._follow(stop))
            try:
                await self._server.run(listener)
            finally:
                following.cancel()
            if following.done():
                following.result()

    async def _follow(self, stop: threading.Event) -> None:
        in_thread = partial(asyncio.get_running_loop().run_in_executor, self._reading)
        try:
            while not stop.is_set():
                self._hear(await in_thread(self._poll))
            # In `up`, the day may be over before its last reports have been read.
            self._hear(await in_thread(list, self._reports.to_end(settled=False)))
        finally:
            self._server.stop()

    def _poll(self) -> list[Entry]:
        now = self._vitals.beat = time.monotonic()
        if now >= self._next_lag:
            self._next_lag = now + 1
            self._vitals.lag.set(self._reports.lag())
        return self._reports.poll(_WAIT)

    def _hear(self, entries: list[Entry]) -> None:
        self._vitals.inputs.inc(len(entries))
        self._server.hear([report for _, _, report in entries if isinstance(report, Report)])

    async def _commit(self, batch: Batch) -> None:
        records: Records = {"orders": batch.orders, "sessions": batch.entries}
        loop = asyncio.get_running_loop()
        await loop.run_in_executor(self._writing, self._writer.commit, records)
        self._vitals.published("orders", len(batch.orders))
        self._vitals.published("sessions", len(batch.entries))
        self._vitals.latency.observe((time.time_ns() - batch.entries[0].time) / SECOND)
