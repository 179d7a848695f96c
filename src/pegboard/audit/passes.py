# Compiled by mypyc.
"""The audit's loops over whole topics."""

from collections.abc import Callable, Iterable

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


def replay(
    log: Iterable[Message],
    envelope: Envelope,
    inbound: dict[str, InboundTopic],
    sink: Sink,
    started: Callable[[Sequenced], None],
) -> Difference | None:
    """Give the sink all that follows from the log, up to its first fault.

    `started` hears of each new shard.
    """
    matching, market_data = Replay(seals=True), Sharded(MarketData)
    try:
        for record in log:
            assert isinstance(record, Sequenced)
            fault = envelope.check(record)
            if fault is not None:
                return fault
            if record.seq == 1:
                started(record)
            source = inbound.get(record.source)
            if source is not None:
                source.expect(record, envelope.shards[record.shard].settings.shards)
            reports = matching.apply(record)
            if reports:
                sink.write(reports)
                sink.write(market_data.process(reports))
    except DamagedDayError as error:
        return Difference(str(error))
    return None


def follow(records: Iterable[Record], seals: SealCheck, rules: RuleChecker) -> None:
    for record in records:
        seals.see(record)
        rules.see(record)


def last_seqs(log: Iterable[Message]) -> dict[int, int]:
    return {record.shard: record.seq for record in log if isinstance(record, Record)}
