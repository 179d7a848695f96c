# Compiled by mypyc.
"""How far the sequencer has come, by its own log alone."""

import json
from collections.abc import Sequence
from typing import final

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import DeadLetter, End, Sequenced
from pegboard_core.model.record import Message


@final
class Progress:
    """An order that was in the speed bump is not in the log, so a new leader reads it again."""

    def __init__(self, shards: int) -> None:
        self.last_seq = [0] * shards
        self.last_time = [0] * shards
        self.shards_ended = 0
        # For each inbound topic, the offset after the last record sequenced, or set aside.
        self.sequenced: dict[str, int] = {}
        self.set_aside: dict[str, int] = {}

    def start(self, shards: int) -> None:
        """Another process has started the day, with this many shards."""
        self.last_seq = [0] * shards
        self.last_time = [0] * shards

    def note(self, records: Sequence[Message]) -> None:
        for record in records:
            if isinstance(record, Sequenced):
                self._note_input(record)
            elif isinstance(record, DeadLetter):
                self.set_aside[record.source] = record.offset + 1

    def _note_input(self, record: Sequenced) -> None:
        shard = record.shard
        if not 0 <= shard < len(self.last_seq):
            raise DamagedDayError(f"sequenced: seq {record.seq} is of no shard of the day")
        if record.seq != self.last_seq[shard] + 1:
            raise DamagedDayError(
                f"sequenced: in the log of shard {shard}, seq {record.seq} stands where"
                f" {self.last_seq[shard] + 1} should"
            )
        self.last_seq[shard] = record.seq
        self.last_time[shard] = record.time
        if record.source and record.position >= self.sequenced.get(record.source, 0):
            self.sequenced[record.source] = record.position + 1
        if isinstance(record.event, End):
            self.shards_ended += 1

    def dump(self) -> bytes:
        return json.dumps([self.last_seq, self.last_time, self.sequenced, self.set_aside]).encode()

    def restore(self, state: bytes) -> None:
        self.last_seq, self.last_time, self.sequenced, self.set_aside = json.loads(state)
