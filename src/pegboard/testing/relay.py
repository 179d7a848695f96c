"""The network between FIX clients and the gateway, which a test can cut or make lose messages.

The faults are real ones to both ends, and the gateway needs no way to be told to misbehave.
"""

import asyncio
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from pegboard.testing.process import HOST
from pegboard_core.store.live import Closeable
from pegboard_gateway.loop_thread import LoopThread

_CHUNK: Final = 1 << 16
_SENDER: Final = re.compile(rb"\x0149=([^\x01]+)\x01")
_TRAILER: Final = re.compile(rb"\x0110=\d{3}\x01")
_LONGEST_LOGON: Final = 1 << 14
# Seconds for the last Logouts to get through.
_LINGER: Final = 1


class Lossy:
    """One direction of a connection. It holds no byte back, and loses only whole messages."""

    def __init__(self, loses_next: Callable[[], bool]) -> None:
        self._loses_next = loses_next
        # None between two messages.
        self._is_losing: bool | None = None
        # The end of what it has had of this message, which may be the start of its trailer.
        self._tail = b""

    def passed(self, data: bytes) -> bytes:
        kept, start = [], len(self._tail)
        data, search_from = self._tail + data, 0
        while start < len(data):
            if self._is_losing is None:
                self._is_losing = self._loses_next()
            trailer = _TRAILER.search(data, search_from)
            end = trailer.end() if trailer else len(data)
            if not self._is_losing:
                kept.append(data[start:end])
            start = end
            if trailer:
                self._is_losing, search_from = None, end
        self._tail = data[search_from:][-len("|10=000") :]
        return b"".join(kept)


class _Line:
    def __init__(self, client: asyncio.StreamWriter) -> None:
        self.client = client
        self.session = ""
        self.closed = asyncio.Event()
        self._first_bytes = b""

    def learn_session(self, data: bytes) -> None:
        if not self.session and len(self._first_bytes) < _LONGEST_LOGON:
            self._first_bytes += data
            if found := _SENDER.search(self._first_bytes):
                self.session = found[1].decode("latin-1")


class Relay(Closeable):
    def __init__(self, gateway_port: int) -> None:
        self._gateway_port = gateway_port
        self._lines: set[_Line] = set()
        # By session, and whether they are the client's: the messages still to be lost.
        self._to_lose: Counter[tuple[str, bool]] = Counter()
        self._loop = LoopThread()
        self.port = self._loop.call(self._listen())

    def cut(self, session: str) -> bool:
        """It returns once the gateway has noticed. False if the session has no connection."""
        return self._loop.call(self._cut(session))

    def lose(self, session: str, count: int, inbound: bool) -> bool:
        """False if the session has no connection."""
        return self._loop.call(self._lose(session, count, inbound))

    def close(self) -> None:
        self._loop.call(self._close())
        self._loop.close()

    async def _listen(self) -> int:
        self._server = await asyncio.start_server(self._carry, HOST, 0)
        return int(self._server.sockets[0].getsockname()[1])

    async def _cut(self, session: str) -> bool:
        lines = [line for line in self._lines if line.session == session]
        for line in lines:
            line.client.transport.abort()
            await line.closed.wait()
        return bool(lines)

    async def _lose(self, session: str, count: int, inbound: bool) -> bool:
        is_connected = any(line.session == session for line in self._lines)
        self._to_lose[session, inbound] += count * is_connected
        return is_connected

    async def _close(self) -> None:
        self._server.close()
        for line in list(self._lines):
            with suppress(TimeoutError):
                await asyncio.wait_for(line.closed.wait(), _LINGER)
            line.client.transport.abort()

    async def _carry(self, reader: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        line = _Line(client)
        self._lines.add(line)
        try:
            with suppress(OSError):
                answers, gateway = await asyncio.open_connection(HOST, self._gateway_port)
                inbound = asyncio.create_task(self._pump(line, reader, gateway, True))
                try:
                    await self._pump(line, answers, client, False)
                finally:
                    inbound.cancel()
                    gateway.close()
        finally:
            client.close()
            self._lines.discard(line)
            for direction in (False, True):  # a loss that is still due ends with its connection
                del self._to_lose[line.session, direction]
            line.closed.set()

    async def _pump(
        self, line: _Line, source: asyncio.StreamReader, sink: asyncio.StreamWriter, inbound: bool
    ) -> None:
        """It reads to the end even if the sink has gone, since that end is what `cut` awaits."""

        def loses_next() -> bool:
            is_due = self._to_lose[line.session, inbound] > 0
            self._to_lose[line.session, inbound] -= is_due
            return is_due

        lossy = Lossy(loses_next)
        with suppress(OSError):
            while data := await source.read(_CHUNK):
                if inbound:
                    line.learn_session(data)
                if not sink.is_closing():
                    sink.write(lossy.passed(data))
                    with suppress(OSError):
                        await sink.drain()
        with suppress(OSError):
            sink.write_eof()
