"""Gives a part of a command's work to a second process.

It is a new interpreter, and not one of `multiprocessing`'s. A fork would copy the locks of the
caller's threads, and a spawn would run the caller's script again.
"""

import fcntl
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import Any, Self

from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import InputError, PegboardError

# Ctrl-C reaches the whole group, and it is for the parent to stop its worker.
_MAIN = """
import importlib, json, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = json.loads(sys.argv[1])
getattr(importlib.import_module(sys.argv[2]), sys.argv[3])(*sys.argv[4:])
"""
_PIPE_SIZE = 1 << 20


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def uses_worker(workers: int | None, is_large: bool) -> bool:
    """Unless the user has chosen, small work is done before a worker would have started."""
    is_whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    if workers is not None and (not is_whole or workers < 1):
        raise InputError(f"workers: {workers!r} is not a whole number from 1 up")
    # A program that embeds Python may name itself as the executable.
    can_start = Path(sys.executable or "").name.lower().startswith("python")
    return can_start and (is_large and cores() > 1 if workers is None else workers > 1)


def start_python(
    module: str, function: str, *arguments: str, stdin: int, pass_fds: Collection[int] = ()
) -> subprocess.Popen[bytes]:
    """Call the function in a new interpreter, which imports what this one would."""
    path = json.dumps([entry for entry in sys.path if isinstance(entry, str)])
    words = [sys.executable, "-P", "-c", _MAIN, path, module, function, *arguments]
    # It inherits the mask, so Ctrl-C cannot reach it even before it has begun to ignore that.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return subprocess.Popen(words, stdin=stdin, stdout=subprocess.DEVNULL, pass_fds=pass_fds)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class Channel:
    """One end of the link between a worker and its parent. One thread may use each direction."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self._incoming, self._outgoing = os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")

    def send(self, message: object) -> None:
        """Raises BrokenPipeError if the other end has gone."""
        pickle.dump(message, self._outgoing, pickle.HIGHEST_PROTOCOL)
        self._outgoing.flush()

    def receive(self) -> Any:
        """Raises EOFError if the other end has gone."""
        try:
            return pickle.load(self._incoming)
        except pickle.UnpicklingError:  # it went in the middle of a message
            raise EOFError from None

    def close(self) -> None:
        self._incoming.close()
        with suppress(BrokenPipeError):
            self._outgoing.close()


class Worker:
    """Calls `job` in a process that ends with the block, or with this one."""

    def __init__(self, job: Callable[[Channel], None]) -> None:
        (their_in, our_out), (our_in, their_out) = _pipe(), _pipe()
        self._channel = Channel(our_in, our_out)
        try:
            ends = their_in, their_out
            self._process = start_python(
                __name__, "work", *map(str, ends), stdin=subprocess.PIPE, pass_fds=ends
            )
        except BaseException:
            self._channel.close()
            raise
        finally:
            os.close(their_in)
            os.close(their_out)
        with suppress(BrokenPipeError):
            self.send(job)

    def send(self, message: object) -> None:
        """Raises BrokenPipeError if the worker has gone. `receive` then says why."""
        self._channel.send(message)

    def receive(self) -> Any:
        """The job's next message. What the job has raised is raised here."""
        try:
            message = self._channel.receive()
        except EOFError:
            status = self._process.wait()
            how = f"was killed by signal {-status}" if status < 0 else f"died with status {status}"
            raise PegboardError(f"a worker process {how}; --workers 1 needs none") from None
        if isinstance(message, Exception):
            raise message
        return message

    def stop(self) -> None:
        self._process.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._process:
            self.stop()
            self._channel.close()


def _pipe() -> tuple[int, int]:
    # If the caller has closed its standard streams, a new pipe gets their numbers.
    lowest = os.pipe()
    reader, writer = (fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3) for end in lowest)
    for end in lowest:
        os.close(end)
    # With room for several blocks, neither process waits for the other to be scheduled.
    with suppress(AttributeError, OSError):
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
    return reader, writer


def work(incoming: str, outgoing: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    channel = Channel(int(incoming), int(outgoing))
    with suppress(EOFError, BrokenPipeError), collector_paused():
        try:
            channel.receive()(channel)
        except (PegboardError, OSError) as error:
            channel.send(error)


def _end_with_parent() -> None:
    """The parent never writes to our standard input, and holds it open for as long as it lives."""
    os.read(0, 1)
    os._exit(1)
