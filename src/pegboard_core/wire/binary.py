# Compiled by mypyc.
"""Avro's primitive types, for the generated codec."""

from collections.abc import Iterator
from typing import Final, final

from librt.strings import BytesWriter, read_i8, read_i64_le, write_u16_le, write_u32_le
from librt.vecs import vec
from mypy_extensions import i64, u8, u16, u32

_WORD: Final = 8
_SLOTS: Final = 1 << 10


def write_long(out: BytesWriter, value: i64) -> None:
    if 0 <= value < 0x40:
        out.append(u8(value << 1))
    else:
        _write_wide(out, value)


def _write_wide(out: BytesWriter, value: i64) -> None:
    """Up to four bytes at a time, since every record has times, and those take nine."""
    if value >> 63 != value >> 62:
        _write_huge(out, value)
        return
    rest = (value << 1) ^ (value >> 63)
    while rest >> 28:
        write_u32_le(out, u32(_spread(rest) | 0x80808080))
        rest >>= 28
    groups = _spread(rest)
    if rest >> 21:
        write_u32_le(out, u32(groups | 0x808080))
    elif rest >> 14:
        write_u16_le(out, u16(groups & 0xFFFF | 0x8080))
        out.append(u8(groups >> 16))
    elif rest >> 7:
        write_u16_le(out, u16(groups | 0x80))
    else:
        out.append(u8(rest))


def _spread(bits: i64) -> i64:
    """The lowest 28, seven to a byte."""
    return bits & 0x7F | bits << 1 & 0x7F00 | bits << 2 & 0x7F0000 | bits << 3 & 0x7F000000


def _write_huge(out: BytesWriter, value: int) -> None:
    """A value whose zigzag form needs the sign bit, which a compiled i64 would lose in silence."""
    if not -(1 << 63) <= value < 1 << 63:
        raise ValueError(f"{value} does not fit in an Avro long")
    rest = (value << 1) ^ (value >> 63)
    for _ in range(9):
        out.append(rest & 0x7F | 0x80)
        rest >>= 7
    out.append(rest)


def write_string(out: BytesWriter, value: str) -> None:
    if len(value) == 0:
        out.append(0)
    else:
        _write_text(out, value)


def _write_text(out: BytesWriter, value: str) -> None:
    length: i64 = len(value)
    if length > 2 * _WORD or not value.isascii():
        write_bytes(out, value.encode())
        return
    # Compiled, this is quicker than making bytes of it.
    out.append(u8(length << 1))
    for place in range(length):
        out.append(u8(ord(value[place])))


def write_bytes(out: BytesWriter, value: bytes) -> None:
    write_long(out, len(value))
    out.write(value)


def write_boolean(out: BytesWriter, value: bool) -> None:
    out.append(1 if value else 0)


@final
class RecentStrings:
    """The short strings that one reader has lately decoded, so that it need not again.

    Symbols, members and venues repeat all day. Each also keeps its hash, for the engine's tables.
    """

    def __init__(self) -> None:
        # For each slot: a string's length in bytes, its first eight and its last eight.
        self._keys = vec[i64]([0] * (3 * _SLOTS))
        self._strings = [""] * _SLOTS

    def at(self, data: bytes, start: i64, length: i64) -> str:
        """It has 1 to 16 bytes, and `data` has at least eight from `start` on."""
        first = read_i64_le(data, start)
        last: i64 = 0
        if length < _WORD:
            first &= (i64(1) << (length << 3)) - 1
        else:
            last = read_i64_le(data, start + length - _WORD)
        mixed = first ^ last >> 1
        slot = ((mixed ^ mixed >> 29) & 0x1FFFFFFF) * 0x9E3779B1 >> 22 & _SLOTS - 1
        keys, key = self._keys, 3 * slot
        if keys[key] == length and keys[key + 1] == first and keys[key + 2] == last:
            return self._strings[slot]
        string = self._strings[slot] = data[start : start + length].decode()
        keys[key], keys[key + 1], keys[key + 2] = length, first, last
        return string


@final
class Source:
    """Bytes to decode. Whatever is wrong with them raises ValueError or IndexError."""

    def __init__(self, data: bytes, position: i64 = 0, recent: RecentStrings | None = None) -> None:
        self.data = data
        self.position = position
        self._recent = recent
        # Cleared by anything that Avro lets a writer put otherwise than we would.
        self.is_as_we_write = True

    def exhausted(self) -> bool:
        return self.position == len(self.data)

    def long(self) -> int:
        byte = i64(read_i8(self.data, self.position))
        if byte & 0x81 == 0:  # one byte and not negative, as most are
            self.position += 1
            return byte >> 1
        return self._wide(byte)

    def _wide(self, byte: i64) -> i64:
        data, position = self.data, self.position
        negative = byte & 1
        # The sign comes off first, so that the other 63 bits fit in an i64.
        size = (byte & 0x7F) >> 1
        shift: i64 = 6
        while byte < 0:
            position += 1
            byte = i64(read_i8(data, position))
            if shift == 62 and not 0 <= byte <= 1:
                raise ValueError("a number is longer than 64 bits")
            size |= (byte & 0x7F) << shift
            shift += 7
        if byte == 0:
            self.is_as_we_write = False
        self.position = position + 1
        return size ^ -negative

    def choice(self, count: i64) -> i64:
        """The branch of a union, or the symbol of an enum."""
        byte = i64(read_i8(self.data, self.position))
        if byte & 0x81 == 0 and byte >> 1 < count:
            self.position += 1
            return byte >> 1
        return self._wide_choice(count)

    def _wide_choice(self, count: int) -> int:
        number = self.long()
        if not 0 <= number < count:
            raise ValueError(f"choice {number} is not one of {count}")
        return number

    def boolean(self) -> bool:
        byte = read_i8(self.data, self.position)
        if not 0 <= byte <= 1:
            raise ValueError("a boolean is neither 0 nor 1")
        self.position += 1
        return byte == 1

    def string(self) -> str:
        data, start, recent = self.data, self.position + 1, self._recent
        byte = i64(read_i8(data, self.position))
        if byte == 0:
            self.position = start
            return ""
        length = byte >> 1
        is_short = byte & 0x81 == 0 and length <= 2 * _WORD
        if recent is None or not is_short or start + max(length, i64(_WORD)) > len(data):
            return self.raw().decode()
        self.position = start + length
        return recent.at(data, start, length)

    def raw(self) -> bytes:
        length = self.long()
        start = self.position
        if not 0 <= length <= len(self.data) - start:
            raise ValueError("a string runs past the end")
        self.position = start + length
        return self.data[start : self.position]

    def items(self) -> Iterator[int]:
        """Step through an array's blocks, once for each item."""
        self.is_as_we_write = False
        while count := self.long():
            if count < 0:
                self.long()  # the block's size in bytes
            yield from range(abs(count))

    def skip(self, expected: bytes) -> bool:
        """Pass over these very bytes, if they come next."""
        data, start = self.data, self.position
        length: i64 = len(expected)
        if length < _WORD or start + length > len(data):
            is_next = data[start : start + length] == expected
        else:
            place = length - _WORD
            while place > 0 and read_i64_le(data, start + place) == read_i64_le(expected, place):
                place -= _WORD
            is_next = place <= 0 and read_i64_le(data, start) == read_i64_le(expected, 0)
        if is_next:
            self.position = start + length
        return is_next
