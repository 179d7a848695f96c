# Compiled by mypyc.
"""Reads a topic's blocks record by record, for a caller who needs the records' bytes too."""

from collections.abc import Iterator
from typing import final

from pegboard_core.model.record import Message, Record
from pegboard_core.wire.binary import Source
from pegboard_core.wire.container import Block
from pegboard_core.wire.formats import Format


@final
class Cursor:
    """A record that is stored as `day_format` encodes it keeps those bytes, so must not change."""

    def __init__(self, blocks: Iterator[Block], topic: str, day_format: Format) -> None:
        self._blocks = blocks
        self._topic = topic
        self._format = day_format
        self._block: Block | None = None
        self._source = Source(b"")
        self._left = 0
        self._has_days_schema = False

    def __iter__(self) -> "Cursor":
        return self

    def __next__(self) -> Message:
        block = self._next_block()
        if block is None:
            raise StopIteration
        source = self._source
        start, source.is_as_we_write = source.position, self._has_days_schema
        try:
            record = block.decoder.read(source)
        except ValueError as error:
            raise block.damage(error) from None
        self._left -= 1
        if source.is_as_we_write and isinstance(record, Record):
            record.encoded = source.data[start : source.position]
            record.encoded_format = self._format.version
        return record

    def skip(self, encoded: bytes) -> bool:
        """Pass over the next record, undecoded, if it is stored as just these bytes.

        In one schema no record's bytes are the start of another's, so that record is the same.
        """
        if self._next_block() is None or not (self._has_days_schema and self._source.skip(encoded)):
            return False
        self._left -= 1
        return True

    def _next_block(self) -> Block | None:
        """The one that has the next record."""
        while self._left <= 0:
            if self._block is not None and not self._source.exhausted():
                raise self._block.damage(ValueError("bytes are left over after the last record"))
            block = self._block = next(self._blocks, None)
            if block is None:
                return None
            self._source, self._left = block.decoder.source(block.data), block.count
            schema = block.format.fingerprints[self._topic]
            self._has_days_schema = schema == self._format.fingerprints.get(self._topic)
        return self._block
