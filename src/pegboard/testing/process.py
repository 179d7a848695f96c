"""`pegboard up` as a child process, on free ports of loopback."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.store.live import Closeable

HOST: Final = "127.0.0.1"
# Seconds. A busy CI machine may take many to start Python.
_START, _STOP, _PAUSE = 60, 15, 0.02
_BAD_USAGE: Final = 2


class Up(Closeable):
    def __init__(self, arguments: list[str], log: Path) -> None:
        self._log = log
        command = [sys.executable, "-P", "-m", "pegboard.testing.tethered", "up", *arguments]
        command += ["--fix-host", HOST, "--fix-port", "0", "--http", f"{HOST}:0"]
        with log.open("wb") as output:
            # In a session of its own, so that Ctrl-C reaches only the tests, which then stop it.
            self._child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=output, start_new_session=True
            )

    def await_ready(self) -> tuple[int, str]:
        """Gives its FIX port and its URL."""
        deadline = time.monotonic() + _START
        while time.monotonic() < deadline:
            self.require_running()
            lines = self._lines()[0]
            port = next((one["port"] for one in lines if one["message"] == "accepting FIX"), None)
            url = next((one["url"] for one in lines if "url" in one), None)
            if port and url and _is_ready(url):
                return port, url.rstrip("/")
            time.sleep(_PAUSE)
        raise PegboardError(f"the exchange was not ready in {_START} s:\n{self._log.read_text()}")

    def is_running(self) -> bool:
        return self._child.poll() is None

    def require_running(self) -> None:
        if not self.is_running():
            raise self._why_stopped()

    def await_exit(self) -> None:
        """After the day's end."""
        try:
            if self._child.wait(_STOP):
                raise self._why_stopped()
        except subprocess.TimeoutExpired:
            raise PegboardError(f"the exchange did not end its day in {_STOP} s") from None

    def close(self) -> None:
        self._child.kill()
        self._child.communicate()

    def _why_stopped(self) -> PegboardError:
        status, said = self._child.returncode, "\n".join(self._lines()[1]).removeprefix("error: ")
        if status == _BAD_USAGE:
            return InputError(said)
        if not status:
            return PegboardError("the exchange has stopped, since its day has ended")
        return PegboardError(f"the exchange stopped with status {status}{said and ': '}{said}")

    def _lines(self) -> tuple[list[dict[str, Any]], list[str]]:
        """Those of its log, and the rest, which say why it failed."""
        logged, plain = [], []
        for line in self._log.read_text(errors="replace").split("\n")[:-1]:
            if line.startswith('{"time"'):
                logged.append(json.loads(line))
            else:
                plain.append(line)
        return logged, plain


def _is_ready(url: str) -> bool:
    """Not with urllib, which would ask any proxy that the environment names."""
    connection = HTTPConnection(urlsplit(url).netloc, timeout=5)
    try:
        with suppress(OSError, HTTPException):
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
        return False
    finally:
        connection.close()
