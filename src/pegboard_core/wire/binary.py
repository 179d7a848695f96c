# Compiled by mypyc.
"""Avro's primitive types, for the generated codec."""

from collections.abc import Iterator
from typing import final

from librt.strings import BytesWriter, read_i8
from mypy_extensions import i64, u8


def write_long(out: BytesWriter, value: i64) -> None:
    if 0 <= value < 0x40:
        out.append(u8(value << 1))
        return
    if value >> 63 != value >> 62:
        _write_huge(out, value)
        return
    rest = (value << 1) ^ (value >> 63)
    while rest > 0x7F:
        out.append(u8(rest & 0x7F | 0x80))
        rest >>= 7
    out.append(u8(rest))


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
        write_bytes(out, value.encode())
    else:
        out.append(0)


def write_bytes(out: BytesWriter, value: bytes) -> None:
    write_long(out, len(value))
    out.write(value)


def write_boolean(out: BytesWriter, value: bool) -> None:
    out.append(1 if value else 0)


@final
class Source:
    """Bytes to decode. Whatever is wrong with them raises ValueError or IndexError."""

    def __init__(self, data: bytes, position: i64 = 0) -> None:
        self.data = data
        self.position = position

    def exhausted(self) -> bool:
        return self.position == len(self.data)

    def long(self) -> int:
        position = self.position
        byte = i64(read_i8(self.data, position))
        if byte & 0x81 == 0:  # one byte and not negative, as most are
            self.position = position + 1
            return byte >> 1
        negative = byte & 1
        # The sign comes off first, so that the other 63 bits fit in an i64.
        size = (byte & 0x7F) >> 1
        shift: i64 = 6
        while byte < 0:
            position += 1
            byte = i64(read_i8(self.data, position))
            if shift == 62 and not 0 <= byte <= 1:
                raise ValueError("a number is longer than 64 bits")
            size |= (byte & 0x7F) << shift
            shift += 7
        self.position = position + 1
        return size ^ -negative

    def choice(self, count: int) -> int:
        """The branch of a union, or the symbol of an enum."""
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
        if read_i8(self.data, self.position) == 0:
            self.position += 1
            return ""
        return self.raw().decode()

    def raw(self) -> bytes:
        length = self.long()
        start = self.position
        if not 0 <= length <= len(self.data) - start:
            raise ValueError("a string runs past the end")
        self.position = start + length
        return self.data[start : self.position]

    def items(self) -> Iterator[int]:
        """Step through an array's blocks, once for each item."""
        while count := self.long():
            if count < 0:
                self.long()  # the block's size in bytes
            yield from range(abs(count))
