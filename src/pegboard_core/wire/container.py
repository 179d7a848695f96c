# Compiled by mypyc.
"""Avro object container files."""

import hashlib
from collections.abc import Iterator, Sequence
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO, Final, final

from isal import isal_zlib
from librt.strings import BytesWriter

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.record import Message
from pegboard_core.wire.binary import Source, write_long, write_string
from pegboard_core.wire.formats import Format
from pegboard_core.wire.records import Decoder, decoder_for

# Records that are decoded together. A whole block's would leave the processor's cache before use.
AT_A_TIME: Final = 32

_MAGIC: Final = b"Obj\x01"
_SYNC_SIZE: Final = 16
_BLOCK_SIZE: Final = 1 << 17
_LARGEST_BLOCK: Final = 1 << 28
_RAW_DEFLATE: Final = -15


def sync_marker(topic: str) -> bytes:
    """Avro suggests a random one; a fixed one makes the same day the same bytes."""
    return hashlib.sha256(f"pegboard.{topic}".encode()).digest()[:_SYNC_SIZE]


def header(day_format: Format, topic: str) -> bytes:
    day_format.require(topic)
    out = BytesWriter()
    out.write(_MAGIC)
    write_long(out, 2)
    for text in ("avro.schema", day_format.schema_text(topic), "avro.codec", "deflate"):
        write_string(out, text)
    write_long(out, 0)
    out.write(sync_marker(topic))
    return out.getvalue()


def block(day_format: Format, topic: str, records: Sequence[Message]) -> bytes:
    """One block, which a reader gets whole or not at all."""
    out = BytesWriter()
    for record in records:
        day_format.write(out, record)
    return _framed(out.getvalue(), len(records), sync_marker(topic))


def _framed(encoded: bytes, count: int, sync: bytes) -> bytes:
    # ISA-L writes ordinary deflate, several times as fast as zlib. Its levels 1 and 2 would save a
    # sixth of the size, but their bytes for one input now and then differ from thread to thread.
    data = isal_zlib.compress(encoded, 0, _RAW_DEFLATE)
    out = BytesWriter()
    write_long(out, count)
    write_long(out, len(data))
    out.write(data)
    out.write(sync)
    return out.getvalue()


class BlockWriter:
    """Encodes one topic's records, and gives `put` each block as it fills."""

    def __init__(self, day_format: Format) -> None:
        self._format = day_format
        self._block = BytesWriter()
        self._count = 0

    def put(self, count: int, data: bytes) -> None:
        raise NotImplementedError

    def write(self, record: Message) -> None:
        self._format.write(self._block, record)
        self._count += 1
        if len(self._block) >= _BLOCK_SIZE:
            self.end_block()

    def end_block(self) -> None:
        if self._count:
            self.put(self._count, self._block.getvalue())
            self._block.truncate(0)
            self._count = 0


@final
class ContainerWriter(BlockWriter):
    """Writes a new file, starting with its header."""

    def __init__(self, file: BinaryIO, day_format: Format, topic: str) -> None:
        super().__init__(day_format)
        file.write(header(day_format, topic))
        self._file = file
        self._sync = sync_marker(topic)

    def put(self, count: int, data: bytes) -> None:
        self._file.write(_framed(data, count, self._sync))


class TornFileError(DamagedDayError):
    """The file ends in the middle of its header or of a block."""


@final
class Block:
    """A block's records, inflated but neither decoded nor checked."""

    def __init__(self, count: int, data: bytes, decoder: Decoder, place: str) -> None:
        self.count = count
        # In `format`, even if the file has a foreign schema.
        self.data = data
        self.format = decoder.format
        self.decoder = decoder
        self._place = place

    def damage(self, error: ValueError) -> DamagedDayError:
        return _damage(self._place, error)

    def records(self) -> Iterator[Message]:
        source, left = self.decoder.source(self.data), self.count
        try:
            while left > AT_A_TIME:
                yield from self.decoder.take(source, AT_A_TIME, False)
                left -= AT_A_TIME
            yield from self.decoder.take(source, left, True)
        except ValueError as error:
            raise self.damage(error) from None


@final
class ContainerReader:
    """Reads a file block by block. After a torn block it can go on, once the file has grown."""

    def __init__(self, path: Path, topic: str) -> None:
        self._path = path
        self._topic = topic
        self._decoder: Decoder | None = None
        self._compression = ""
        self._sync = b""
        # How many records the whole blocks so far have, and where the last one ends.
        self.count = 0
        self.offset = 0

    def skip(self, limit: int) -> None:
        """Pass over whole blocks, undecoded, as long as `count` stays within `limit`."""
        with self.open() as file:
            try:
                if self._decoder is None:
                    self._read_header(file)
                file.seek(self.offset)
                while True:
                    count = self.count + _take_long(file)
                    file.seek(max(0, min(_take_long(file), _LARGEST_BLOCK)), 1)
                    if count > limit or _take(file, _SYNC_SIZE) != self._sync:
                        return
                    self.count, self.offset = count, file.tell()
            except (EOFError, ValueError):
                return  # `blocks` says what is wrong

    def open(self) -> BufferedReader:
        return self._path.open("rb")

    def blocks(self, file: BufferedReader, most: int = _LARGEST_BLOCK) -> Iterator[list[Message]]:
        """The records of each block from `offset` to the end of the file, `most` at a time.

        The caller opens and closes the file. mypyc offers a dropped generator for reuse before
        it has cleared it, so if clearing it closed a file, another thread could take it and crash.
        """
        try:
            decoder = self._decoder or self._read_header(file)
            file.seek(self.offset)
            while file.peek(1):
                left = count = _take_long(file)
                source = decoder.source(decoder.in_our_schema(self._read_block(file), count))
                while left > most:
                    yield decoder.take(source, most, False)
                    left -= most
                records = decoder.take(source, left, True)
                self.offset = file.tell()
                self.count += count
                yield records
        except (EOFError, ValueError) as error:
            raise _damage(self._place(), error) from None

    def raw_blocks(self, file: BufferedReader) -> Iterator[Block]:
        """As `blocks`, but undecoded."""
        try:
            decoder = self._decoder or self._read_header(file)
            file.seek(self.offset)
            while file.peek(1):
                count = _take_long(file)
                data = decoder.in_our_schema(self._read_block(file), count)
                found = Block(count, data, decoder, self._place())
                self.offset = file.tell()
                self.count += count
                yield found
        except (EOFError, ValueError) as error:
            raise _damage(self._place(), error) from None

    def _place(self) -> str:
        if self._decoder is None:
            return f"{self._path}: the header"
        return f"{self._path}: the block at byte {self.offset:,}, after {self.count:,} records,"

    def _read_header(self, file: BinaryIO) -> Decoder:
        if _take(file, len(_MAGIC)) != _MAGIC:
            raise ValueError("this is not an Avro container file")
        metadata: dict[bytes, bytes] = {}
        while count := _take_long(file):
            if count < 0:
                _take_long(file)
            for _ in range(abs(count)):
                key = _take(file, _take_long(file))
                metadata[key] = _take(file, _take_long(file))
        self._sync = _take(file, _SYNC_SIZE)
        self._compression = metadata.get(b"avro.codec", b"null").decode()
        self._decoder = decoder_for(self._topic, metadata.get(b"avro.schema", b""))
        self.offset = file.tell()
        return self._decoder

    def _read_block(self, file: BinaryIO) -> bytes:
        data = _take(file, _take_long(file))
        if _take(file, _SYNC_SIZE) != self._sync:
            raise ValueError("its sync marker is wrong")
        return _decompress(data, self._compression)


def _damage(place: str, error: Exception) -> DamagedDayError:
    if isinstance(error, EOFError):
        return TornFileError(f"{place} is cut short")
    return DamagedDayError(f"{place} is corrupt: {error}")


def _take(file: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= _LARGEST_BLOCK:
        raise ValueError(f"it claims a length of {size:,} bytes")
    data = file.read(size)
    if len(data) < size:
        raise EOFError
    return data


def _take_long(file: BinaryIO) -> int:
    data = _take(file, 1)
    while data[-1] & 0x80 and len(data) < 10:
        data += _take(file, 1)
    return Source(data).long()


def _decompress(data: bytes, compression: str) -> bytes:
    """The codecs that another Avro writer can use with Python's standard library alone."""
    if compression == "null":
        return data
    try:
        if compression == "deflate":
            return isal_zlib.decompressobj(_RAW_DEFLATE).decompress(data, _LARGEST_BLOCK)
        if compression == "bzip2":
            import bz2

            return bz2.BZ2Decompressor().decompress(data, _LARGEST_BLOCK)
        if compression == "xz":
            import lzma

            return lzma.LZMADecompressor().decompress(data, _LARGEST_BLOCK)
    except Exception as error:  # each module has its own kind
        raise ValueError(str(error)) from None
    raise ValueError(f"its codec, {compression}, is not one of null, deflate, bzip2 and xz")
