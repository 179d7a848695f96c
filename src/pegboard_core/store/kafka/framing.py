# Compiled by mypyc.
"""Records to Kafka messages and back, in Avro's single-object encoding."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, Final, final

from librt.strings import BytesWriter

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import (
    DeadLetter,
    Header,
    OrderMessage,
    Report,
    Sequenced,
    SipMessage,
    SnapshotChunk,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.times import MILLISECOND
from pegboard_core.wire.formats import Format, first_format_with
from pegboard_core.wire.records import Decoder, decoder_for

# Each record of `meta` carries its own schema in this Kafka header, since `meta` lists the others.
SCHEMA_HEADER: Final = "avro.schema"
_MARKER: Final = b"\xc3\x01"
_PREFIX_SIZE: Final = 10
_PAYLOAD_KEPT: Final = 4096
# Reports echo an input's text, and one that outgrew a Kafka record would stop the day.
_LARGEST_INPUT: Final = 1 << 16
# The kind of timestamp that the broker sets. The other kind is the producer's own word.
_LOG_APPEND_TIME: Final = 2


def frame_all(day_format: Format, topic: str, records: Sequence[Message]) -> list[bytes]:
    """The Kafka value of each record."""
    day_format.require(topic)
    out = BytesWriter()
    out.write(_MARKER + bytes.fromhex(day_format.fingerprints[topic]))
    values = []
    for record in records:
        out.truncate(_PREFIX_SIZE)
        day_format.write(out, record)
        values.append(out.getvalue())
    return values


def payload_of(day_format: Format, message: OrderMessage) -> str:
    """What a dead letter keeps of a request that could be read."""
    return frame_all(day_format, "orders", [message])[0][:_PAYLOAD_KEPT].hex()


def produce_all(
    producer: Any, name: str, records: Sequence[Message], values: list[bytes], schema: str | None
) -> None:
    """Queue framed records for the topic whose full name is `name`."""
    produce = producer.produce
    headers = None if schema is None else [(SCHEMA_HEADER, schema)]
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

    def __init__(
        self,
        topic: str,
        key: str,
        place: str,
        start: int,
        day_header: Callable[[], Header | None],
    ) -> None:
        """`key` is its name in `Positions`."""
        self.topic = topic
        self._key = key
        self.position = start
        # Records from this offset on are passed over.
        self.end = sys.maxsize
        self._place = place
        self._day_header = day_header
        self._is_inbound = topic in topics.INBOUND
        # Partitions have no order among themselves, so inputs are taken only from the first.
        self.is_stray = self._is_inbound and key != topic
        self._decoders: dict[bytes, Decoder] = {}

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
        except ValueError as error:
            if not self._is_inbound:
                raise DamagedDayError(
                    f"{self._place}: the record at offset {offset:,} of partition"
                    f" {message.partition()} is corrupt: {error}"
                ) from None
            record = DeadLetter(0, self._key, offset, str(error), value[:_PAYLOAD_KEPT].hex())
        return self.topic, offset, record

    def _decode(self, value: bytes, message: Any) -> Message:
        prefix = value[:_PREFIX_SIZE]
        decoder = self._decoders.get(prefix)
        if decoder is None:
            decoder = self._decoders[prefix] = self._new_decoder(prefix, message)
        return decoder.decode(value, _PREFIX_SIZE)

    def _new_decoder(self, prefix: bytes, message: Any) -> Decoder:
        if len(prefix) < _PREFIX_SIZE or not prefix.startswith(_MARKER):
            raise ValueError("it is not in Avro's single-object encoding, which starts with C3 01")
        fingerprint = prefix[len(_MARKER) :].hex()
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
        header = self._day_header() if self._is_inbound and version > 1 else None
        if header is not None and version > header.format_version:
            raise ValueError(f"it has format {version}, and the day has {header.format_version}")

    def _foreign_schema(self, fingerprint: str, message: Any) -> bytes | None:
        if self.topic == "meta":
            schema: bytes | None = dict(message.headers() or ()).get(SCHEMA_HEADER)
            return schema
        header = self._day_header()
        for listed in [] if header is None else header.schemas:
            if listed.topic == self.topic and listed.fingerprint == fingerprint:
                return listed.schema.encode()
        return None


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
