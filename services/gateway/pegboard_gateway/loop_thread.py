"""An event loop in a thread of its own, for a caller whose other work blocks."""

import asyncio
import threading
from collections.abc import Coroutine
from typing import TypeVar

from pegboard_core.store.live import Closeable

Result = TypeVar("Result")


class LoopThread(Closeable):
    def __init__(self) -> None:
        self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop = self._runner.get_loop()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        with self._runner:  # at its end it cancels every task, and waits for the loop's threads
            self._loop.run_forever()

    def call(self, job: Coroutine[None, None, Result]) -> Result:
        return asyncio.run_coroutine_threadsafe(job, self._loop).result()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
