# Compiled by mypyc.
"""The audit's loops over whole topics."""

from collections.abc import Callable, Iterable
from typing import final

from pegboard.audit.envelope import Envelope
from pegboard.audit.inbound import InboundTopic
from pegboard.audit.replay import Difference
from pegboard.audit.rules.checker import RuleChecker
from pegboard.audit.seals import SealCheck
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Sequenced
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sharded, Sink
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.replay import Replay


@final
class Checks:
    def __init__(self) -> None:
        self.seals = SealCheck()
        self.rules = RuleChecker()

    def follow(self, history: Iterable[Record]) -> None:
        for record in history:
            self._see(record)

    def follow_input(self, record: Sequenced, reports: list[Record]) -> None:
        """In the order of a `history`, which has the reports of earlier timers first."""
        for report in reports:
            if report.time < record.time:
                self._see(report)
        self._see(record)
        for report in reports:
            if report.time >= record.time:
                self._see(report)

    def _see(self, record: Record) -> None:
        self.seals.see(record)
        self.rules.see(record)


def replay(
    log: Iterable[Message],
    envelope: Envelope,
    inbound: dict[str, InboundTopic],
    sink: Sink,
    started: Callable[[Sequenced], None],
    checks: Checks | None,
) -> Difference | None:
    """Give the sink, and any `checks`, all that follows from the log, up to its first fault.

    `started` hears of each new shard.
    """
    matching, market_data = Replay(seals=True), Sharded(MarketData)
    public: list[Record] = []
    try:
        for record in log:
            assert isinstance(record, Sequenced)
            fault = envelope.check(record)
            if fault is not None:
                return fault
            if record.seq == 1:
                started(record)
            if record.source in ("orders", "sip"):
                shards = envelope.shards[record.shard].settings.shards
                inbound[record.source].expect(record, shards)
            reports = matching.apply(record)
            if checks is not None:
                checks.follow_input(record, reports)
            sink.write(reports)
            for report in reports:
                market_data.take(report, public)
            if public:
                sink.write(public)
                public.clear()
    except DamagedDayError as error:
        return Difference(str(error))
    return None


def last_seqs(log: Iterable[Message]) -> dict[int, int]:
    return {record.shard: record.seq for record in log if isinstance(record, Record)}
