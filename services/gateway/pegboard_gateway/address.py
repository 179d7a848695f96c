"""The address at which the gateway accepts FIX."""

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from pegboard_core.model.errors import PegboardError
from pegboard_gateway.settings import GatewaySettings


class PortInUseError(PegboardError):
    pass


class Address:
    def __init__(self, settings: GatewaySettings, port: int) -> None:
        self.host, self.port = settings.address(), port
        self._family = socket.AF_INET6 if self.host.version == 6 else socket.AF_INET

    def listen(self) -> socket.socket:
        """Port 0 is chosen once, so that clients find it again after a fault or on the next day."""
        with self._naming_the_port():
            listener = socket.create_server(
                (str(self.host), self.port), family=self._family, backlog=1024
            )
        self.port = listener.getsockname()[1]
        return listener

    def check(self) -> None:
        """Raise now what `listen` would raise later.

        It only binds. If it listened, a client that waits for the port would log on to nobody.
        """
        with self._naming_the_port(), socket.socket(self._family) as probe:
            # The options that `create_server` sets.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
            if self._family == socket.AF_INET6:
                probe.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, True)
            probe.bind((str(self.host), self.port))

    @contextmanager
    def _naming_the_port(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            kind = PortInUseError if error.errno == errno.EADDRINUSE else PegboardError
            raise kind(f"cannot listen for FIX on {self.host} port {self.port}: {cause}") from None
