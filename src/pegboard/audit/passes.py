# Compiled by mypyc.
"""The audit's loops over whole topics."""

from collections.abc import Callable, Iterable
from typing import final

from pegboard.audit.envelope import Envelope
from pegboard.audit.inbound import InboundTopic
from pegboard.audit.replay import Difference
from pegboard.audit.rules.checker import RuleChecker
from pegboard.audit.seals import SealCheck
from pegboard.downstream import BATCH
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
            self.seals.see(record)
            self.rules.see(record)


@final
class _Replayed:
    """Gathers a replay's records, since each check is quicker on a batch than on one in turn."""

    def __init__(self, sink: Sink, checks: Checks | None) -> None:
        self._sink = sink
        self._checks = checks
        self._market_data = Sharded(MarketData)
        self._reports: list[Record] = []
        self._history: list[Record] = []

    def add(self, record: Sequenced, reports: list[Record]) -> None:
        """A `history` has the reports of earlier timers before the input."""
        is_due = True
        for report in reports:
            if is_due and report.time >= record.time:
                self._history.append(record)
                is_due = False
            self._history.append(report)
            self._reports.append(report)
        if is_due:
            self._history.append(record)
        if len(self._history) >= 2 * BATCH:
            self.pass_on()

    def pass_on(self) -> None:
        reports, history = self._reports, self._history
        self._reports, self._history = [], []
        self._sink.write(reports)
        self._sink.write(self._market_data.process(reports))
        if self._checks is not None:
            self._checks.follow(history)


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
    matching, replayed = Replay(seals=True), _Replayed(sink, checks)
    try:
        for record in log:
            assert isinstance(record, Sequenced)
            fault = envelope.check(record)
            if fault is not None:
                return fault
            if record.seq == 1:
                replayed.pass_on()
                started(record)
            if record.source in ("orders", "sip"):
                shards = envelope.shards[record.shard].settings.shards
                inbound[record.source].expect(record, shards)
            replayed.add(record, matching.apply(record))
    except DamagedDayError as error:
        return Difference(str(error))
    finally:
        replayed.pass_on()
    return None


def last_seqs(log: Iterable[Message]) -> dict[int, int]:
    return {record.shard: record.seq for record in log if isinstance(record, Record)}
