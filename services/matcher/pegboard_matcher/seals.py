# Compiled by mypyc.
"""The hash chain over a shard's inputs and reports."""

from hashlib import sha256
from typing import Final, final

from librt.strings import BytesWriter

from pegboard_core.model.messages import Report, Sequenced
from pegboard_core.wire.formats import Encoder, Format

# The usual 1,000 inputs between two seals take a twentieth of this, with their reports.
_MOST_KEPT: Final = 1 << 22


@final
class SealChain:
    """Each seal is the SHA-256 of the one before it, then of every record since.

    A record counts as the day's format encodes it. Those not yet sealed are kept as bytes while
    they are few, since a snapshot could not save a running hash.
    """

    def __init__(self, day_format: Format, unsealed: bytes = b"") -> None:
        self._format = day_format
        self._encoder = Encoder(day_format)
        self._hash = sha256()
        self._has_all = True
        self._kept = BytesWriter()
        self._kept.write(unsealed)

    def add(self, record: Sequenced | Report) -> None:
        self._format.write(self._kept, record)
        if len(self._kept) > _MOST_KEPT:
            self._hash_kept()

    def add_and_keep(self, record: Sequenced | Report) -> None:
        """For a record that will be stored or compared, so that it is encoded only once."""
        self._encoder.keep(record)
        self.add(record)

    def unsealed(self) -> bytes | None:
        """None if they have become too many to keep."""
        return self._kept.getvalue() if self._has_all else None

    def seal(self) -> str:
        self._hash_kept()
        digest = self._hash.digest()
        self._hash, self._has_all = sha256(), True
        self._kept.write(digest)
        return digest.hex()

    def _hash_kept(self) -> None:
        self._hash.update(self._kept.getvalue())
        self._kept.truncate(0)
        self._has_all = False
