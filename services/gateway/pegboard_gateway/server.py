"""The acceptor, and the rule that a batch is durable before its messages may leave."""

import asyncio
import socket
import time
from collections.abc import Coroutine
from contextlib import suppress
from functools import partial
from typing import Final

from pegboard_core.model.messages import Report
from pegboard_gateway.session.connection import Connection, log
from pegboard_gateway.session.link import Link
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.pace import Pace
from pegboard_gateway.session.store import Batch

_TICK: Final = 0.1
# Seconds for the clients to read up to their Logouts. After the day nothing can be resent, and its
# close may have canceled a great many orders.
_LOGOUT_SECONDS, _LAST_LOGOUT_SECONDS = 3, 60


class Server:
    """Its caller commits each `next_batch`. All of its methods run in one event loop."""

    def __init__(self, order_entry: OrderEntry, window: int) -> None:
        """`window` is the most messages that a session may have on their way."""
        self._order_entry = order_entry
        self._window = window
        self._tls = order_entry.settings.tls.context() if order_entry.settings.tls else None
        self._connections: dict[Connection, asyncio.Task[None]] = {}
        self._tasks: list[asyncio.Task[None]] = []
        self._dirty = asyncio.Event()
        self._stop = asyncio.Event()
        self._stopped = False
        self._failure: BaseException | None = None

    async def start(self, listener: socket.socket, *jobs: Coroutine[None, None, None]) -> None:
        """Serve until it is stopped or the day ends, with `jobs` alongside."""
        self._acceptor = await asyncio.start_server(self._accept, sock=listener, backlog=1024)
        for job in (self._wind_down(), self._tick(), *jobs):
            self._tasks.append(asyncio.create_task(job))
            self._tasks[-1].add_done_callback(self._check)

    def links(self) -> list[Link]:
        """Those that have not ended."""
        links = (connection.link for connection in self._connections)
        return [link for link in links if link is not None and not link.ended]

    def ask_for_commit(self) -> None:
        if self._order_entry.store.uncommitted:
            self._dirty.set()

    def hear(self, reports: list[Report]) -> None:
        for report in reports:
            self._order_entry.hear(report)
        self.ask_for_commit()
        if self._order_entry.day_ended:
            self.stop()

    def stop(self) -> None:
        self._stop.set()

    async def next_batch(self, seconds: float) -> Batch | None:
        """All since the last batch, which must be durable by now; None once it has stopped.

        If one of its tasks has died, the state may be half changed, so it raises that error.
        """
        for connection in self._connections:
            connection.batch_committed()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._dirty.wait()
        self._dirty.clear()
        if self._failure is not None:
            raise self._failure
        for connection in self._connections:
            connection.batch_taken()
        batch = self._order_entry.store.take_batch()
        return None if self._stopped and not batch.entries else batch

    async def close(self) -> None:
        """Close the port and every connection at once, and send nothing more."""
        self._stop.set()
        self._acceptor.close()
        for connection in self._connections:
            connection.abort()
        for task in (*self._tasks, *self._connections.values()):
            task.cancel()

    def _check(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()) is not None:
            self._failure = self._failure or error
            self._dirty.set()

    async def _wind_down(self) -> None:
        await self._stop.wait()
        self._acceptor.close()
        cause, seconds = "The gateway is stopping", _LOGOUT_SECONDS
        if self._order_entry.day_ended:
            cause, seconds = "The day has ended", _LAST_LOGOUT_SECONDS
        for connection in self._connections:
            if connection.link is None:
                connection.abort()
            else:
                connection.link.log_out(cause)
        self._dirty.set()
        if self._connections:
            await asyncio.wait(self._connections.values(), timeout=seconds)
        self._stopped = True
        self._dirty.set()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        pace = Pace(self._order_entry.settings.limits.messages_per_second, self._window)
        connection = Connection(self._order_entry, reader, writer, self._dirty.set, pace)
        if self._stop.is_set() or not self._make_room():
            connection.turn_away("no connection is free", not self._stop.is_set())
            connection.abort()
            return
        task = self._connections[connection] = asyncio.create_task(connection.run(self._tls))
        task.add_done_callback(partial(self._forget, connection))

    def _forget(self, connection: Connection, task: asyncio.Task[None]) -> None:
        self._connections.pop(connection, None)
        if connection.link is not None:
            self._check(task)
        elif not task.cancelled() and (error := task.exception()) is not None:
            # It has changed no state, and a stranger must not be able to stop the service.
            log.error("turned away %s: %r", connection.peer, error)

    def _make_room(self) -> bool:
        """When full, drop the oldest that is not logged on, so that it cannot keep a member out."""
        if len(self._connections) < self._order_entry.settings.limits.connections:
            return True
        for connection in self._connections:
            link = connection.link
            if link is None or (link.ended and not link.outbox):
                self._connections.pop(connection).cancel()
                connection.abort()
                return True
        return False

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK)
            for link in self.links():
                link.tick(time.monotonic_ns())
            self.ask_for_commit()
