"""Passes connections from the monitoring port to the console, in this process or another.

So one port has both, and no load on the console can fail a health check.
"""

import socket
from collections.abc import Callable
from typing import Any, Final

# Seconds to wait for a console that has a backlog of connections.
_PATIENCE: Final = 10


def channel() -> tuple[socket.socket, socket.socket]:
    """The end that gives connections, and the end that gets them."""
    giver, getter = socket.socketpair()
    giver.settimeout(_PATIENCE)
    return giver, getter


def hand_over(giver: socket.socket, connection: socket.socket) -> None:
    socket.send_fds(giver, [b"."], [connection.fileno()])


class Listener(socket.socket):
    """The channel's far end, which a server can use as it would a listening socket."""

    def __init__(
        self,
        getter: socket.socket,
        admit: Callable[[socket.socket], bool],
        ended: Callable[[], None],
    ) -> None:
        super().__init__(fileno=getter.detach())
        self._admit, self._ended = admit, ended

    def listen(self, backlog: int = 0, /) -> None:
        """The port's own socket does."""

    def accept(self) -> tuple[socket.socket, Any]:
        data, handles, _, _ = socket.recv_fds(self, 1, 1)
        if not data:
            self._ended()
        for handle in handles:
            connection = socket.socket(fileno=handle)
            connection.set_inheritable(False)
            connection.setblocking(False)
            try:
                if self._admit(connection):
                    return connection, connection.getpeername()
            except OSError:  # the client has gone
                pass
            connection.close()
        raise ConnectionAbortedError
