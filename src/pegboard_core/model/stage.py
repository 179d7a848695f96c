# Compiled by mypyc.
"""Stages, and where their records go. A stage does no I/O, so it runs over any kind of day."""

from collections.abc import Callable
from typing import Generic, TypeVar, final

from mypy_extensions import mypyc_attr

from pegboard_core.model.messages import Event
from pegboard_core.model.record import Message, Record

Value = TypeVar("Value")


@final
@mypyc_attr(acyclic=True)
class Arrival(Message):
    """An input as it reaches the sequencer."""

    FIELDS = ("event", "time", "sent_time", "source", "position")

    def __init__(self, event: Event, time: int, sent_time: int, source: str, position: int) -> None:
        self.event = event
        self.time = time
        self.sent_time = sent_time
        self.source = source
        self.position = position

    def is_carried(self) -> bool:
        """Whether it is from before `--from`, and stands for the market as it was then."""
        return self.sent_time < self.time


@mypyc_attr(allow_interpreted_subclasses=True)
class Stage:
    """Takes one message and gives back records, as a function of its earlier messages alone."""

    def take(self, message: Message, records: list[Record]) -> None:
        """Append what it gives. A message that is not of this stage's input topic gives nothing."""
        raise NotImplementedError

    def handle(self, message: Message) -> list[Record]:
        records: list[Record] = []
        self.take(message, records)
        return records

    def process(self, batch: list[Record]) -> list[Record]:
        """The same records as `handle` gives, wherever the batches are cut."""
        records: list[Record] = []
        for message in batch:
            self.take(message, records)
        return records


@final
class PerShard(Generic[Value]):
    """A value for each shard. The latest is kept at hand, since most days have only one."""

    def __init__(self) -> None:
        self.all: dict[int, Value] = {}
        self._shard = 0
        self._latest: Value | None = None

    def get(self, shard: int) -> Value | None:
        if shard != self._shard:
            self._shard, self._latest = shard, self.all.get(shard)
        return self._latest

    def set(self, shard: int, value: Value) -> Value:
        self._shard = shard
        self._latest = self.all[shard] = value
        return value


@final
class Sharded(Stage):
    """One stage for each shard, made when that shard's first record comes."""

    def __init__(self, make: Callable[[], Stage]) -> None:
        self._make = make
        self._stages: PerShard[Stage] = PerShard()

    def take(self, message: Message, records: list[Record]) -> None:
        if isinstance(message, Record):
            stage = self._stages.get(message.shard)
            if stage is None:
                stage = self._stages.set(message.shard, self._make())
            stage.take(message, records)


@mypyc_attr(allow_interpreted_subclasses=True)
class Sink:
    """Where records go: a day, or something that checks or counts them."""

    def write(self, records: list[Record]) -> None:
        """A batch may be of several topics. Each topic's records come in their order."""
        raise NotImplementedError
