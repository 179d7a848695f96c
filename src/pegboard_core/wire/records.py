# Compiled by mypyc.
"""Bytes to records, whichever schema wrote them."""

import io
import json
from typing import Any, final

from pegboard_core.model.record import Message
from pegboard_core.wire import by_format
from pegboard_core.wire.binary import RecentStrings, Source
from pegboard_core.wire.formats import CURRENT, FORMATS, Format, first_format_with
from pegboard_core.wire.schemas import Schema, fingerprint, schema_of


@final
class Decoder:
    """Reads a topic's records in one of our formats, or, slowly, in a `foreign` schema.

    One thread may use it.
    """

    def __init__(self, topic: str, written_as: Format, foreign: Schema | None = None) -> None:
        self.format = written_as
        self._topic = topic
        self._version = written_as.version
        self._recent = RecentStrings()
        self._resolve: tuple[Any, Any] | None = None
        if foreign is not None:
            from fastavro import parse_schema

            self._resolve = parse_schema(foreign), parse_schema(schema_of(topic, self._version))

    def decode(self, data: bytes, start: int = 0) -> Message:
        """The one record that `data` holds from `start`. Anything else raises ValueError."""
        if self._resolve is None:
            source = self.source(data, start)
        else:
            source = self.source(self.in_our_schema(data[start:], 1))
        record = self.read(source)
        if not source.exhausted():
            raise ValueError("bytes are left over after the record")
        return record

    def source(self, data: bytes, start: int = 0) -> Source:
        """Of records that are in `format`."""
        return Source(data, start, self._recent)

    def read(self, source: Source) -> Message:
        try:
            return by_format.read(self._version, source, self._topic)
        except IndexError:
            raise ValueError("a record runs past the end") from None

    def take(self, source: Source, count: int, are_last: bool) -> list[Message]:
        records = [self.read(source) for _ in range(count)]
        if are_last and not source.exhausted():
            raise ValueError("bytes are left over after the last record")
        return records

    def in_our_schema(self, data: bytes, count: int) -> bytes:
        if self._resolve is None:
            return data
        from fastavro import schemaless_reader, schemaless_writer

        theirs, ours = self._resolve
        source, out = io.BytesIO(data), io.BytesIO()
        try:
            for _ in range(count):
                record = schemaless_reader(source, theirs, ours, return_record_name=True)
                schemaless_writer(out, ours, record)
        except Exception as error:  # fastavro raises many kinds on bad bytes
            raise ValueError(f"a record does not fit this version's schema: {error}") from None
        return out.getvalue() + source.read()


def decoder_for(topic: str, writer_schema: bytes) -> Decoder:
    """For records written with a schema that is given as JSON. A bad one raises ValueError."""
    for ours in reversed(FORMATS):
        if topic in ours.topics and ours.schema_text(topic).encode() == writer_schema:
            return Decoder(topic, ours)
    try:
        schema = json.loads(writer_schema)
        known = first_format_with(topic, fingerprint(schema))
        return Decoder(topic, CURRENT, schema) if known is None else Decoder(topic, known)
    except Exception as error:  # fastavro raises many kinds on a bad schema
        raise ValueError(f"its schema cannot be read: {error!r}") from None
