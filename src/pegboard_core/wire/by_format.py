# Compiled by mypyc.
"""Each format's fingerprints, and its codec where that is not the current one.

An older format's reader leaves later fields at their defaults. Its writer omits them,
and refuses a record that would not be read back the same.

Generated from `schemas/` by `make codec`. Do not edit.
"""

from typing import Final

from librt.strings import BytesWriter

from pegboard_core.model.record import Message
from pegboard_core.wire import codec
from pegboard_core.wire.binary import Source

# By format and topic: the schema's CRC-64-AVRO, in hex.
FINGERPRINTS: Final = {
    1: {
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "2b83f3b499d346d1",
        "quotes": "258dd7f11c8c3595",
        "reports": "5f6ead89c33a861f",
        "sequenced": "e4f6321e6087d081",
        "sessions": "5c27bde05ac2db3f",
        "sip": "a455ea7424b80d88",
        "snapshots": "fb2a3568c0043afd",
        "status": "542d221861bef8de",
        "trades": "790790e9b59efe11",
    }
}


def write(version: int, out: BytesWriter, value: Message) -> None:
    return codec.write(out, value)


def read(version: int, source: Source, topic: str) -> Message:
    return codec.read(source, topic)
