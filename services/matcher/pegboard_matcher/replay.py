# Compiled by mypyc.
"""Rebuilds the engine's state from a log."""

from collections.abc import Iterable, Iterator

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Clock, End, Fees, Sequenced, Settings
from pegboard_core.model.prices import DOLLAR, LARGEST_FEE
from pegboard_core.model.record import Message, Record
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.engine.tables import RULE_SETS


def start_exchange(first: Sequenced) -> Exchange:
    """The exchange that a shard's first record describes. That record is still to be applied."""
    settings = first.event
    if not isinstance(settings, Settings):
        raise DamagedDayError(f"sequenced: the log of shard {first.shard} has lost its settings")
    if (
        settings.rules not in RULE_SETS
        or min(settings.seal_every, settings.shards) < 1
        or not _are_in_bounds(settings.fees)
    ):
        raise DamagedDayError(f"sequenced: this version cannot match under {settings}")
    return Exchange(settings, first.shard)


def _are_in_bounds(fees: Fees) -> bool:
    rates = [fees.remove, fees.add_hidden, fees.add_displayed, fees.opening, fees.retail]
    return all(abs(rate) <= LARGEST_FEE for rate in [*rates, fees.sub_dollar * DOLLAR])


def replay(log: Iterable[Message], at: int | None = None, seq: int | None = None) -> list[Exchange]:
    """Each shard after its input `seq`, or at the time `at`, or else at the end of the log."""
    exchanges: dict[int, Exchange] = {}
    ended: set[int] = set()
    for record in log:
        assert isinstance(record, Sequenced)
        if (at is not None and record.time > at) or (seq is not None and record.seq > seq):
            continue
        if record.shard not in exchanges:
            exchanges[record.shard] = start_exchange(record)
        exchanges[record.shard].apply(record.seq, record.time, record.event)
        if isinstance(record.event, End):
            ended.add(record.shard)
    for shard, exchange in exchanges.items():
        if at is not None and shard not in ended:
            exchange.apply(exchange.context.writer.seq, at, Clock())
    return [exchanges[shard] for shard in sorted(exchanges)]


def under_rules(log: Iterable[Message], rules: str) -> Iterator[Record]:
    """The `history` that the same inputs would have had under another rule set."""
    exchanges: dict[int, Exchange] = {}
    for record in log:
        assert isinstance(record, Sequenced)
        exchange = exchanges.get(record.shard)
        if exchange is None:
            if isinstance(record.event, Settings):
                record.event.rules = rules
            exchange = exchanges[record.shard] = start_exchange(record)
        reports = exchange.apply(record.seq, record.time, record.event)
        early = 0
        while early < len(reports) and reports[early].time < record.time:
            yield reports[early]
            early += 1
        yield record
        yield from reports[early:]
