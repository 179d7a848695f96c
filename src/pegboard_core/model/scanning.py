# Compiled by mypyc.
"""Looks at bytes where they lie. Compiled, a byte costs a fifth of what a character does."""

from typing import Final, final

from librt.strings import read_i64_le
from librt.vecs import vec
from mypy_extensions import i64

WORD: Final = 8
_SLOTS: Final = 1 << 10


def has_at(data: bytes, start: i64, expected: bytes) -> bool:
    """As `data.startswith(expected, start)`, for a `start` that is not negative."""
    length: i64 = len(expected)
    size: i64 = len(data)
    if start + length > size:
        return False
    if length < WORD:
        while length > 0 and data[start + length - 1] == expected[length - 1]:
            length -= 1
        return length == 0
    place = length - WORD
    while place > 0 and read_i64_le(data, start + place) == read_i64_le(expected, place):
        place -= WORD
    return place <= 0 and read_i64_le(data, start) == read_i64_le(expected, 0)


@final
class RecentStrings:
    """The short strings that one reader has lately decoded, so that it need not again.

    Symbols, members and venues repeat all day. Each also keeps its hash, for the engine's tables.
    """

    def __init__(self) -> None:
        # For each slot: a string's length in bytes, its first eight and its last eight.
        self._keys = vec[i64]([0] * (3 * _SLOTS))
        self._strings = vec[str]([""] * _SLOTS)

    def at(self, data: bytes, start: i64, end: i64) -> str:
        """As `data[start:end].decode()`, for bytes that `data` has: one or more."""
        length = end - start
        size: i64 = len(data)
        if length > 2 * WORD or size < WORD:
            return data[start:end].decode()
        if length >= WORD:
            first, last = read_i64_le(data, start), read_i64_le(data, end - WORD)
        else:
            word = end - WORD if end > WORD else 0
            first = read_i64_le(data, word) >> (start - word << 3) & (i64(1) << (length << 3)) - 1
            last = first
        mixed = first ^ last >> 1
        slot = ((mixed ^ mixed >> 29) & 0x1FFFFFFF) * 0x9E3779B1 >> 22 & _SLOTS - 1
        keys, key = self._keys, 3 * slot
        if keys[key] == length and keys[key + 1] == first and keys[key + 2] == last:
            return self._strings[slot]
        string = self._strings[slot] = data[start:end].decode()
        keys[key], keys[key + 1], keys[key + 2] = length, first, last
        return string
