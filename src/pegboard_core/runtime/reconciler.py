# Compiled by mypyc.
"""Compares a stage's records with those already published, so that none is published twice."""

from collections import deque
from collections.abc import Sequence
from typing import Final, final

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import DeadLetter, Meta, OrderReport, OrderStatus, Report, Seal
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Stage
from pegboard_core.wire.formats import Format

# One quote can slide every order, so a batch of inputs may give more than would fit in memory.
_MOST_MADE: Final = 50_000


@final
class Reconciler:
    """In each topic, either the stage is ahead of what is published, or the reverse, or neither."""

    def __init__(self, stage: Stage, next_index: int, day_format: Format) -> None:
        self._format = day_format
        self._stage = stage
        self.next_index = next_index
        self._made: dict[str, list[Record]] = {}
        self._out: dict[str, deque[Record]] = {}

    def feed(self, entries: list[tuple[str, int, Message]]) -> int:
        """Input for the stage. It stops early if that gives a great deal, and says where."""
        records: list[Record] = []
        taken = 0
        for topic, _, message in entries:
            if len(records) >= _MOST_MADE:
                break
            self._stage.take(message, records)
            assert isinstance(message, Record)
            if message.index != self.next_index:
                raise DamagedDayError(
                    f"{topic}: index {message.index} of shard {message.shard}"
                    f" stands where {self.next_index} should"
                )
            self.next_index += 1
            taken += 1
        for record in records:
            waiting = self._made.get(record.topic())
            if waiting is None:
                self._made[record.topic()] = [record]
            else:
                waiting.append(record)
        self._settle()
        return taken

    def saw(self, entries: list[tuple[str, int, Message]]) -> None:
        """Records that are already published."""
        for topic, _, record in entries:
            assert isinstance(record, Record)
            if not (isinstance(record, Meta) and record.index == 0):  # the sequencer's header
                if topic not in self._out:
                    self._out[topic] = deque()
                self._out[topic].append(record)
        self._settle()

    def _settle(self) -> None:
        for topic in [topic for topic in self._out if topic in self._made]:
            made, out = self._made[topic], self._out[topic]
            count = min(len(made), len(out))
            for place in range(count):
                _check_same(self._format, made[place], out.popleft())
            del made[:count]
            if not made:
                del self._made[topic]
            if not out:
                del self._out[topic]

    def has_unpublished(self) -> bool:
        return bool(self._made)

    def unexplained(self) -> Record | None:
        """A record that is published, and that the input so far has not given."""
        for out in self._out.values():
            return out[0]
        return None

    def take(self) -> dict[str, list[Record]]:
        made, self._made = self._made, {}
        return made


def _check_same(day_format: Format, made: Record, out: Record) -> None:
    if day_format.encode(made) != day_format.encode(out):
        is_seal = isinstance(out, Report) and isinstance(out.body, Seal)
        raise DamagedDayError(
            f"{out.topic()}: the replay of shard {out.shard} gives another"
            f" {'seal' if is_seal else 'record'} than the one published at index {out.index},"
            f" seq {out.seq}; the day has been changed, or another version matched it"
        )


def reject_reasons(records: Sequence[Message]) -> list[str]:
    reasons = []
    for record in records:
        if isinstance(record, Report):
            body = record.body
            if isinstance(body, OrderReport) and body.status is OrderStatus.REJECTED:
                reasons.append(body.reason)
        elif isinstance(record, DeadLetter):
            reasons.append("dead_letter")
    return reasons
