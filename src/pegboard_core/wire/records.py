# Compiled by mypyc.
"""Records to bytes and back, whichever version of the schema wrote them."""

import io
from typing import Any, final

from librt.strings import BytesWriter

from pegboard_core.model.record import Message
from pegboard_core.wire import codec
from pegboard_core.wire.binary import Source
from pegboard_core.wire.schemas import Schema, fingerprint, schema_of


def encode(message: Message) -> bytes:
    out = BytesWriter()
    codec.write(out, message)
    return out.getvalue()


@final
class Decoder:
    """Reads a topic's records. fastavro resolves those of any schema but our own."""

    def __init__(self, topic: str, writer_schema: Schema | None = None) -> None:
        self._topic = topic
        self._resolve: tuple[Any, Any] | None = None
        ours = schema_of(topic)
        if writer_schema is not None and writer_schema != ours:
            from fastavro import parse_schema

            if fingerprint(writer_schema) != fingerprint(ours):
                self._resolve = parse_schema(writer_schema), parse_schema(ours)

    def decode(self, data: bytes, count: int = 1) -> list[Message]:
        """The `count` records that make up `data`. Raises ValueError if it is anything else."""
        return self.take(self.source(data, count), count, True)

    def source(self, data: bytes, count: int) -> Source:
        return Source(data if self._resolve is None else self._in_our_schema(data, count))

    def take(self, source: Source, count: int, are_last: bool) -> list[Message]:
        try:
            records = [codec.read(source, self._topic) for _ in range(count)]
        except IndexError:
            raise ValueError("a record runs past the end") from None
        if are_last and not source.exhausted():
            raise ValueError("bytes are left over after the last record")
        return records

    def _in_our_schema(self, data: bytes, count: int) -> bytes:
        from fastavro import schemaless_reader, schemaless_writer

        assert self._resolve is not None
        theirs, ours = self._resolve
        source, out = io.BytesIO(data), io.BytesIO()
        try:
            for _ in range(count):
                record = schemaless_reader(source, theirs, ours, return_record_name=True)
                schemaless_writer(out, ours, record)
        except Exception as error:  # fastavro raises many kinds on bad bytes
            raise ValueError(f"a record does not fit this version's schema: {error}") from None
        return out.getvalue() + source.read()
