"""What the routes have in common: who asks, of which day, and about what moment."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Final

from fastapi import Depends, HTTPException, Query, Security
from fastapi.requests import HTTPConnection
from fastapi.security import HTTPBearer

from pegboard_console.answers import Row
from pegboard_console.history.record import DayRecord
from pegboard_console.history.watch import Watch
from pegboard_console.library import Library, NotFoundError
from pegboard_console.moments import NOW, Moment
from pegboard_console.options import ConsoleOptions
from pegboard_console.web import processes
from pegboard_console.web.audits import Audits
from pegboard_console.web.entry import OrderEntry
from pegboard_core.model import reasons
from pegboard_core.model.errors import InputError
from pegboard_core.model.record import Message
from pegboard_core.model.symbols import spellings
from pegboard_core.model.times import parse_time

# Seconds for which a request waits for the day to be open.
_PATIENCE: Final = 5
_NOT_YET: Final = {
    "waiting": "the day has not started",
    "opening": "the day is still being read",
    "unreachable": "the day cannot be reached",
    "failed": "the day cannot be shown",
}
_MEANINGS: Final = {reason.code: reason.meaning for reason in reasons.ALL}


class Console:
    def __init__(self, options: ConsoleOptions, library: Library, watch: Watch) -> None:
        self.options, self.library, self.watch = options, library, watch
        self.entry = OrderEntry()
        self.audits = Audits(library)
        self.web = processes.client()
        # The open streams of records, by whether they are the operator's.
        self.streams: Counter[bool] = Counter()

    def report_rows(self, reports: Sequence[Message]) -> list[Row]:
        rows = self.library.rows("reports", reports)
        return [row | {"meaning": _MEANINGS.get(row["reason"])} for row in rows]


async def _console(connection: HTTPConnection) -> Console:
    console: Console = connection.app.state.console
    return console


async def _is_operator(connection: HTTPConnection) -> bool:
    return bool(connection.state.operator)


TheConsole = Annotated[Console, Depends(_console)]
IsOperator = Annotated[bool, Depends(_is_operator)]


async def require_operator(is_operator: IsOperator) -> None:
    if not is_operator:
        raise operator_only("this")


def operator_only(what: str) -> HTTPException:
    return HTTPException(401, f"{what} needs the operator's token", {"WWW-Authenticate": "Bearer"})


# The guard has read the token. `HTTPBearer` only puts it in the OpenAPI.
OPERATOR_ONLY: Final = [Depends(require_operator), Security(HTTPBearer(auto_error=False))]


async def open_day(console: TheConsole, is_operator: IsOperator) -> DayRecord:
    """A day that is half read would give believable wrong answers."""
    watch, loop = console.watch, asyncio.get_running_loop()
    deadline = loop.time() + _PATIENCE
    while watch.state() in ("waiting", "opening") and loop.time() < deadline:
        await asyncio.sleep(0.02)
    record, state, fault = watch.record, watch.state(), watch.fault
    if record is not None and record.is_open and state != "failed":
        return record
    cause = f": {fault}" if fault and is_operator else ""
    raise HTTPException(503, _NOT_YET.get(state, _NOT_YET["opening"]) + cause, {"Retry-After": "1"})


OpenDay = Annotated[DayRecord, Depends(open_day)]


class When:
    """The moment that a request names. The log is private, and so is the day's past."""

    def __init__(
        self, record: DayRecord, is_operator: bool, at: str | None, seq: int | None
    ) -> None:
        if not is_operator and (at is not None or seq is not None):
            raise operator_only("a past moment")
        if at is not None and seq is not None:
            raise InputError("give at or seq, not both")
        self._record, self._is_operator, self._at, self._seq = record, is_operator, at, seq

    def symbols(self) -> set[str]:
        """A visitor must not learn of one that has only hidden orders."""
        public = self._record.market.symbols()
        return public | self._record.replica.symbols() if self._is_operator else public

    def symbol(self, typed: str) -> str:
        """The day's spelling of it."""
        known = self.symbols()
        for name in spellings(typed):
            if name in known:
                return name
        raise NotFoundError(f"the day has no symbol {typed!r}")

    def moment(self, symbol: str | None) -> Moment:
        if self._seq is not None:
            if symbol is None:
                raise InputError("seq: each shard counts its own, so give a symbol too")
            return self._record.replica.after_input(symbol, self._seq)
        if self._at is None:
            return NOW
        try:
            return Moment(parse_time(self._at, date.fromisoformat(self._record.settings.date)))
        except ValueError as error:
            raise InputError(f"at: {self._at!r} {error}") from None


async def _when(
    record: OpenDay,
    is_operator: IsOperator,
    at: Annotated[
        str | None, Query(description="As things stood then: a time of day, or ISO 8601.")
    ] = None,
    seq: Annotated[
        int | None, Query(ge=1, description="As things stood after that input of the shard.")
    ] = None,
) -> When:
    return When(record, is_operator, at, seq)


AtMoment = Annotated[When, Depends(_when)]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most rows in a list.")]
