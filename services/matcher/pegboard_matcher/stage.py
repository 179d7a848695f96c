# Compiled by mypyc.
"""The matcher's stage: the log in, reports and seals out."""

from typing import final

from librt.strings import BytesWriter

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import End, Fees, NewOrder, Replace, Sequenced, Settings
from pegboard_core.model.prices import DOLLAR, LARGEST_FEE
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import PerShard, Stage
from pegboard_core.model.times import MAX_STAMP
from pegboard_core.model.versions import require_known
from pegboard_core.wire.binary import Source, write_boolean, write_bytes, write_long
from pegboard_core.wire.formats import format_of
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.seals import SealChain


@final
class Matcher(Stage):
    """One shard. Without `seals` it gives only the engine's reports, and encodes nothing."""

    def __init__(self, seals: bool = True) -> None:
        self._seals = seals
        self._exchange: Exchange | None = None
        self._chain: SealChain | None = None
        self.seq = 0
        self.ended = False

    @property
    def exchange(self) -> Exchange:
        assert self._exchange is not None
        return self._exchange

    def start(self, first: Sequenced) -> Exchange:
        """Set up the exchange that a shard's first record describes, without applying that."""
        self._check_place(first)
        settings = _checked_settings(first)
        self._exchange = Exchange(settings, first.shard)
        self._chain = SealChain(format_of(settings.format_version)) if self._seals else None
        return self._exchange

    def take(self, message: Message, records: list[Record]) -> None:
        if not isinstance(message, Sequenced):
            return
        exchange = self.start(message) if self._exchange is None else self._exchange
        self._check_place(message)
        self.seq = message.seq
        self.ended = isinstance(message.event, End)
        chain = self._chain
        sealing = chain is not None and (
            self.ended or self.seq % exchange.context.settings.seal_every == 0
        )
        event = message.event
        if message.too_old and isinstance(event, (NewOrder, Replace)):
            reports = exchange.refuse_as_too_old(message.seq, message.time, event, sealing)
        else:
            reports = exchange.apply(message.seq, message.time, event, sealing)
        if chain is not None:
            chain.add_and_keep(message)
            for report in reports:
                chain.add_and_keep(report)
            if sealing:
                reports.append(exchange.seal(chain.seal(), self.ended))
        for report in reports:
            records.append(report)

    def dump(self) -> bytes | None:
        unsealed = b"" if self._chain is None else self._chain.unsealed()
        if self._exchange is None or unsealed is None:
            return None
        out = BytesWriter()
        write_long(out, self.seq)
        write_boolean(out, self.ended)
        write_bytes(out, unsealed)
        write_bytes(out, snapshot.dump(self._exchange))
        return out.getvalue()

    def restore(self, state: bytes, settings: Settings) -> None:
        require_known(settings)
        source = Source(state)
        self.seq = source.long()
        self.ended = source.boolean()
        unsealed = source.raw()
        if self._seals:
            self._chain = SealChain(format_of(settings.format_version), unsealed)
        self._exchange = snapshot.restore(source.raw(), settings)

    def _check_place(self, record: Sequenced) -> None:
        if record.seq != self.seq + 1:
            fault = "a repeat" if record.seq <= self.seq else "a gap"
            problem = f"has {fault}: seq {record.seq} stands where {self.seq + 1} should"
        elif self.ended:
            problem = f"goes on after its end, at seq {record.seq}"
        elif self._exchange is not None and record.time < self._exchange.context.writer.time:
            problem = f"goes back in time at seq {record.seq}"
        else:
            return
        raise DamagedDayError(f"sequenced: the log of shard {record.shard} {problem}")


@final
class Matchers(Stage):
    """Every shard of a day, each started by its first record."""

    def __init__(self, seals: bool = True) -> None:
        self._seals = seals
        self._matchers: PerShard[Matcher] = PerShard()
        self.by_shard = self._matchers.all

    def of(self, record: Sequenced) -> Matcher:
        matcher = self._matchers.get(record.shard)
        if matcher is None:
            matcher = Matcher(self._seals)
            matcher.start(record)
            self._matchers.set(record.shard, matcher)
        return matcher

    def started(self, shard: int) -> Matcher | None:
        return self._matchers.get(shard)

    def take(self, message: Message, records: list[Record]) -> None:
        if isinstance(message, Sequenced):
            self.of(message).take(message, records)

    def next_timer(self) -> int:
        """MAX_STAMP if none is set."""
        due = MAX_STAMP
        for shard in range(len(self.by_shard)):
            matcher = self._matchers.get(shard)
            assert matcher is not None
            due = min(due, matcher.exchange.context.timers.next_due)
        return due

    def dump(self) -> list[bytes]:
        return [self.by_shard[shard].dump() or b"" for shard in sorted(self.by_shard)]

    def restore(self, shards: list[bytes], settings: Settings) -> None:
        for shard, state in enumerate(shards):
            self._matchers.set(shard, Matcher(self._seals)).restore(state, settings)


def _checked_settings(first: Sequenced) -> Settings:
    settings = first.event
    if not isinstance(settings, Settings):
        raise DamagedDayError(f"sequenced: the log of shard {first.shard} has lost its settings")
    require_known(settings)
    if (
        min(settings.seal_every, settings.shards) < 1
        or not _are_in_bounds(settings.fees)
        or settings.collar == []
    ):
        raise DamagedDayError(f"sequenced: this version cannot match under {settings}")
    return settings


def _are_in_bounds(fees: Fees) -> bool:
    rates = [fees.remove, fees.add_hidden, fees.add_displayed, fees.opening, fees.retail]
    rates.append(fees.remove_displayed or 0)
    for fraction in (
        fees.sub_dollar,
        fees.sub_dollar_remove_displayed,
        fees.sub_dollar_add_displayed,
    ):
        rates.append((fraction or 0) * DOLLAR)
    return all(abs(rate) <= LARGEST_FEE for rate in rates)
