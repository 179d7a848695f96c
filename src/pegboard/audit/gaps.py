"""What an audit did not check, and why."""

from collections.abc import Iterator
from dataclasses import dataclass

from pegboard.audit.fix.check import SessionCheck


@dataclass(frozen=True)
class Gap:
    # A topic, or a part of the audit.
    what: str
    why: str
    # Of the records that went unchecked, where that is known.
    count: int | None = None


def gaps_in_inbound(unread: dict[str, int], is_live: bool) -> Iterator[Gap]:
    """`unread` has the inbound topics that gave no record, and the inputs that name each."""
    for topic, count in unread.items():
        if count:
            why = f"the log took {count:,} inputs from this topic, and the day no longer has them"
            yield Gap(topic, why, count)
    if not is_live and set(unread) == {"orders", "sip"} and not any(unread.values()):
        yield Gap("inputs", "the day has no orders, sip or sessions to hold its log against")


def gaps_in_sessions(check: SessionCheck, with_session: int, ended: bool) -> Iterator[Gap]:
    """`with_session` counts the requests in the log that name a session."""
    unknown = with_session - check.requests - check.unmatched
    if unknown > 0:
        why = (
            f"{unknown:,} requests in the log name a session, and this topic does not have them:"
            " either it was deleted or cut, or they did not come over FIX"
        )
        yield Gap("sessions", why, unknown)
    if check.unmatched:
        why = (
            f"{check.unmatched:,} requests were not found in orders, so were compared with nothing"
        )
        yield Gap("sessions", why, check.unmatched)
    if check.ahead:
        why = f"the last {check.ahead:,} records are ahead of reports"
        yield Gap("sessions", why, check.ahead)
    if check.untold:
        why = f"{check.untold:,} reports are owed to sessions after the last that was sent"
        why += ": either the gateway had stopped, or this topic was cut" if ended else " so far"
        yield Gap("sessions", why, check.untold)
