# Compiled by mypyc.
"""The hash chain over a shard's inputs and reports."""

from hashlib import sha256
from typing import final

from librt.strings import BytesWriter

from pegboard_core.model.messages import Report, Sequenced
from pegboard_core.wire.formats import Format


@final
class SealChain:
    """Each seal is the SHA-256 of the one before it, then of every record since.

    A record counts as the day's format encodes it. Those not yet sealed are kept as bytes, since
    a snapshot could not save a running hash.
    """

    def __init__(self, day_format: Format, unsealed: bytes = b"") -> None:
        self._format = day_format
        self._unsealed = BytesWriter()
        self._unsealed.write(unsealed)

    def add(self, record: Sequenced | Report) -> None:
        self._format.write(self._unsealed, record)

    def add_and_keep(self, record: Sequenced | Report) -> None:
        """For a record that will be stored or compared, so that it is encoded only once."""
        self._unsealed.write(self._format.encode_and_keep(record))

    def unsealed(self) -> bytes:
        return self._unsealed.getvalue()

    def seal(self) -> str:
        digest = sha256(self.unsealed()).digest()
        self._unsealed.truncate(0)
        self._unsealed.write(digest)
        return digest.hex()
