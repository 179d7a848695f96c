# Compiled by mypyc.
"""Records to Kafka messages and back, in Avro's single-object encoding or Confluent's framing.

A day has one framing for its whole life. If its outbound topics have Confluent's, the record that
holds the day's header also holds their schemas' ids, so only its writer needs the registry.
"""

import json
import sys
from collections.abc import Callable, Sequence
from typing import Any, Final, final

from librt.strings import BytesWriter

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import (
    DeadLetter,
    Header,
    Meta,
    OrderMessage,
    Report,
    Sequenced,
    SipMessage,
    SnapshotChunk,
    WriterSchema,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.scanning import has_at
from pegboard_core.model.times import MILLISECOND
from pegboard_core.store.live import UnavailableError
from pegboard_core.wire.formats import Format, first_format_with
from pegboard_core.wire.records import Decoder, decoder_for

# Each record of `meta` carries its own schema in this Kafka header, since `meta` lists the others.
SCHEMA_HEADER: Final = "avro.schema"
# A JSON object from topic to id, in a Kafka header beside the day's header.
_IDS_HEADER: Final = "schema.ids"
_MARKER: Final = b"\xc3\x01"
_PREFIX_SIZE: Final = 10
_PAYLOAD_KEPT: Final = 4096
# Reports echo an input's text, and one that outgrew a Kafka record would stop the day.
_LARGEST_INPUT: Final = 1 << 16
# The kind of timestamp that the broker sets. The other kind is the producer's own word.
_LOG_APPEND_TIME: Final = 2


@final
class Framing:
    """One day's framing, as its readers and writers share it."""

    def __init__(self, day_header: Callable[[], Header | None]) -> None:
        self.day_header = day_header
        # The ids that came with the header that was last read.
        self.ids: dict[str, int] = {}
        # And those for the header, should it be this process that starts the day.
        self.proposed_ids: dict[str, int] = {}

    def id_to_read(self, topic: str) -> int | None:
        """None for the single-object encoding."""
        if topic not in topics.MARKET_DATA or self.day_header() is None:
            return None
        return self.ids.get(topic)

    def id_to_write(self, topic: str) -> int | None:
        # A transaction reaches its partitions one by one, so the log may be seen before the header.
        if topic in topics.MARKET_DATA and self.day_header() is None:
            raise UnavailableError(f"{topic}: has no framing until the day has a header")
        return self.id_to_read(topic)

    def headers(self, day_format: Format, facts: Sequence[Message]) -> list[tuple[str, str]]:
        """The Kafka headers of some records of `meta`."""
        headers = [(SCHEMA_HEADER, day_format.schema_text("meta"))]
        if self.proposed_ids and any(_is_header(fact) for fact in facts):
            headers.append((_IDS_HEADER, json.dumps(self.proposed_ids)))
        return headers

    def note_ids(self, message: Any) -> None:
        """Of the Kafka message that holds the day's header."""
        ids = json.loads(dict(message.headers() or ()).get(_IDS_HEADER) or "{}")
        if not isinstance(ids, dict) or not all(is_schema_id(one) for one in ids.values()):
            raise ValueError(f"its {_IDS_HEADER} is not an id for each topic")
        self.ids = ids


def is_schema_id(value: object) -> bool:
    return isinstance(value, int) and 0 <= value < 1 << 31


def _is_header(record: Message) -> bool:
    return isinstance(record, Meta) and isinstance(record.body, Header)


def _confluent_prefix(schema_id: int) -> bytes:
    return b"\x00" + schema_id.to_bytes(4, "big")


def frame_all(
    day_format: Format, topic: str, records: Sequence[Message], schema_id: int | None = None
) -> list[bytes]:
    """The Kafka value of each record; with a `schema_id`, in Confluent's framing."""
    day_format.require(topic)
    if schema_id is None:
        prefix = _MARKER + bytes.fromhex(day_format.fingerprints[topic])
    else:
        prefix = _confluent_prefix(schema_id)
    out = BytesWriter()
    out.write(prefix)
    values = []
    for record in records:
        out.truncate(len(prefix))
        day_format.write(out, record)
        values.append(out.getvalue())
    return values


def payload_of(day_format: Format, message: OrderMessage) -> str:
    """What a dead letter keeps of a request that could be read."""
    return frame_all(day_format, "orders", [message])[0][:_PAYLOAD_KEPT].hex()


def produce_all(
    producer: Any,
    name: str,
    records: Sequence[Message],
    values: list[bytes],
    headers: list[tuple[str, str]] | None,
) -> None:
    """Queue framed records for the topic whose full name is `name`."""
    produce = producer.produce
    for number, record in enumerate(records):
        value, key, partition = values[number], _symbol(record), _partition(record)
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

    def __init__(self, topic: str, key: str, place: str, start: int, framing: Framing) -> None:
        """`key` is its name in `Positions`."""
        self.topic = topic
        self._key = key
        self.position = start
        # Records from this offset on are passed over.
        self.end = sys.maxsize
        self._place = place
        self._framing = framing
        self._is_meta = topic == "meta"
        self._is_inbound = topic in topics.INBOUND
        # Partitions have no order among themselves, so inputs are taken only from the first.
        self.is_stray = self._is_inbound and key != topic
        self._decoders: dict[bytes, Decoder] = {}
        # Those of the latest record.
        self._prefix = b""
        self._decoder: Decoder | None = None

    def read(self, message: Any) -> tuple[str, int, Message]:
        offset: int = message.offset()
        value: bytes = message.value() or b""
        self.position = offset + 1
        try:
            if self.is_stray:
                raise ValueError(
                    f"it is on partition {message.partition()} of {self.topic}, and only partition"
                    " 0 is sequenced: have its producer name partition 0, and send it again"
                )
            if self._is_inbound and len(value) > _LARGEST_INPUT:
                raise ValueError(f"it has {len(value):,} bytes; the most is {_LARGEST_INPUT:,}")
            record = self._decode(value, message)
            if self._is_meta and _is_header(record):
                self._framing.note_ids(message)
        except ValueError as error:
            if not self._is_inbound:
                raise DamagedDayError(
                    f"{self._place}: the record at offset {offset:,} of partition"
                    f" {message.partition()} is corrupt: {error}"
                ) from None
            record = DeadLetter(0, self._key, offset, str(error), value[:_PAYLOAD_KEPT].hex())
        return self.topic, offset, record

    def _decode(self, value: bytes, message: Any) -> Message:
        if self._decoder is None or not has_at(value, 0, self._prefix):
            size, fingerprint = self._unframe(value)
            prefix = value[:size]
            if prefix not in self._decoders:
                self._decoders[prefix] = self._new_decoder(fingerprint, message)
            self._prefix, self._decoder = prefix, self._decoders[prefix]
        return self._decoder.decode(value, len(self._prefix))

    def _unframe(self, value: bytes) -> tuple[int, str]:
        """The size of its prefix, and its schema's fingerprint. It must have the day's framing."""
        schema_id = self._framing.id_to_read(self.topic)
        if schema_id is None:
            if len(value) < _PREFIX_SIZE or not value.startswith(_MARKER):
                raise ValueError(
                    "it is not in Avro's single-object encoding, which starts with C3 01"
                )
            return _PREFIX_SIZE, value[len(_MARKER) : _PREFIX_SIZE].hex()
        prefix = _confluent_prefix(schema_id)
        if not value.startswith(prefix):
            raise ValueError(f"it is not in Confluent's framing, with the day's id, {schema_id}")
        listed = self._listed_schemas()
        if not listed:
            raise ValueError("the day's header lists no schema for it")
        return len(prefix), listed[0].fingerprint

    def _new_decoder(self, fingerprint: str, message: Any) -> Decoder:
        known = first_format_with(self.topic, fingerprint)
        if known is not None:
            self._refuse_if_later(known.version)
            return Decoder(self.topic, known)
        schema = self._foreign_schema(fingerprint, message)
        if not schema:
            raise ValueError(f"its schema, {fingerprint}, is not the day's for {self.topic}")
        return decoder_for(self.topic, schema)

    def _refuse_if_later(self, version: int) -> None:
        """Input in a later format than the day's is a dead letter, even if its values would fit.

        The release that started the day may not know that format, and every release must agree
        on which inputs the log should have.
        """
        header = self._framing.day_header() if self._is_inbound and version > 1 else None
        if header is not None and version > header.format_version:
            raise ValueError(f"it has format {version}, and the day has {header.format_version}")

    def _foreign_schema(self, fingerprint: str, message: Any) -> bytes | None:
        if self.topic == "meta":
            schema: bytes | None = dict(message.headers() or ()).get(SCHEMA_HEADER)
            return schema
        for listed in self._listed_schemas():
            if listed.fingerprint == fingerprint:
                return listed.schema.encode()
        return None

    def _listed_schemas(self) -> list[WriterSchema]:
        header = self._framing.day_header()
        return [] if header is None else [one for one in header.schemas if one.topic == self.topic]


def read_all(
    messages: list[Any],
    lanes: dict[str, dict[int, Lane]],
    on_event: Callable[[Any], None],
    stamps: list[int] | None,
) -> list[tuple[str, int, Message]]:
    """If there is a list of `stamps`, each entry's is added to it."""
    entries = []
    for message in messages:
        if message.error() is None:
            lane = lanes[message.topic()][message.partition()]
            entry = lane.read(message)
            if entry[1] < lane.end:
                entries.append(entry)
                if stamps is not None:
                    kind, time = message.timestamp()
                    stamps.append(time * MILLISECOND if kind == _LOG_APPEND_TIME else 0)
        else:
            on_event(message)
    return entries
