"""What the library gives the console."""

import threading
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Final

from pegboard.analysis.sessions import SessionSummaries
from pegboard.api.rows import PythonRows
from pegboard.console.replica import LogReplica
from pegboard.console.ticket import order_types
from pegboard.control.giving import give
from pegboard.formats.faults import FieldError
from pegboard.formats.flatten import Layout
from pegboard.formats.tables.jsonl import decode
from pegboard.workers import Channel, Worker
from pegboard_console import answers
from pegboard_console.answers import Row
from pegboard_console.library import Blobs, Library, Replica, Sessions
from pegboard_core.model.errors import InputError
from pegboard_core.model.events import is_command
from pegboard_core.model.messages import Event, SessionEntry, Settings
from pegboard_core.model.record import Message
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.store import open_day
from pegboard_core.store.base import Day

# Seconds for which a command's effect is awaited.
_WAIT: Final = 10


class Pegboard(Library):
    def __init__(self) -> None:
        # A layout keeps the last second that it wrote.
        self._rows_lock = threading.Lock()

    def replica(self, settings: Settings, blobs: Blobs) -> Replica:
        return LogReplica(settings, blobs, self.rows)

    def sessions(self, settings: Settings) -> Sessions:
        return _Sessions(settings)

    def rows(self, topic: str, records: Sequence[Message]) -> list[Row]:
        with self._rows_lock:
            return [_layout(topic).row(record) for record in records]

    def event(self, row: str, settings: Settings) -> Event:
        try:
            pairs = decode(row)
        except FieldError as error:
            raise InputError(f"the body {error}") from None
        written = dict(pairs)
        if len(written) < len(pairs):
            names = [name for name, _ in pairs]
            raise InputError(f"field {max(names, key=names.count)[:60]}: is given twice")
        written.pop("time", None)
        event = PythonRows(date.fromisoformat(settings.date)).event(written)
        if hasattr(event, "symbol"):
            event.symbol = iex_symbol(event.symbol)
        return event

    def order_types(self, settings: Settings) -> list[answers.OrderKind]:
        return order_types(settings)

    def command(self, day: Day, command: Event) -> answers.CommandReceipt:
        assert is_command(command)
        said: list[str] = []
        answered = give(day.address, command, _WAIT, said.append)
        message = "\n".join(line.removeprefix(f"{day.address}: ") for line in said)
        return answers.CommandReceipt(answered=answered, message=message)

    def audit(self, day: Day) -> tuple[Row, list[str]]:
        """In a process of its own, so that the pages go on."""
        with Worker(_audit_for_parent) as worker:
            worker.send(day.address)
            verdict, lines = worker.receive()
        return verdict, lines


class _Sessions(Sessions):
    def __init__(self, settings: Settings) -> None:
        self._summaries = SessionSummaries(settings.clock_offset)
        self._lock = threading.Lock()

    def add(self, entry: Message) -> None:
        assert isinstance(entry, SessionEntry)
        with self._lock:
            self._summaries.see(entry)

    def rows(self) -> list[Row]:
        with self._lock:
            return list(self._summaries.rows())


@cache
def _layout(topic: str) -> Layout:
    return Layout(topic)


def _audit_for_parent(channel: Channel) -> None:
    from pegboard.audit.day import audit_day
    from pegboard.audit.verdict import lines_of, verdict_of

    verdict = verdict_of(audit_day(open_day(channel.receive()), workers=1), None)
    channel.send((verdict, list(lines_of(verdict))))
