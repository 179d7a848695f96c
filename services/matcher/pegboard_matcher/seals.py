# Compiled by mypyc.
"""The hash chain over a shard's inputs and reports."""

from hashlib import sha256
from typing import final

from librt.strings import BytesWriter

from pegboard_core.model.messages import Report, Sequenced
from pegboard_core.wire.formats import Format


@final
class SealChain:
    """Each seal is the SHA-256 of the one before it, then of every record since, as Avro.

    The records wait as bytes, not in a running hash, because a snapshot must be able to keep them.
    """

    def __init__(self, day_format: Format, unsealed: bytes = b"") -> None:
        self._format = day_format
        self._unsealed = BytesWriter()
        self._unsealed.write(unsealed)

    def add(self, record: Sequenced | Report) -> None:
        record.encoded = self._format.encode(record)
        self._unsealed.write(record.encoded)

    def unsealed(self) -> bytes:
        return self._unsealed.getvalue()

    def seal(self) -> str:
        digest = sha256(self.unsealed()).digest()
        self._unsealed.truncate(0)
        self._unsealed.write(digest)
        return digest.hex()
