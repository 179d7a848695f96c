"""The console as a command of its own."""

import socket

from pegboard.console.library import Pegboard
from pegboard_console.handover import channel, hand_over
from pegboard_console.options import TOKEN_VARIABLE, ConsoleOptions
from pegboard_console.service import serve
from pegboard_core.model.errors import InputError
from pegboard_core.runtime.logs import log, log_to_stderr
from pegboard_core.runtime.monitor import Site, monitoring
from pegboard_core.runtime.threads import stopped_by_signals
from pegboard_core.store.calendar import Calendar
from pegboard_core.store.folder import FolderDay


class _Console(Site):
    def __init__(self, options: ConsoleOptions) -> None:
        self.options = options
        self._giver, self.getter = channel()

    def open(self, host: str, listener: socket.socket) -> bool:
        self.options = self.options.listening(host, listener)
        if not self.options.may_serve():
            raise InputError(f"--http: away from loopback the console needs {TOKEN_VARIABLE}")
        self.options.announce()
        return True

    def take(self, connection: socket.socket) -> None:
        hand_over(self._giver, connection)

    def close(self) -> None:
        self._giver.close()


def serve_alone(options: ConsoleOptions, http: str) -> None:
    """Until a signal comes. It waits for a day on Kafka, or one with `{date}`, to start."""
    calendar = Calendar(options.day)
    if not calendar.rolls and isinstance(day := calendar.on(None), FolderDay):
        if not day.exists():
            raise InputError(f"{day.address}: there is no day here")
        day.settings()  # refuses a day that this release cannot replay
    log_to_stderr()
    console = _Console(options)
    with stopped_by_signals() as stop, monitoring(http, console):
        serve(console.options, Pegboard(), console.getter, stop)
    log.info("stopped")
