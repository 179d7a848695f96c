"""The console of `up`, in a process of its own, so that it takes no time from the matcher.

The process starts with the first request for it, and ends with `up`.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Final

from pegboard.workers import start_python
from pegboard_console.handover import channel, hand_over
from pegboard_console.options import TOKEN_VARIABLE, ConsoleOptions
from pegboard_core.runtime.logs import log, log_to_stderr
from pegboard_core.runtime.monitor import Site

# Seconds for which it may go on after `up` has finished.
_GRACE: Final = 2
_NICENESS: Final = 10


class ChildConsole(Site):
    def __init__(self, day: str, url: str | None) -> None:
        self._options = ConsoleOptions(day, url, gives_way=True)
        self._lock = threading.Lock()
        self._child: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._is_closed = False

    def open(self, host: str, listener: socket.socket) -> bool:
        options = self._options.listening(host, listener)
        if not options.may_serve():
            log.info(f"the console is off: away from loopback it needs {TOKEN_VARIABLE}")
            return False
        self._options = replace(options, watched=(options.home,))
        options.announce()
        return True

    def take(self, connection: socket.socket) -> None:
        with self._lock:
            if self._is_closed:
                return
            if self._child is not None and (status := self._child[0].poll()) is not None:
                log.warning(f"the console's process ended with status {status}; starting another")
                self._child[1].close()
                self._child = None
            self._child = self._child or self._start()
            giver = self._child[1]
        hand_over(giver, connection)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._child is not None:
            process, giver = self._child
            giver.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE)
            process.kill()
            process.wait()

    def _start(self) -> tuple[subprocess.Popen[bytes], socket.socket]:
        giver, getter = channel()
        with getter:
            options = json.dumps(asdict(self._options))
            return start_python(__name__, "main", options, stdin=getter.fileno()), giver


def main(options: str) -> None:
    """Its standard input is the channel."""
    os.nice(_NICENESS)
    # Like Ctrl-C, this may go to the whole group. It is for `up` to say when we are done.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    from pegboard.console.library import Pegboard
    from pegboard_console.service import serve

    log_to_stderr()
    getter = socket.socket(fileno=os.dup(0))
    serve(ConsoleOptions(**json.loads(options)), Pegboard(), getter, threading.Event())
    # A thread may be deep in a replay, and nothing here needs saving.
    sys.stderr.flush()
    os._exit(0)
