# Compiled by mypyc.
"""Writes records to a folder's open files."""

import os
from collections.abc import Callable
from typing import BinaryIO, final

from pegboard_core.model import topics
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sink
from pegboard_core.wire.container import ContainerWriter, header


@final
class TopicFiles(Sink):
    def __init__(self, open_file: Callable[[str], BinaryIO]) -> None:
        self._open_file = open_file
        self.writers: dict[str, ContainerWriter] = {}
        for topic in topics.OUTPUT:
            self._start(topic)

    def _start(self, topic: str) -> ContainerWriter:
        file = self._open_file(topic)
        file.write(header(topic))
        writer = self.writers[topic] = ContainerWriter(file, topic)
        return writer

    def put(self, topic: str, message: Message) -> None:
        """Write to any topic, also one that only a live day has."""
        (self.writers.get(topic) or self._start(topic)).write(message)

    def write(self, records: list[Record]) -> None:
        for record in records:
            self.writers[record.topic()].write(record)

    def sync(self) -> None:
        for writer in self.writers.values():
            writer.end_block()
            writer.file.flush()
            os.fsync(writer.file.fileno())
