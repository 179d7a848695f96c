"""The topic `sessions` for people: its entries by member, and the sums of each session."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final

from pegboard.formats.flatten import Row
from pegboard_core.model.messages import (
    FixArrived,
    FixLogon,
    FixLogout,
    FixReceived,
    FixSent,
    FixTurnedAway,
    SessionEntry,
)
from pegboard_core.model.record import Message
from pegboard_core.model.times import format_time
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import is_reject
from pegboard_gateway.fix.framing import parse

COLUMNS: Final = {
    "session": "string",
    "logged_on": "boolean",
    "logons": "long",
    "failed_logons": "long",
    "received": "long",
    "sent": "long",
    "orders": "long",
    "rejects": "long",
    "next_in": "long",
    "next_out": "long",
    "last_time": "time",
    "cause": "string",
}


def shifted(entries: Iterable[Message], offset: int) -> Iterator[SessionEntry]:
    for entry in entries:
        assert isinstance(entry, SessionEntry)
        yield SessionEntry(entry.time + offset, entry.session, entry.body)


def is_of(entry: SessionEntry, member: str) -> bool:
    """All of the member's own session, and what a bureau's sent or was sent in its name."""
    step = entry.body
    if entry.session == member:
        return True
    if isinstance(step, FixReceived):
        return step.member == member
    if isinstance(step, FixSent):
        is_copy = tags.CLIENT_ID in (fields := parse(step.text)[0])
        return fields.get(tags.DELIVER_TO_COMP_ID) == member and not is_copy
    if isinstance(step, FixArrived):
        return parse(step.text)[0].get(tags.ON_BEHALF_OF_COMP_ID) == member
    return False


@dataclass
class SessionSummary:
    # The SenderCompID. Connections that gave none have the empty name.
    session: str
    logged_on: bool = False
    logons: int = 0
    failed_logons: int = 0
    # Messages from the client. None before the first, and on a day whose format does not keep them.
    received: int | None = None
    sent: int = 0
    # New orders that went to the exchange.
    orders: int = 0
    # Messages that turned down one of the client's, at any level.
    rejects: int = 0
    next_in: int = 1
    next_out: int = 1
    # Of its latest entry, on the day's clock.
    last_time: int = 0
    # Why it last left or failed to log on, unless it has logged on since.
    cause: str = ""


class SessionSummaries:
    """Give it each record of `sessions` in turn. It can be read at any point."""

    def __init__(self, clock_offset: int) -> None:
        """`clock_offset` is that of the day's settings."""
        self.by_name: dict[str, SessionSummary] = {}
        self._clock_offset = clock_offset

    def see(self, entry: SessionEntry) -> None:
        summary, step = self.by_name.get(entry.session), entry.body
        if summary is None:
            summary = self.by_name[entry.session] = SessionSummary(entry.session)
        summary.last_time = entry.time + self._clock_offset
        if isinstance(step, FixArrived):
            summary.received = (summary.received or 0) + 1
        elif isinstance(step, FixReceived):
            summary.next_in = step.number + 1
            summary.orders += step.msg_type == tags.NEW_ORDER
        elif isinstance(step, FixSent):
            _count_sent(summary, step)
        elif isinstance(step, FixLogon):
            summary.logged_on, summary.cause = True, ""
            summary.logons += 1
            if step.reset:
                summary.next_in = summary.next_out = 1
        elif isinstance(step, FixLogout):
            summary.logged_on, summary.cause = False, step.cause
        elif isinstance(step, FixTurnedAway):
            summary.failed_logons += 1
            summary.cause = step.cause

    def rows(self) -> Iterator[Row]:
        """By name, with `COLUMNS`."""
        for _, summary in sorted(self.by_name.items()):
            yield vars(summary) | {
                "session": summary.session or None,
                "last_time": format_time(summary.last_time),
                "cause": summary.cause or None,
            }


def _count_sent(summary: SessionSummary, step: FixSent) -> None:
    summary.sent += 1
    summary.next_out = step.number + 1
    summary.rejects += is_reject(step.msg_type, step.text)
    if step.msg_type == tags.LOGOUT and not summary.logged_on:  # it answers a Logon
        summary.failed_logons += 1
        summary.cause = parse(step.text)[0].get(tags.TEXT, "")
