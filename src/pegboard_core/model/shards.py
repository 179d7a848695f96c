"""Which shard a symbol belongs to: the partition that Kafka's Java client gives it as a key."""

from functools import lru_cache
from typing import Final

_MASK: Final = 0xFFFFFFFF
_MULTIPLIER: Final = 0x5BD1E995
_SEED: Final = 0x9747B28C


@lru_cache(maxsize=1 << 16)
def shard_of(symbol: str, shards: int) -> int:
    return (_murmur2(symbol.encode()) & 0x7FFFFFFF) % shards


def _murmur2(key: bytes) -> int:
    state = _SEED ^ len(key)
    whole = len(key) - len(key) % 4
    for start in range(0, whole, 4):
        word = int.from_bytes(key[start : start + 4], "little") * _MULTIPLIER & _MASK
        word = (word ^ word >> 24) * _MULTIPLIER & _MASK
        state = state * _MULTIPLIER & _MASK ^ word
    if whole < len(key):
        state = (state ^ int.from_bytes(key[whole:], "little")) * _MULTIPLIER & _MASK
    state = (state ^ state >> 13) * _MULTIPLIER & _MASK
    return state ^ state >> 15
