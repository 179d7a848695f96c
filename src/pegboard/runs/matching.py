# Compiled by mypyc.
"""A worker's half of a run: blocks of the log in, and blocks of all that follows from it out."""

from collections.abc import Iterator
from itertools import islice
from typing import final

from pegboard.downstream import BATCH, Downstream
from pegboard.runs.outcomes import Outcomes
from pegboard.workers import Channel
from pegboard_core.model import topics
from pegboard_core.model.record import Record
from pegboard_core.model.stage import Sink
from pegboard_core.store.files import TopicWriters
from pegboard_core.wire.container import Block, BlockWriter
from pegboard_core.wire.cursor import Cursor
from pegboard_core.wire.formats import CURRENT
from pegboard_core.wire.records import Decoder


@final
class _Sent(BlockWriter):
    def __init__(self, topic: str, parent: Channel) -> None:
        super().__init__(CURRENT)
        self._topic = topic
        self._parent = parent

    def put(self, count: int, data: bytes) -> None:
        self._parent.send((self._topic, count, data))


@final
class _Counted(Sink):
    def __init__(self, parent: Channel) -> None:
        self.outcomes = Outcomes(has_makers=False)
        self.writers = TopicWriters({topic: _Sent(topic, parent) for topic in topics.OUTPUT})

    def write(self, records: list[Record]) -> None:
        self.writers.write(records)
        for record in records:
            self.outcomes.count(record)


def match_log(parent: Channel) -> None:
    """The log ends with None. The last message back is the `Outcomes`."""
    sink = _Counted(parent)
    downstream = Downstream(sink)
    log = Cursor(_blocks_from(parent), "sequenced", CURRENT)
    while batch := list(islice(log, BATCH)):
        for record in batch:
            downstream.take(record)
    downstream.publish(None)
    sink.writers.end_blocks()
    parent.send(sink.outcomes)


def _blocks_from(parent: Channel) -> Iterator[Block]:
    decoder = Decoder("sequenced", CURRENT)
    for count, data in iter(parent.receive, None):
        yield Block(count, data, decoder, "the log")
