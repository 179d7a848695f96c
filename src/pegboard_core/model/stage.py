# Compiled by mypyc.
"""Stages, and the runner that drives them. A stage does no I/O, so it runs over any kind of day."""

from collections.abc import Callable, Iterable
from typing import final

from mypy_extensions import mypyc_attr

from pegboard_core.model.messages import Event
from pegboard_core.model.record import Message, Record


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


@mypyc_attr(allow_interpreted_subclasses=True)
class Stage:
    """Takes one message and gives back records, as a function of its earlier messages alone."""

    def handle(self, message: Message) -> list[Record]:
        """A message that is not of this stage's input topic gives nothing."""
        raise NotImplementedError


@final
class Sharded(Stage):
    """One stage for each shard, made when that shard's first record comes."""

    def __init__(self, make: Callable[[], Stage]) -> None:
        self._make = make
        self.stages: dict[int, Stage] = {}

    def handle(self, message: Message) -> list[Record]:
        if not isinstance(message, Record):
            return []
        stage = self.stages.get(message.shard)
        if stage is None:
            stage = self.stages[message.shard] = self._make()
        return stage.handle(message)


@mypyc_attr(allow_interpreted_subclasses=True)
class Sink:
    """Where a runner puts records: a day, or something that checks or counts them."""

    def write(self, record: Record) -> None:
        raise NotImplementedError


@final
class Runner:
    """Feeds each stage's records to the sink, and to the next stage."""

    def __init__(self, stages: list[Stage], sink: Sink) -> None:
        self._stages = stages
        self._sink = sink

    def feed(self, message: Message, first_stage: int = 0) -> None:
        has_next = first_stage + 1 < len(self._stages)
        for record in self._stages[first_stage].handle(message):
            self._sink.write(record)
            if has_next:
                self.feed(record, first_stage + 1)

    def run(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.feed(message)
