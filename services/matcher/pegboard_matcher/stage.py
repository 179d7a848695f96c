# Compiled by mypyc.
"""The matcher's stage for one shard: the log in, reports and seals out."""

from typing import final

from librt.strings import BytesWriter

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import End, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Stage
from pegboard_core.model.versions import FORMAT_VERSION
from pegboard_core.wire.binary import Source, write_boolean, write_bytes, write_long
from pegboard_core.wire.formats import format_of
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.replay import start_exchange
from pegboard_matcher.seals import SealChain


@final
class Matcher(Stage):
    def __init__(self) -> None:
        self.exchange: Exchange | None = None
        self.chain = SealChain(format_of(FORMAT_VERSION))
        self.seq = 0
        self.ended = False

    def handle(self, message: Message) -> list[Record]:
        if not isinstance(message, Sequenced):
            return []
        self._check_place(message)
        self.seq = message.seq
        self.ended = isinstance(message.event, End)
        if self.exchange is None:
            self.exchange = start_exchange(message)
            self.chain = SealChain(format_of(self.exchange.context.settings.format_version))
        sealing = self.ended or self.seq % self.exchange.context.settings.seal_every == 0
        reports = self.exchange.apply(message.seq, message.time, message.event, sealing)
        self.chain.add(message)
        records: list[Record] = []
        for report in reports:
            self.chain.add(report)
            records.append(report)
        if sealing:
            records.append(self.exchange.seal(self.chain.seal(), self.ended))
        return records

    def dump(self) -> bytes | None:
        if self.exchange is None:
            return None
        out = BytesWriter()
        write_long(out, self.seq)
        write_boolean(out, self.ended)
        write_bytes(out, self.chain.unsealed())
        write_bytes(out, snapshot.dump(self.exchange))
        return out.getvalue()

    def restore(self, state: bytes, settings: Settings) -> None:
        source = Source(state)
        self.seq = source.long()
        self.ended = source.boolean()
        self.chain = SealChain(format_of(settings.format_version), source.raw())
        self.exchange = snapshot.restore(source.raw(), settings)

    def _check_place(self, record: Sequenced) -> None:
        if record.seq != self.seq + 1:
            fault = "a repeat" if record.seq <= self.seq else "a gap"
            problem = f"has {fault}: seq {record.seq} stands where {self.seq + 1} should"
        elif self.ended:
            problem = f"goes on after its end, at seq {record.seq}"
        elif self.exchange is not None and record.time < self.exchange.context.writer.time:
            problem = f"goes back in time at seq {record.seq}"
        else:
            return
        raise DamagedDayError(f"sequenced: the log of shard {record.shard} {problem}")
