# Compiled by mypyc.
"""Hands each record to its topic's writer."""

import os
from collections.abc import Callable
from typing import BinaryIO, final

from pegboard_core.model import topics
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sink
from pegboard_core.wire.container import BlockWriter, ContainerWriter
from pegboard_core.wire.formats import Format


class TopicWriters(Sink):
    def __init__(self, writers: dict[str, BlockWriter]) -> None:
        self.writers = writers

    def write(self, records: list[Record]) -> None:
        if not records:
            return
        topic = records[0].topic()
        writer = self.writers[topic]
        for record in records:
            if record.topic() is not topic:
                topic = record.topic()
                writer = self.writers[topic]
            writer.write(record)

    def end_blocks(self) -> None:
        for writer in self.writers.values():
            writer.end_block()


@final
class TopicFiles(TopicWriters):
    """A folder's open files."""

    def __init__(self, open_file: Callable[[str], BinaryIO], day_format: Format) -> None:
        super().__init__({})
        self._open_file = open_file
        self._format = day_format
        self._files: list[BinaryIO] = []
        for topic in day_format.topics:
            if topic in topics.OUTPUT:
                self.start(topic)

    def start(self, topic: str) -> BlockWriter:
        """Make a topic's file, which then exists even if it gets no record."""
        self._files.append(self._open_file(topic))
        writer = self.writers[topic] = ContainerWriter(self._files[-1], self._format, topic)
        return writer

    def put(self, topic: str, message: Message) -> None:
        """Write to any topic, also one that only a live day has."""
        (self.writers.get(topic) or self.start(topic)).write(message)

    def sync(self) -> None:
        self.end_blocks()
        for file in self._files:
            file.flush()
            os.fsync(file.fileno())
