"""How far each service is behind, as the day itself shows it."""

import time
from collections import deque
from typing import Final

from pegboard_console import answers
from pegboard_core.model.times import SECOND

# Seconds. Even before the pre-market, the sequencer logs a clock twice as often.
_STALLED_AFTER: Final = 10
# Seconds behind at which the console can no longer tell the services' lag from its own.
_BLIND_AFTER: Final = 1


class Backlog:
    def __init__(self, service: str) -> None:
        self._service = service
        # How many records were due by some moments, while not all of those have come.
        self._owed: deque[tuple[int, float]] = deque()
        self._state: tuple[int, float | None] = 0, None

    def note(self, due: int, published: int) -> None:
        now, owed = time.monotonic(), self._owed
        while owed and owed[0][0] <= published:
            owed.popleft()
        if due > published and (not owed or now - owed[-1][1] >= 0.1):
            owed.append((due, now))
        self._state = max(0, due - published), owed[0][1] if owed else None

    def answer(self) -> answers.Backlog:
        records, since = self._state
        return _answer(self._service, records, 0 if since is None else time.monotonic() - since)


class Backlogs:
    def __init__(self) -> None:
        self._matcher, self._marketdata = Backlog("matcher"), Backlog("marketdata")
        self._noted = time.monotonic()

    def note(self, reports_due: int, public_due: int, reports: int, public: int) -> None:
        """Whenever the console has read all that there is."""
        self._matcher.note(reports_due, reports)
        self._marketdata.note(public_due, public)
        self._noted = time.monotonic()

    def answers(self, age_of_log: int) -> list[answers.Backlog]:
        if (own_lag := time.monotonic() - self._noted) > _BLIND_AFTER:
            return [_answer("console", None, own_lag)]
        sequencer = _answer("sequencer", None, max(0, age_of_log) / SECOND)
        return [sequencer, self._matcher.answer(), self._marketdata.answer()]


def _answer(service: str, records: int | None, seconds: float) -> answers.Backlog:
    return answers.Backlog(
        service=service,
        records=records,
        seconds=round(seconds, 3),
        stalled=seconds > _STALLED_AFTER,
    )
