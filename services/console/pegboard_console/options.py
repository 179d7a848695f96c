"""How a console is run, and by whom it may be reached."""

import os
import socket
from dataclasses import dataclass, replace
from ipaddress import ip_address
from typing import Final, Self
from urllib.parse import urlsplit

from pegboard_core.model.errors import InputError
from pegboard_core.runtime.logs import log

TOKEN_VARIABLE: Final = "PEGBOARD_CONSOLE_TOKEN"


@dataclass(frozen=True)
class ConsoleOptions:
    day: str
    # What browsers call it, if that is not where it listens.
    url: str | None = None
    # The monitoring addresses of the day's services.
    watched: tuple[str, ...] = ()
    # Whether it shares its machine with the exchange, and so must not keep a core busy.
    gives_way: bool = False
    # These are known once it listens. `home` is the way to that port from this machine.
    host: str = ""
    home: str = ""
    on_loopback: bool = True

    def __post_init__(self) -> None:
        if self.url is not None:
            _check_url("--console-url", self.url)
        for url in self.watched:
            _check_url("--watch", url)

    def listening(self, host: str, listener: socket.socket) -> Self:
        bound, port = listener.getsockname()[:2]
        address = ip_address(bound)
        if address.is_unspecified:
            bound = "::1" if address.version == 6 else "127.0.0.1"
        home = f"http://[{bound}]:{port}" if address.version == 6 else f"http://{bound}:{port}"
        return replace(self, host=host.lower(), home=home, on_loopback=address.is_loopback)

    def may_serve(self) -> bool:
        return self.on_loopback or operator_token() is not None

    def announce(self) -> None:
        log.info("open the console in a browser", extra={"url": self.url or f"{self.home}/"})


def operator_token() -> bytes | None:
    return os.fsencode(os.environ.get(TOKEN_VARIABLE, "").strip()) or None


def _check_url(option: str, url: str) -> None:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        is_sound = is_sound and parts.path in ("", "/")
    except ValueError:
        is_sound = False
    if not is_sound:
        raise InputError(f"{option}: {url!r} is not an address such as http://HOST:PORT")
