"""The acceptor, and the loop that makes each batch durable before its messages may leave."""

import asyncio
import os
import socket
import time
from collections.abc import Awaitable, Callable
from typing import Final

from pegboard_core.model.errors import PegboardError
from pegboard_core.model.messages import Report
from pegboard_gateway.session.connection import Connection, log
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.store import Batch
from pegboard_gateway.settings import GatewaySettings

_TICK: Final = 0.1
_LOGOUT_SECONDS: Final = 3


def listen(settings: GatewaySettings, port: int) -> socket.socket:
    """Bound early, so that a port in use is found before the day is touched."""
    address = settings.address()
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    try:
        return socket.create_server((str(address), port), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise PegboardError(f"cannot listen for FIX on {address} port {port}: {cause}") from None


class Server:
    def __init__(self, order_entry: OrderEntry, commit: Callable[[Batch], Awaitable[None]]) -> None:
        """`commit` returns once the batch is durable. If it raises, the server stops."""
        self._order_entry = order_entry
        self._commit = commit
        self._tls = order_entry.settings.tls.context() if order_entry.settings.tls else None
        self._connections: dict[Connection, asyncio.Task[None]] = {}
        self._dirty = asyncio.Event()
        self._stop = asyncio.Event()
        self._stopped = False

    def hear(self, reports: list[Report]) -> None:
        for report in reports:
            self._order_entry.hear(report)
        if self._order_entry.store.uncommitted:
            self._dirty.set()
        if self._order_entry.day_ended:
            self.stop()

    def stop(self) -> None:
        self._stop.set()

    async def run(self, listener: socket.socket) -> None:
        """Until it is stopped, or the day ends."""
        committing = asyncio.create_task(self._commit_batches())
        serving = asyncio.create_task(self._serve(listener))
        try:
            await asyncio.wait((committing, serving), return_when=asyncio.FIRST_COMPLETED)
            if serving.done():
                serving.result()
            self._stopped = True
            self._dirty.set()
            await committing
        finally:
            for connection in self._connections:
                connection.abort()
            for task in (committing, serving, *self._connections.values()):
                task.cancel()

    async def _serve(self, listener: socket.socket) -> None:
        acceptor = await asyncio.start_server(self._accept, sock=listener.dup(), backlog=1024)
        ticking = asyncio.create_task(self._tick())
        try:
            await self._stop.wait()
        finally:
            ticking.cancel()
            acceptor.close()
        cause = "The day has ended" if self._order_entry.day_ended else "The gateway is stopping"
        for connection in self._connections:
            if connection.link is None:
                connection.abort()
            else:
                connection.link.log_out(cause)
        self._dirty.set()
        if self._connections:
            await asyncio.wait(self._connections.values(), timeout=_LOGOUT_SECONDS)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection = Connection(self._order_entry, reader, writer, self._dirty.set)
        if self._stop.is_set() or not self._make_room():
            log.warning("turned away %s: no connection is free", connection.peer)
            connection.abort()
            return
        task = self._connections[connection] = asyncio.create_task(connection.run(self._tls))
        task.add_done_callback(lambda _: self._connections.pop(connection, None))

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
            for connection in self._connections:
                if connection.link is not None:
                    connection.link.tick(time.monotonic_ns())
            if self._order_entry.store.uncommitted:
                self._dirty.set()

    async def _commit_batches(self) -> None:
        """What arrives during one commit shares the next."""
        while not self._stopped or self._order_entry.store.uncommitted:
            await self._dirty.wait()
            self._dirty.clear()
            batch = self._order_entry.store.take_batch()
            waiting = [
                (connection, link.outbox, link.outbox.added)
                for connection in self._connections
                if (link := connection.link) is not None and (link.outbox or link.ended)
            ]
            if batch.entries:
                await self._commit(batch)
            for connection, outbox, added in waiting:
                outbox.release(added)
                connection.released.set()
            if self._stopped:
                self._dirty.set()
