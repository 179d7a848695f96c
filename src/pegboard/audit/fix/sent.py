"""Holds each message that a FIX session was sent against the report behind it."""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import UTC, datetime

from pegboard.audit.fix.fields import (
    CANCEL_REJECT,
    EXECUTION_REPORT,
    TRADE_BREAK,
    Expected,
    Fields,
    FixFault,
    Tag,
    compare,
    parse,
)
from pegboard.audit.fix.owed import REFUSAL, Debts, FixReports, Owed
from pegboard_core.model.messages import (
    FixLogon,
    FixLogout,
    FixReceived,
    FixSent,
    OrderReport,
    Report,
    Seal,
    SessionEntry,
    TradeBreak,
)
from pegboard_core.model.times import SECOND

_OF_ORDERS = (EXECUTION_REPORT, CANCEL_REJECT, TRADE_BREAK)
_OF_THE_FILL = (Tag.OrderID, Tag.ClOrdID, Tag.Symbol, Tag.Side)


class NotYetWritten(FixFault):
    """`sessions` is ahead of `reports`, as it may be in a copy of a running day."""


@dataclass
class _Session:
    last_number: int = 0
    logged_on: bool = False
    # Hashes of what was numbered while it was away. After a reset that is sent again, once.
    missed: Counter[int] = field(default_factory=Counter)
    to_repeat: Counter[int] = field(default_factory=Counter)


class Sent:
    def __init__(self, reports: FixReports, broken: Container[str], clock_offset: int) -> None:
        """`broken` has the ExecIDs that any bust names. Only those fills are remembered."""
        self.matched = 0
        self._reports = reports
        self._broken = broken
        self._clock_offset = clock_offset
        self._debts = Debts()
        self._sessions: dict[str, _Session] = defaultdict(_Session)
        # By shard: the last report that a message named.
        self._told: dict[int, Report] = {}
        # The latest ExecutionReport, and the sessions that have had it. Its drop copies follow it.
        self._latest: tuple[Report, Owed, set[str]] | None = None
        # By ExecID: the trade's id, and what its owner was told.
        self._fills: dict[str, tuple[int, Owed]] = {}
        self._told_broken: set[tuple[str, str]] = set()

    def see(self, entry: SessionEntry) -> bool:
        """True if it tells of a bust. Give those to `see_bust`, after `finish`."""
        session, step = self._sessions[entry.session], entry.body
        if isinstance(step, FixReceived):
            if step.msg_type:
                self._debts.requested(entry.session, step.msg_type, parse(step.text))
        elif isinstance(step, FixLogon):
            session.to_repeat = session.missed if step.reset else Counter()
            session.logged_on, session.missed = True, Counter()
            session.last_number = 0 if step.reset else session.last_number
        elif isinstance(step, FixLogout):
            session.logged_on = False
        elif isinstance(step, FixSent):
            return self._see_sent(entry.session, session, step)
        return False

    def finish(self) -> int:
        """The number of reports that are owed after the last that was sent."""
        rest = self._reports.by_shard.rest()
        return sum(self._debts.owed_for(one) is not None for one in rest if isinstance(one, Report))

    def see_bust(self, session: str, step: FixSent) -> None:
        fields = parse(step.text)
        exec_id = fields.get(Tag.ExecRefID, "")
        if exec_id not in self._fills:
            raise FixFault(f"breaks {exec_id!r}, which is not a fill that a session was told of")
        trade_id, fill = self._fills[exec_id]
        record = self._reports.breaks.get(trade_id)
        if record is None:
            raise NotYetWritten(f"breaks trade {trade_id}, and reports has no bust of it")
        if (step.report_shard, step.report_index) != (record.shard, record.index):
            raise FixFault(f"does not name the bust of its trade, {_name(record)}")
        if session != fill.session and Tag.ClientID not in fields:
            raise FixFault(f"is owed to {fill.session}")
        if (session, exec_id) in self._told_broken:
            raise FixFault(f"tells again of {_name(record)}")
        self._told_broken.add((session, exec_id))
        bust = record.body
        assert isinstance(bust, TradeBreak)
        expected = {tag: fill.expected[tag] for tag in _OF_THE_FILL}
        expected |= {Tag.ExecTransType: "1", Tag.LastPx: bust.price, Tag.LastShares: bust.qty}
        compare(fields, expected, _name(record))
        self.matched += 1

    def _see_sent(self, name: str, session: _Session, step: FixSent) -> bool:
        session.last_number += 1
        if step.number != session.last_number:
            fault = "follows a gap" if step.number > session.last_number else "is a repeat"
            raise FixFault(f"{fault}: message {session.last_number} should stand here")
        if step.msg_type not in _OF_ORDERS and step.report_index is None:
            return False
        digest = hash((step.msg_type, step.text))
        if not session.logged_on:
            session.missed[digest] += 1
        if step.report_index is None and session.to_repeat[digest]:
            session.to_repeat[digest] -= 1
        elif step.msg_type == TRADE_BREAK:
            return True
        elif step.report_shard is not None and step.report_index is not None:
            self._see_report(name, step, self._advance(step.report_shard, step.report_index))
        elif step.msg_type == EXECUTION_REPORT:
            self._see_unnamed(name, parse(step.text))
        return False

    def _advance(self, shard: int, index: int) -> Report:
        """The gateway tells each shard's reports in order, so none that is owed may be passed."""
        record = self._told.get(shard)
        if record is not None and index <= record.index:
            if index == record.index and isinstance(record.body, Seal):
                return record
            raise FixFault(f"tells again, or out of turn, of index {index} of shard {shard}")
        passed = None
        while (found := self._reports.by_shard.next_of(shard)) is not None and found.index < index:
            assert isinstance(found, Report)
            owed = self._debts.owed_for(found)
            if owed is not None and passed is None:
                passed = FixFault(
                    f"comes after {_name(found)}, which {owed.session} was never sent"
                )
        place = f"index {index} of shard {shard}"
        if self._reports.reached.get(shard, -1) < index:
            raise NotYetWritten(f"names {place} in reports, which has no such record")
        if not isinstance(found, Report) or found.index != index:
            raise FixFault(f"names {place} in reports, which is of no session's order")
        if passed is not None:
            raise passed
        self._told[shard] = found
        return found

    def _see_report(self, name: str, step: FixSent, record: Report) -> None:
        fields, report = parse(step.text), record.body
        if isinstance(report, Seal):
            owed = self._debts.too_late(name, fields.get(Tag.ClOrdID, ""))
        else:
            owed = self._debts.owed_for(record)
        if owed is None:
            raise FixFault(f"tells of {_name(record)}, which answers nothing that a session sent")
        if (name, step.msg_type) != (owed.session, owed.msg_type):
            raise FixFault(f"should be a message of type {owed.msg_type} to {owed.session}")
        if isinstance(report, OrderReport) and step.msg_type == EXECUTION_REPORT:
            self._compare(fields, owed.expected, record)
            self._latest = record, owed, {name}
            if report.execution is not None and fields[Tag.ExecID] in self._broken:
                self._fills[fields[Tag.ExecID]] = report.execution.trade_id, owed
        else:
            compare(fields, owed.expected, _name(record))
        self.matched += 1

    def _see_unnamed(self, name: str, fields: Fields) -> None:
        """With no report of its own, an ExecutionReport is a drop copy or the gateway's refusal."""
        if Tag.ClientID not in fields or self._latest is None:
            compare(fields, REFUSAL, "a message with no report behind it")
            return
        record, owed, told = self._latest
        assert isinstance(record.body, OrderReport)
        self._compare(fields, {**owed.expected, Tag.ClientID: record.body.member}, record)
        if name in told:
            raise FixFault(f"tells again of {_name(record)}")
        told.add(name)
        self.matched += 1

    def _compare(self, fields: Fields, expected: Expected, record: Report) -> None:
        """A port chooses how many decimals its times have, from three up."""
        seconds, nanoseconds = divmod(record.time - self._clock_offset, SECOND)
        time = f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}.{nanoseconds:09}"
        length = max(len(fields.get(Tag.TransactTime, "")), len(time) - 6)
        compare(fields, {**expected, Tag.TransactTime: time[:length]}, _name(record))


def _name(record: Report) -> str:
    return f"the report at index {record.index} of shard {record.shard}"
