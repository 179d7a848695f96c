"""Limits on connections: how many there are, and for how long a client may keep us waiting."""

import socket
import struct
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from typing import Final

MOST: Final = 256
MOST_FROM_ONE_ADDRESS: Final = 128
# Seconds for which a client may be silent between requests, or slow to send or to read.
PATIENCE: Final = 10

_BODY: Final = b'{"error":"the console has too many connections"}'
_FULL: Final = (
    b"HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\nRetry-After: 5\r\n"
    b"Connection: close\r\nContent-Length: %d\r\n\r\n%s" % (len(_BODY), _BODY)
)
# So that a close throws away what the client has not read.
_NO_LINGER: Final = struct.pack("ii", 1, 0)

Peer = tuple[str, int]


class Connection:
    def __init__(self, handle: socket.socket) -> None:
        self.handle = handle
        # When it is dropped, while it is the client's turn.
        self.deadline: float | None = time.monotonic() + PATIENCE

    @contextmanager
    def turn(self, of_client: bool) -> Iterator[None]:
        try:
            self._begin(of_client)
            yield
        finally:
            self._begin(not of_client)

    def _begin(self, of_client: bool) -> None:
        self.deadline = time.monotonic() + PATIENCE if of_client else None


class Connections:
    """It belongs to the event loop's thread."""

    def __init__(self) -> None:
        self._open: dict[Peer, Connection] = {}

    def admit(self, handle: socket.socket) -> bool:
        host, port = handle.getpeername()[:2]
        self._forget_closed()
        from_there = 0 if ip_address(host).is_loopback else Counter(h for h, _ in self._open)[host]
        if len(self._open) >= MOST or from_there >= MOST_FROM_ONE_ADDRESS:
            # With the request unread, the close would be a reset, and the answer lost.
            handle.recv(1 << 16)
            handle.send(_FULL)
            return False
        self._open[host, port] = Connection(handle)
        return True

    def any_open(self) -> bool:
        self._forget_closed()
        return bool(self._open)

    def of(self, peer: Peer) -> Connection | None:
        return self._open.get(peer)

    def drop_overdue(self) -> None:
        """The server would wait for ever to write to a client that has stopped reading."""
        self._forget_closed()
        now = time.monotonic()
        for connection in self._open.values():
            if connection.deadline is not None and connection.deadline < now:
                with suppress(OSError):
                    connection.handle.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
                    connection.handle.shutdown(socket.SHUT_RDWR)

    def _forget_closed(self) -> None:
        self._open = {peer: one for peer, one in self._open.items() if one.handle.fileno() >= 0}
