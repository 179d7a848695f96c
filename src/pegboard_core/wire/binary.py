# Compiled by mypyc.
"""Avro's primitive types, for the generated codec."""

from collections.abc import Iterator
from typing import Final, final

from librt.strings import BytesWriter, read_i8, read_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from pegboard_core.model.scanning import WORD, RecentStrings

# The bit of each byte of a word that says that a number goes on.
_GOES_ON: Final[i64] = -0x7F7F7F7F7F7F7F80
_EACH_BYTE: Final[i64] = 0x0101010101010101
_FEW_CHARACTERS: Final = 6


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


def _gathered(word: i64) -> i64:
    """The low seven bits of each byte, side by side."""
    word = word & 0x007F007F007F007F | word >> 1 & 0x3F803F803F803F80
    word = word & 0x00003FFF00003FFF | word >> 2 & 0x0FFFC0000FFFC000
    return word & 0xFFFFFFF | word >> 4 & 0xFFFFFFF0000000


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
    if value:
        _write_text(out, value)
    else:
        out.append(0)


def _write_text(out: BytesWriter, value: str) -> None:
    length: i64 = len(value)
    if length > _FEW_CHARACTERS or not value.isascii():
        write_bytes(out, value.encode())
        return
    # Compiled, this is quicker than making bytes of it.
    out.append(length << 1)
    for place in range(length):
        out.append(ord(value[place]))


def write_bytes(out: BytesWriter, value: bytes) -> None:
    write_long(out, len(value))
    out.write(value)


def write_boolean(out: BytesWriter, value: bool) -> None:
    out.append(1 if value else 0)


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
        return self._wide()

    def _wide(self) -> i64:
        """A number of up to nine bytes, with no loop. Every record has times, which take nine."""
        data, position = self.data, self.position
        if position + WORD >= i64(len(data)):
            return self._byte_by_byte()
        word = read_i64_le(data, position)
        ends = ~word & _GOES_ON
        if ends:
            own = (ends ^ ends - 1) >> 1 & 0x7FFFFFFFFFFFFFFF
            length = (own & _EACH_BYTE) * _EACH_BYTE >> 56 & 0xF
            zigzag = _gathered(word & own)
        else:
            last = i64(read_i8(data, position + WORD))
            if last < 0:
                return self._byte_by_byte()
            length, zigzag = WORD + 1, _gathered(word) | last << 56
        if zigzag >> 7 * (length - 1) == 0:
            self.is_as_we_write = False
        self.position = position + length
        return zigzag >> 1 ^ -(zigzag & 1)

    def _byte_by_byte(self) -> i64:
        data, position = self.data, self.position
        byte = i64(read_i8(data, position))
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
        end = start + (byte >> 1)
        if recent is None or byte & 0x81 or end > i64(len(data)):
            return self.raw().decode()
        self.position = end
        return recent.at(data, start, end)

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
