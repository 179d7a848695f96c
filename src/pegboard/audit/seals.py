# Compiled by mypyc.
"""Works out the hash chain from the stored log and reports, with no engine."""

from typing import final

from pegboard_core.model.messages import Report, Seal, Sequenced, Settings
from pegboard_core.model.record import Record
from pegboard_core.model.stage import PerShard
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.wire.formats import CURRENT, format_of
from pegboard_matcher.seals import SealChain


@final
class _Shard:
    def __init__(self) -> None:
        self.chain = SealChain(CURRENT)  # until the settings name the day's format
        self.seal_every = 0
        self.seq = 0
        self.sealed_seq = 0
        # A `history` gives a timer's reports before their input, and the chain has them after it.
        self.early: list[Report] = []


@final
class SealCheck:
    """Follows a `history`, up to the first seal that is wrong or missing."""

    def __init__(self) -> None:
        self.whole = 0
        self.broken = ""
        # By shard, if its latest seal that is right is a final one.
        self.final_hashes: dict[int, str] = {}
        self._shards: PerShard[_Shard] = PerShard()

    def see(self, record: Record) -> None:
        if not self.broken:
            try:
                self._see(record)
            except NotInFormatError as error:
                place = f"index {record.index} of shard {record.shard} in {record.topic()}"
                self.broken = f"{place} cannot have been sealed: {error}"

    def _see(self, record: Record) -> None:
        shard = self._shards.get(record.shard)
        if shard is None:
            shard = self._shards.set(record.shard, _Shard())
        if isinstance(record, Sequenced):
            self._input(shard, record)
        elif isinstance(record, Report):
            body = record.body
            if isinstance(body, Seal):
                self._seal(shard, record, body)
            elif record.seq > shard.seq:
                shard.early.append(record)
            else:
                shard.chain.add(record)

    def _input(self, shard: _Shard, record: Sequenced) -> None:
        event = record.event
        if isinstance(event, Settings):
            if not shard.seq:
                shard.chain = SealChain(format_of(event.format_version))
            shard.seal_every = event.seal_every
        elif shard.seq - shard.sealed_seq >= shard.seal_every > 0:
            self.broken = f"shard {record.shard} has no seal at seq {shard.seq}"
        shard.seq = record.seq
        shard.chain.add(record)
        if shard.early:
            for report in shard.early:
                shard.chain.add(report)
            shard.early.clear()

    def _seal(self, shard: _Shard, record: Report, seal: Seal) -> None:
        if shard.chain.seal() == seal.hash:
            self.whole += 1
            self.final_hashes.pop(record.shard, None)
            if seal.final:
                self.final_hashes[record.shard] = seal.hash
            shard.sealed_seq = shard.seq
        else:
            self.broken = (
                f"the seal at index {record.index} of shard {record.shard} in reports is not the"
                f" hash of sequenced and reports from seq {shard.sealed_seq + 1} to {record.seq}"
            )
