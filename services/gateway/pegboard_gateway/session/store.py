"""The gateway's durable state, which is a function of the topic `sessions`.

Every change is an entry, applied here at once and gathered into a batch. The server commits the
batch before any message that depends on it leaves, and a restart applies the same entries again.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from pegboard_core.model.messages import (
    FixLogon,
    FixLogout,
    FixReceived,
    FixSent,
    OrderEvent,
    OrderMessage,
    Report,
    SessionEntry,
    SessionStep,
)
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import ADMIN
from pegboard_gateway.fix.framing import join, parse
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders.chains import Chain

# FIX resends a Reject, and no other session message.
_NEVER_RESENT: Final = ADMIN - {tags.REJECT}


@dataclass(frozen=True, slots=True)
class Sent:
    time: int
    msg_type: str
    text: str


@dataclass
class Session:
    """One SenderCompID's day, through all its connections."""

    name: str
    next_in: int = 1
    # By number, from 1. A resend covers each None with a gap fill.
    sent: list[Sent | None] = field(default_factory=list)
    logged_on: bool = False
    # What was numbered since it was last logged on, and so has never left.
    missed: list[Sent] = field(default_factory=list)
    # By every ClOrdID that has gone to the exchange.
    chains: dict[str, Chain] = field(default_factory=dict)
    members: set[str] = field(default_factory=set)
    # Hands a message to its connection, while it has one.
    deliver: Callable[[int, Sent], None] | None = None


@dataclass
class Batch:
    """What must become durable together, or not at all."""

    orders: list[OrderMessage] = field(default_factory=list)
    entries: list[SessionEntry] = field(default_factory=list)


class SessionStore:
    def __init__(self, clock: Callable[[], int]) -> None:
        self.clock = clock
        self.sessions: dict[str, Session] = {}
        # By member, symbol and id, as reports name an order.
        self.chains: dict[tuple[str, str, str], Chain] = {}
        # For each shard, the index of the last report that a member has been told of.
        self.told: dict[int, int] = {}
        self.entries = 0
        self._batch = Batch()

    def replay(self, entry: SessionEntry) -> None:
        """Take in the next entry that a leader has committed."""
        self._apply(entry, None)

    def session(self, name: str) -> Session:
        if name not in self.sessions:
            self.sessions[name] = Session(name)
        return self.sessions[name]

    @property
    def uncommitted(self) -> int:
        return len(self._batch.entries)

    def take_batch(self) -> Batch:
        batch, self._batch = self._batch, Batch()
        return batch

    def enter(self, time: int, request: OrderEvent) -> None:
        self._batch.orders.append(OrderMessage(time, request))

    def write(self, session: Session, step: SessionStep, fields: Fields | None = None) -> int:
        """`fields` spares parsing the step's text again. It gives the entry's time."""
        entry = SessionEntry(self.clock(), session.name, step)
        self._apply(entry, fields)
        self._batch.entries.append(entry)
        return entry.time

    def send(
        self, session: Session, msg_type: str, fields: Fields, report: Report | None = None
    ) -> None:
        """Give a message the next number, whether or not the client is there to take it."""
        step = FixSent(len(session.sent) + 1, msg_type, join(fields))
        if report is not None:
            step.report_shard, step.report_index = report.shard, report.index
        time = self.write(session, step, fields)
        if session.deliver is not None:
            session.deliver(step.number, session.sent[-1] or Sent(time, msg_type, step.text))

    def _apply(self, entry: SessionEntry, fields: Fields | None) -> None:
        self.entries += 1
        session, step = self.session(entry.session), entry.body
        if isinstance(step, FixReceived):
            session.next_in = step.number + 1
            if step.msg_type:
                self._requested(session, step, fields or parse(step.text)[0])
        elif isinstance(step, FixSent):
            self._numbered(session, entry.time, step, fields)
        elif isinstance(step, FixLogon):
            session.logged_on, session.missed = True, []
            if step.reset:
                session.next_in, session.sent = 1, []
        elif isinstance(step, FixLogout):
            session.logged_on = False

    def _requested(self, session: Session, step: FixReceived, fields: Fields) -> None:
        if step.msg_type == tags.NEW_ORDER:
            chain = Chain(session.name, step.member, fields)
            self.chains[chain.key()] = chain
            session.members.add(step.member)
        else:
            chain = session.chains[fields[tags.ORIG_CL_ORD_ID]]
        session.chains[fields[tags.CL_ORD_ID]] = chain
        chain.pending[fields[tags.CL_ORD_ID]] = step.msg_type, fields

    def _numbered(self, session: Session, time: int, step: FixSent, fields: Fields | None) -> None:
        if step.msg_type in _NEVER_RESENT:
            session.sent.append(None)
            return
        message = Sent(time, step.msg_type, step.text)
        session.sent.append(message)
        if not session.logged_on:
            session.missed.append(message)
        if step.report_shard is not None and step.report_index is not None:
            self.told[step.report_shard] = step.report_index
            fields = fields or parse(step.text)[0]
            session.chains[fields[tags.CL_ORD_ID]].told(step.msg_type, fields)
