"""A file's bytes, as often as they are asked for, and the text that they hold."""

import codecs
import gzip
import io
import stat
import sys
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import IO, Any

from pegboard.formats import zstd
from pegboard.formats.faults import FileError, check_expansion
from pegboard_core.model.errors import writing_to

STANDARD_INPUT = Path("-")
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
PARQUET = b"PAR1"
DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile)

_CHUNK = 1 << 16
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "is an .xls workbook, or one with a password: save it as .xlsx or CSV",
    b"BZh9": "is packed with bzip2: unpack it, or pipe it in",
    b"\xfd7zXZ": "is packed with xz: unpack it, or pipe it in",
    b"Obj\x01": "is an Avro file, not input rows",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class _Spool:
    """Keeps what a pipe has given, because a file may need a second reading."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._kept = TemporaryFile(prefix="pegboard-")  # noqa: SIM115
        weakref.finalize(self, self._kept.close)

    def fill(self, size: int) -> int:
        """Keep this many bytes, if the pipe has them. Gives how many are kept."""
        kept = self._kept.seek(0, io.SEEK_END)
        while kept < size and not self._pipe.closed:
            data = self._pipe.read(_CHUNK)
            with writing_to(gettempdir()):
                kept += self._kept.write(data)
                self._kept.flush()
            if not data:
                self._pipe.close()
        return kept

    def read(self, position: int, size: int) -> bytes:
        self.fill(position + size)
        self._kept.seek(position)
        return self._kept.read(size)


class _Spooled(io.RawIOBase):
    def __init__(self, spool: _Spool) -> None:
        self._spool = spool
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            self._position = self._spool.fill(sys.maxsize)
        self._position = offset if whence == io.SEEK_SET else self._position + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._spool.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


_spool_of = cache(_Spool)


class File:
    """A file, a pipe, or `-` for standard input."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._spool: _Spool | None = None
        self._open: IO[bytes] | None = None
        self.size = 0

    def may_exceed(self, size: int) -> bool:
        """A pipe may have any size."""
        path = self._path
        return path == STANDARD_INPUT or not path.is_file() or path.stat().st_size > size

    def position(self) -> int:
        """How far the reading is. The progress bar's thread asks."""
        if self._open is None or not self.size:
            return 0
        try:
            return min(self._open.tell(), self.size)
        except ValueError:  # it has been closed
            return self.size

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        if self._path == STANDARD_INPUT:
            self._spool = _spool_of(sys.stdin.buffer)
        elif self._spool is None:
            status = self._path.stat()
            self.size = status.st_size
            if not stat.S_ISREG(status.st_mode):
                self._spool = _Spool(self._path.open("rb"))
        spool = self._spool
        with io.BufferedReader(_Spooled(spool)) if spool else self._path.open("rb") as raw:
            self._open = raw
            yield raw


def first_bytes(raw: IO[bytes]) -> bytes:
    start = raw.read(8)
    raw.seek(0)
    return start


def byte_chunks(raw: IO[bytes]) -> Iterator[bytes]:
    """Unpacked, within the limit on expansion. A cut file gives all it can, and then EOFError."""
    data: Any = unpacked(raw)
    chunk, size = b"", 0
    try:
        while piece := data.read1(_CHUNK):
            size += len(piece)
            check_expansion(raw.tell(), size)
            chunk += piece
            if len(chunk) >= _CHUNK:
                yield chunk
                chunk = b""
    except EOFError:
        if chunk:
            yield chunk
        raise
    if chunk:
        yield chunk


def text_chunks(raw: IO[bytes]) -> Iterator[str]:
    """Unpacked and decoded, with each kind of line ending as a line feed."""
    chunks = byte_chunks(raw)
    first = next(chunks, b"")
    decoder = io.IncrementalNewlineDecoder(_decoder(first), translate=True)
    try:
        for chunk in chain([first], chunks):
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        raise FileError(f"is not valid {error.encoding.upper()}: {error.reason}") from None


def unpacked(raw: IO[bytes]) -> IO[bytes] | gzip.GzipFile:
    start = first_bytes(raw)
    if start.startswith(GZIP):
        return gzip.GzipFile(fileobj=raw, mode="rb")
    if start.startswith(zstd.MAGIC):
        return io.BufferedReader(zstd.Unpacked(raw))
    if not start.startswith(ZIP):
        return raw
    archive = zipfile.ZipFile(raw)
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        raise FileError(f"is a zip of {len(members)} files, and not an .xlsx workbook: unpack it")
    if members[0].flag_bits & 1 or members[0].compress_type > zipfile.ZIP_DEFLATED:
        raise FileError("is a zip with a password or an unusual compression: unpack it")
    return archive.open(members[0])


def _decoder(start: bytes) -> codecs.IncrementalDecoder:
    for magic, advice in _NOT_READ.items():
        if start.startswith(magic):
            raise FileError(advice)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return codecs.getincrementaldecoder(encoding)()
    # With no mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = start[0:64:2], start[1:64:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in others:
            return codecs.getincrementaldecoder(encoding)()
    # Bad bytes are let through, so that the field that holds them can be named.
    is_marked = start.startswith(codecs.BOM_UTF8)
    return codecs.getincrementaldecoder("utf-8-sig")("surrogateescape" if is_marked else _FALLBACK)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "surrogateescape"), error.end


_FALLBACK = "pegboard.windows-1252"
codecs.register_error(_FALLBACK, _as_windows_1252)
