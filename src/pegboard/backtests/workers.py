"""Runs jobs on all cores, each in a new process, so that no run sees another's leftovers."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import TypeVar

from pegboard_core.model.errors import PegboardError

Result = TypeVar("Result")

# A fork would copy the threads' locks of a progress bar.
CONTEXT = multiprocessing.get_context("spawn")
# Seconds that a worker gets to clear its unfinished day away.
_GRACE = 5


def in_processes(
    jobs: Mapping[str, Callable[[], Result]], workers: int
) -> Iterator[tuple[str, Result]]:
    """Each name and result, as they come. The first failure stops the others, and is raised."""
    waiting = list(jobs)[::-1]
    running: dict[Connection, tuple[str, BaseProcess]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                name, (ours, theirs) = waiting.pop(), CONTEXT.Pipe(duplex=False)
                process: BaseProcess = CONTEXT.Process(target=_work, args=(jobs[name], theirs))
                process.start()
                theirs.close()
                running[ours] = name, process
            for ready in wait(running):
                assert isinstance(ready, Connection)
                name, process = running[ready]
                result = _result_of(name, process, ready)
                _stop(process)
                del running[ready]
                yield name, result  # type: ignore[misc]
    finally:
        for _, process in running.values():
            _stop(process)


def _result_of(name: str, process: BaseProcess, pipe: Connection) -> object:
    with pipe:
        try:
            result = pipe.recv()
        except EOFError:
            process.join(_GRACE)
            raise PegboardError(
                f"{name}: its process died, with status {process.exitcode}"
            ) from None
    process.join(_GRACE)
    if isinstance(result, Exception):
        result.add_note(name)
        raise result
    return result


def _stop(process: BaseProcess) -> None:
    process.terminate()
    process.join(_GRACE)
    process.kill()
    process.join()


def _work(job: Callable[[], object], pipe: Connection) -> None:
    # Ctrl-C reaches the whole group, and the parent passes it on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(KeyboardInterrupt):
        try:
            pipe.send(job())
        except (PegboardError, OSError) as error:
            pipe.send(error)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
