# Compiled by mypyc.
"""Writes records to a folder's open files."""

import os
from collections.abc import Callable
from typing import BinaryIO, final

from pegboard_core.model import topics
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sink
from pegboard_core.wire.container import ContainerWriter
from pegboard_core.wire.formats import Format


@final
class TopicFiles(Sink):
    def __init__(self, open_file: Callable[[str], BinaryIO], day_format: Format) -> None:
        self._open_file = open_file
        self._format = day_format
        self.writers: dict[str, ContainerWriter] = {}
        for topic in day_format.topics:
            if topic in topics.OUTPUT:
                self.start(topic)

    def start(self, topic: str) -> ContainerWriter:
        """Make a topic's file, which then exists even if it gets no record."""
        writer = self.writers[topic] = ContainerWriter(self._open_file(topic), self._format, topic)
        return writer

    def put(self, topic: str, message: Message) -> None:
        """Write to any topic, also one that only a live day has."""
        (self.writers.get(topic) or self.start(topic)).write(message)

    def write(self, records: list[Record]) -> None:
        for record in records:
            self.put(record.topic(), record)

    def sync(self) -> None:
        for writer in self.writers.values():
            writer.end_block()
            writer.file.flush()
            os.fsync(writer.file.fileno())
