"""The gateway's durable state, which is a function of the topic `sessions`.

Every change is an entry, applied here at once and gathered into a batch. The server commits the
batch before any message that depends on it leaves, and a restart applies the same entries again.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Final

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import (
    FixArrived,
    FixLogon,
    FixLogout,
    FixReceived,
    FixSent,
    FixTurnedAway,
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
from pegboard_gateway.orders.chains import Chain, Key
from pegboard_gateway.orders.executions import BUST
from pegboard_gateway.session.archive import Archive, Sent

# FIX resends a Reject, and no other session message. Market data would be stale.
_NEVER_RESENT: Final = ADMIN - {tags.REJECT} | {tags.SNAPSHOT, tags.INCREMENT, tags.SECURITY_STATUS}
# In a day. Strangers can cause them, and must not be able to fill the disk.
_MOST_TURNED_AWAY: Final = 10_000
# The entries that are only for the record. Formats before 5 do not have them.
NOTES: Final = (FixArrived, FixTurnedAway)


@dataclass
class Session:
    """One SenderCompID's day, through all its connections."""

    name: str
    # Names its messages in the archive. A reset takes a new one.
    numbering: int
    next_in: int = 1
    next_out: int = 1
    logged_on: bool = False
    # Its `next_out` when it was last logged on.
    left_at: int = 1
    # Its orders, cancels and replaces that have gone to the exchange, and those that are answered.
    asked: int = 0
    answered: int = 0
    members: set[str] = field(default_factory=set)
    # Hands a message to its connection, while it has one.
    deliver: Callable[[int, Sent], None] | None = None


@dataclass
class Batch:
    """What must become durable together, or not at all."""

    orders: list[OrderMessage] = field(default_factory=list)
    entries: list[SessionEntry] = field(default_factory=list)


class SessionStore:
    def __init__(self, archive: Archive, clock: Callable[[], int]) -> None:
        self.archive = archive
        self.clock = clock
        self.sessions: dict[str, Session] = {}
        # Those that are not finished. The rest are in the archive.
        self.chains: dict[Key, Chain] = {}
        # The sessions that are logged on.
        self.logged_on: set[str] = set()
        # For each shard, the index of the last report that a member has been told of.
        self.told: dict[int, int] = {}
        # Not counting notes, so that it is the same whether or not the day keeps them.
        self.entries = 0
        self._turned_away = 0
        self._batch = Batch()
        self._numberings = itertools.count()

    def replay(self, entry: SessionEntry) -> None:
        """Take in the next entry that a leader has committed."""
        if isinstance(entry.body, NOTES):
            self._turned_away += isinstance(entry.body, FixTurnedAway)
        else:
            self._apply(entry, None)

    def session(self, name: str) -> Session:
        if name not in self.sessions:
            self.sessions[name] = Session(name, next(self._numberings))
        return self.sessions[name]

    def chain(self, key: Key) -> Chain | None:
        return self.chains.get(key) or self.archive.finished(key)

    def chain_of(self, session: Session, cl_ord_id: str) -> Chain | None:
        """By any ClOrdID that the session has sent to the exchange today."""
        key = self.archive.key_of(session.name, cl_ord_id)
        return None if key is None else self.chain(key)

    def sent(self, session: Session, numbers: range) -> Iterator[tuple[int, Sent]]:
        """Those that FIX resends, each with its number. A later reset does not change them."""
        numbering = session.numbering

        def read(first: int) -> Iterator[tuple[int, Sent]]:
            while (found := self.archive.next_sent(numbering, first)) and found[0] in numbers:
                yield found
                first = found[0] + 1

        return read(numbers.start)

    def missed(self, session: Session) -> Iterator[tuple[int, Sent]]:
        """What was numbered since it was last logged on, and so has never left."""
        first = session.next_out if session.logged_on else session.left_at
        return self.sent(session, range(first, session.next_out))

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

    def note(self, name: str, note: FixArrived | FixTurnedAway) -> None:
        if isinstance(note, FixTurnedAway):
            self._turned_away += 1
            if self._turned_away > _MOST_TURNED_AWAY:
                return
        self._batch.entries.append(SessionEntry(self.clock(), name, note))

    def send(
        self, session: Session, msg_type: str, fields: Fields, report: Report | None = None
    ) -> None:
        """Give a message the next number, whether or not the client is there to take it."""
        step = FixSent(session.next_out, msg_type, join(fields))
        if report is not None:
            step.report_shard, step.report_index = report.shard, report.index
        time = self.write(session, step, fields)
        if session.deliver is not None:
            session.deliver(step.number, Sent(time, msg_type, step.text))

    def publish(self, session: Session, msg_type: str, fields: Fields, entries: str) -> None:
        """Send market data. Its entries are not kept, since the day's other topics give them."""
        step = FixSent(session.next_out, msg_type, join(fields))
        time = self.write(session, step, fields)
        if session.deliver is not None:
            session.deliver(step.number, Sent(time, msg_type, step.text + entries))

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
            session.logged_on = True
            self.logged_on.add(session.name)
            if step.reset:
                session.numbering, session.next_in, session.next_out = next(self._numberings), 1, 1
        elif isinstance(step, FixLogout):
            session.logged_on, session.left_at = False, session.next_out
            self.logged_on.discard(session.name)

    def _requested(self, session: Session, step: FixReceived, fields: Fields) -> None:
        if step.msg_type == tags.MASS_CANCEL:  # it uses up its ClOrdID, and is of no one order
            self.archive.add_cl_ord_id(session.name, fields[tags.CL_ORD_ID], ("", "", ""))
            return
        if step.msg_type == tags.NEW_ORDER:
            chain = Chain(session.name, step.member, fields)
            session.members.add(step.member)
        else:
            chain = self._known_chain(session, fields[tags.ORIG_CL_ORD_ID])
        self.chains[chain.key] = chain
        self.archive.add_cl_ord_id(session.name, fields[tags.CL_ORD_ID], chain.key)
        chain.pending[fields[tags.CL_ORD_ID]] = step.msg_type, fields
        session.asked += 1

    def _numbered(self, session: Session, time: int, step: FixSent, fields: Fields | None) -> None:
        session.next_out = step.number + 1
        if step.msg_type in _NEVER_RESENT:
            return
        self.archive.add_sent(session.numbering, step.number, Sent(time, step.msg_type, step.text))
        if step.report_shard is not None and step.report_index is not None:
            self.told[step.report_shard] = step.report_index
            fields = fields or parse(step.text)[0]
            if fields.get(tags.EXEC_TRANS_TYPE) != BUST:  # which changes no order
                self._order_changed(session, step, fields)

    def _order_changed(self, session: Session, step: FixSent, fields: Fields) -> None:
        if tags.LAST_MKT in fields:
            exec_id = fields[tags.EXEC_ID]
            self.archive.add_sent_fill(exec_id, session.name, session.numbering, step.number)
        chain = self._known_chain(session, fields[tags.CL_ORD_ID])
        session.answered += fields[tags.CL_ORD_ID] in chain.pending
        chain.told(step.msg_type, fields)
        if chain.is_finished():
            self.archive.add_finished(self.chains.pop(chain.key))

    def _known_chain(self, session: Session, cl_ord_id: str) -> Chain:
        chain = self.chain_of(session, cl_ord_id)
        if chain is None:
            raise DamagedDayError(f"sessions: {session.name} has sent no request {cl_ord_id!r}")
        return chain
