# Compiled by mypyc.
"""Records to Kafka messages and back, in Avro's single-object encoding."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Final, final

from librt.strings import BytesWriter

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import (
    DeadLetter,
    OrderMessage,
    Report,
    Sequenced,
    SipMessage,
    SnapshotChunk,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.wire import codec
from pegboard_core.wire.binary import Source
from pegboard_core.wire.records import Decoder
from pegboard_core.wire.schemas import Schema, fingerprint, schema_of, schema_text

# Each record of `meta` carries its own schema in this Kafka header: a reader must start somewhere.
SCHEMA_HEADER: Final = "avro.schema"
_MARKER: Final = b"\xc3\x01"
_PREFIX_SIZE: Final = 10
_PAYLOAD_KEPT: Final = 4096
# Reports echo an input's text, and one that outgrew a Kafka record would stop the day.
_LARGEST_INPUT: Final = 1 << 16


@cache
def our_fingerprint(topic: str) -> str:
    return fingerprint(schema_of(topic))


def _prefix(topic: str) -> bytes:
    return _MARKER + bytes.fromhex(our_fingerprint(topic))


def produce_all(producer: Any, name: str, topic: str, records: Sequence[Message]) -> None:
    """Queue the records of a topic whose full name is `name`."""
    prefix, produce = _prefix(topic), producer.produce
    headers = [(SCHEMA_HEADER, schema_text(topic))] if topic == "meta" else None
    out = BytesWriter()
    out.write(prefix)
    for record in records:
        out.truncate(_PREFIX_SIZE)
        codec.write(out, record)
        value, key, partition = out.getvalue(), _symbol(record), _partition(record)
        while True:
            try:
                if headers is None:
                    produce(name, value, key, partition)
                else:
                    produce(name, value, key, partition, headers=headers)
                break
            except BufferError:
                producer.poll(0.01)


def _partition(record: Message) -> int:
    if isinstance(record, Record):
        return record.shard
    return record.shard if isinstance(record, SnapshotChunk) else 0


def _symbol(record: Message) -> object:
    about: object = record
    if isinstance(record, Report):
        about = record.body
    elif isinstance(record, (Sequenced, OrderMessage, SipMessage)):
        about = record.event
    return getattr(about, "symbol", None) or None


@final
class Lane:
    """One partition that is being read: how far, and how to decode it."""

    def __init__(
        self, topic: str, place: str, start: int, look_up: Callable[[str], Schema | None]
    ) -> None:
        self.topic = topic
        self.position = start
        # Whether the broker has said, since the last record, that it has no more.
        self.is_drained = False
        self._place = place
        self._look_up = look_up
        self._prefix = _prefix(topic)
        self._is_inbound = topic in topics.INBOUND
        self._decoders: dict[bytes, Decoder] = {}

    def read(self, message: Any) -> tuple[str, int, Message]:
        offset: int = message.offset()
        value: bytes = message.value() or b""
        self.position, self.is_drained = offset + 1, False
        try:
            if self._is_inbound and len(value) > _LARGEST_INPUT:
                raise ValueError(f"it has {len(value):,} bytes; the most is {_LARGEST_INPUT:,}")
            record = self._decode(value, message)
        except ValueError as error:
            if not self._is_inbound:
                raise DamagedDayError(
                    f"{self._place}: the record at offset {offset:,} of partition"
                    f" {message.partition()} is corrupt: {error}"
                ) from None
            record = DeadLetter(0, self.topic, offset, str(error), value[:_PAYLOAD_KEPT].hex())
        return self.topic, offset, record

    def _decode(self, value: bytes, message: Any) -> Message:
        if not value.startswith(self._prefix):
            return self._decoder(value[:_PREFIX_SIZE], message).decode(value[_PREFIX_SIZE:])[0]
        source = Source(value, _PREFIX_SIZE)
        try:
            record = codec.read(source, self.topic)
        except IndexError:
            raise ValueError("a record runs past the end") from None
        if not source.exhausted():
            raise ValueError("bytes are left over after the record")
        return record

    def _decoder(self, prefix: bytes, message: Any) -> Decoder:
        """For another version's schema."""
        if len(prefix) < _PREFIX_SIZE or not prefix.startswith(_MARKER):
            raise ValueError("it is not in Avro's single-object encoding, which starts with C3 01")
        if prefix not in self._decoders:
            wanted = prefix[len(_MARKER) :].hex()
            if self.topic == "meta":
                text = dict(message.headers() or ()).get(SCHEMA_HEADER)
                schema = json.loads(text) if text else None
            else:
                schema = self._look_up(wanted)
            if schema is None:
                raise ValueError(f"its schema, {wanted}, is not the day's for {self.topic}")
            try:
                self._decoders[prefix] = Decoder(self.topic, schema)
            except Exception as error:  # fastavro raises many kinds on a bad schema
                raise ValueError(f"its schema cannot be read: {error!r}") from None
        return self._decoders[prefix]


def read_all(
    messages: list[Any], lanes: dict[str, dict[int, Lane]], on_event: Callable[[Any], None]
) -> list[tuple[str, int, Message]]:
    entries = []
    for message in messages:
        if message.error() is None:
            entries.append(lanes[message.topic()][message.partition()].read(message))
        else:
            on_event(message)
    return entries
