# Compiled by mypyc.
"""The formats of a day: one set of topics and schemas for each version, and its encoding."""

from typing import Final, final

from librt.strings import BytesWriter

from pegboard_core.model import topics
from pegboard_core.model.messages import Closing, Meta, WriterSchema
from pegboard_core.model.record import Message, Record
from pegboard_core.model.versions import FORMAT_VERSION, NotInFormatError, require_known_format
from pegboard_core.wire import by_format
from pegboard_core.wire.schemas import schema_text


@final
class Format:
    def __init__(self, version: int) -> None:
        self.version = version
        self.fingerprints = by_format.FINGERPRINTS[version]
        self.topics = [topic for topic in topics.ALL if topic in self.fingerprints]

    def schema_text(self, topic: str) -> str:
        return schema_text(topic, self.version)

    def schemas(self) -> list[WriterSchema]:
        """As a day's header lists them."""
        return [WriterSchema(t, self.fingerprints[t], self.schema_text(t)) for t in self.topics]

    def require(self, topic: str) -> None:
        if topic not in self.fingerprints:
            raise NotInFormatError(f"format {self.version} has no topic {topic}")

    def write(self, out: BytesWriter, message: Message) -> None:
        """Append a topic's record. After `NotInFormatError`, `out` may hold a part of it."""
        if isinstance(message, Record) and message.encoded_format == self.version:
            out.write(message.encoded)
            return
        if isinstance(message, Meta):
            message = self._with_own_counts(message)
        try:
            by_format.write(self.version, out, message)
        except NotInFormatError as error:
            raise NotInFormatError(f"format {self.version} {error}") from None

    def encode(self, message: Message) -> bytes:
        if isinstance(message, Record) and message.encoded_format == self.version:
            return message.encoded
        out = BytesWriter()
        self.write(out, message)
        return out.getvalue()

    def _with_own_counts(self, meta: Meta) -> Meta:
        """A stage counts every topic that it knows, and a day's closing names only its own."""
        body = meta.body
        if not isinstance(body, Closing):
            return meta
        later = [topic for topic in topics.ALL if topic not in self.fingerprints]
        for count in body.counts:
            if count.records and count.topic in later:
                self.require(count.topic)
        closing, own = body.copy(), meta.copy()
        closing.counts = [count for count in body.counts if count.topic not in later]
        own.body = closing
        return own


@final
class Encoder:
    """Encodes each record once, for its seal and its file alike. One thread may use it."""

    def __init__(self, day_format: Format) -> None:
        self._format = day_format
        self._out = BytesWriter()

    def keep(self, record: Record) -> None:
        """Leave its bytes with a record, for `write` and `encode`. It must not change again."""
        if record.encoded_format != self._format.version:
            self._out.truncate(0)
            self._format.write(self._out, record)
            record.encoded, record.encoded_format = self._out.getvalue(), self._format.version


# Oldest first.
FORMATS: Final = [Format(version) for version in range(1, FORMAT_VERSION + 1)]
CURRENT: Final = FORMATS[-1]


def format_of(version: int, place: str = "sequenced") -> Format:
    require_known_format(version, place)
    return FORMATS[version - 1]


def first_format_with(topic: str, fingerprint: str) -> Format | None:
    for candidate in FORMATS:
        if candidate.fingerprints.get(topic) == fingerprint:
            return candidate
    return None
