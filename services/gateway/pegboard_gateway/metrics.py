"""Counts by session, for `/metrics`. They are of what this process has committed."""

from collections import Counter as Tally

from prometheus_client import Counter, Gauge

from pegboard_core.model.messages import (
    FixArrived,
    FixLogon,
    FixLogout,
    FixSent,
    FixTurnedAway,
    SessionEntry,
)
from pegboard_gateway.fix.dictionary import is_reject

_RECEIVED = Counter("pegboard_fix_received", "Messages from the client.", ["session"])
_SENT = Counter("pegboard_fix_sent", "Messages numbered for the client.", ["session"])
_REJECTS = Counter("pegboard_fix_rejects", "Messages that turned one down.", ["session"])
_LOGONS = Counter("pegboard_fix_logons", "Logons that were accepted.", ["session"])
_LOGGED_ON = Gauge("pegboard_fix_logged_on", "1 while the session is logged on.", ["session"])
# It has no label, since a stranger chooses the name.
_TURNED_AWAY = Counter("pegboard_fix_turned_away", "Connections closed before a logon.")


def count(entries: list[SessionEntry]) -> None:
    tally: Tally[tuple[Counter, str]] = Tally()
    for entry in entries:
        step = entry.body
        if isinstance(step, FixArrived):
            tally[_RECEIVED, entry.session] += 1
        elif isinstance(step, FixSent):
            tally[_SENT, entry.session] += 1
            tally[_REJECTS, entry.session] += is_reject(step.msg_type, step.text)
        elif isinstance(step, FixLogon):
            tally[_LOGONS, entry.session] += 1
            _LOGGED_ON.labels(entry.session).set(1)
        elif isinstance(step, FixLogout):
            _LOGGED_ON.labels(entry.session).set(0)
        elif isinstance(step, FixTurnedAway):
            _TURNED_AWAY.inc()
    for (counter, session), more in tally.items():
        counter.labels(session).inc(more)


def all_logged_out() -> None:
    _LOGGED_ON.clear()
