"""The address at which the gateway accepts FIX."""

import errno
import os
import socket

from pegboard_core.model.errors import PegboardError
from pegboard_gateway.settings import GatewaySettings


class PortInUseError(PegboardError):
    pass


class Address:
    def __init__(self, settings: GatewaySettings, port: int) -> None:
        self.host, self.port = settings.address(), port

    def listen(self) -> socket.socket:
        """Port 0 is chosen once, so that clients find it again after a fault or on the next day."""
        listener = self._bind()
        self.port = listener.getsockname()[1]
        return listener

    def check(self) -> None:
        """Raise now what `listen` would raise later."""
        self._bind().close()

    def _bind(self) -> socket.socket:
        family = socket.AF_INET6 if self.host.version == 6 else socket.AF_INET
        try:
            return socket.create_server((str(self.host), self.port), family=family, backlog=1024)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            kind = PortInUseError if error.errno == errno.EADDRINUSE else PegboardError
            raise kind(f"cannot listen for FIX on {self.host} port {self.port}: {cause}") from None
