# Compiled by mypyc.
"""The formats of a day: one set of schemas for each version, and how they encode a record."""

from typing import Final, final

from librt.strings import BytesWriter

from pegboard_core.model import topics
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import WriterSchema
from pegboard_core.model.record import Message, Record
from pegboard_core.model.versions import FORMAT_VERSION
from pegboard_core.wire import codec
from pegboard_core.wire.schemas import fingerprint, schema_of, schema_text


@final
class Format:
    def __init__(self, version: int) -> None:
        self.version = version

    def schemas(self) -> list[WriterSchema]:
        """As a day's header lists them."""
        return [
            WriterSchema(topic, fingerprint(schema_of(topic)), schema_text(topic))
            for topic in topics.ALL
        ]

    def encode(self, message: Message) -> bytes:
        if isinstance(message, Record) and message.encoded:
            return message.encoded
        out = BytesWriter()
        codec.write(out, message)
        return out.getvalue()


_FORMATS: Final = {FORMAT_VERSION: Format(FORMAT_VERSION)}


def format_of(version: int) -> Format:
    if version not in _FORMATS:
        raise InputError(f"format {version} is not one that this release knows")
    return _FORMATS[version]
