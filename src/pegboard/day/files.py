# Compiled by mypyc.
"""Writes records to a folder's open files."""

import os
from typing import BinaryIO, final

from pegboard.record import Record
from pegboard.stage import Sink
from pegboard.wire.container import ContainerWriter, header


@final
class TopicFiles(Sink):
    def __init__(self, files: dict[str, BinaryIO]) -> None:
        self.writers = {topic: ContainerWriter(file, topic) for topic, file in files.items()}
        for topic, file in files.items():
            if file.tell() == 0:
                file.write(header(topic))

    def write(self, record: Record) -> None:
        self.writers[record.topic()].write(record)

    def sync(self) -> None:
        for writer in self.writers.values():
            writer.end_block()
            writer.file.flush()
            os.fsync(writer.file.fileno())
