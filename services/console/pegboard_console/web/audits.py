"""Runs one audit at a time, and keeps the last verdict."""

import threading
import time

from pegboard_console import answers
from pegboard_console.library import Library
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.times import format_time
from pegboard_core.store.base import Day


class Audits:
    def __init__(self, library: Library) -> None:
        self._library = library
        self._day: Day | None = None
        self._run = answers.AuditRun(state="none")

    def of(self, day: Day | None) -> answers.AuditRun:
        """Another day's verdict must not pass for this one's."""
        return self._run if day is self._day else answers.AuditRun(state="none")

    def start(self, day: Day) -> None:
        if self._run.state != "running":
            started = format_time(time.time_ns())
            self._day, self._run = day, answers.AuditRun(state="running", started=started)
            threading.Thread(target=self._audit, args=(day, started), daemon=True).start()

    def _audit(self, day: Day, started: str) -> None:
        run = answers.AuditRun(state="error", started=started)
        try:
            run.verdict, run.lines = self._library.audit(day)
            run.state = "passed" if run.verdict["passed"] else "failed"
        except (PegboardError, OSError) as error:
            run.lines = [str(error)]
        finally:
            self._run = run
