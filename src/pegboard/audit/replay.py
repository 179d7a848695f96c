# Compiled by mypyc.
"""Replays a day's log through fresh stages, and compares every topic with what they give."""

from collections import deque
from collections.abc import Iterator
from typing import final

from pegboard.errors import DamagedDayError
from pegboard.record import Message, Record
from pegboard.stage import Sink


@final
class StoredTopic:
    """A topic's records, shard by shard, however the shards are interleaved."""

    def __init__(self, place: str, records: Iterator[Message]) -> None:
        self.place = place
        self.matched = 0
        self._records = records
        self._waiting: dict[int, deque[Record]] = {}

    def next_of(self, shard: int) -> Record | None:
        waiting = self._waiting.get(shard)
        if waiting:
            return waiting.popleft()
        for record in self._records:
            assert isinstance(record, Record)
            if record.shard == shard:
                return record
            self._waiting.setdefault(record.shard, deque()).append(record)
        return None

    def leftover(self) -> Record | None:
        for waiting in self._waiting.values():
            if waiting:
                return waiting[0]
        record = next(self._records, None)
        return record if isinstance(record, Record) else None


@final
class Comparison(Sink):
    """Raises at the first record of a replay that the day does not hold."""

    def __init__(self, topics: dict[str, StoredTopic]) -> None:
        self.topics = topics

    def write(self, record: Record) -> None:
        topic = self.topics[record.topic()]
        stored = topic.next_of(record.shard)
        if stored is None:
            raise DamagedDayError(f"{_place(topic, record)} is missing")
        if stored != record:
            raise DamagedDayError(f"{_place(topic, record)} differs: {_difference(stored, record)}")
        topic.matched += 1

    def finish(self) -> None:
        for topic in self.topics.values():
            extra = topic.leftover()
            if extra is not None:
                raise DamagedDayError(f"{_place(topic, extra)} is not what the log gives")


def _place(topic: StoredTopic, record: Record) -> str:
    return f"{topic.place}: index {record.index} of shard {record.shard} (seq {record.seq})"


def _difference(stored: Message, replayed: Message) -> str:
    if type(stored) is not type(replayed):
        return f"it is a {type(stored).__name__}, and the log gives a {type(replayed).__name__}"
    for name, ours, theirs in zip(stored.FIELDS, stored.values(), replayed.values(), strict=True):
        if ours != theirs:
            if isinstance(ours, Message) and isinstance(theirs, Message):
                return _difference(ours, theirs)
            return f"{name} is {ours}, and the log gives {theirs}"
    return ""
