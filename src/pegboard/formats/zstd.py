"""The bytes that a zstd file holds, by way of Arrow's decompressor."""

import io
from typing import IO, Any

from pegboard.formats.faults import FileError

# A frame, and the skippable frame with which pzstd starts.
MAGIC = (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")
_LARGEST_READ = 1 << 16


class _Borrowed(io.RawIOBase):
    """Arrow closes the file that it is given, and ours is still needed."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._raw.read(size)


class Unpacked(io.RawIOBase):
    """As with gzip, a cut file gives all that it can, and then EOFError."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw
        self._stream = self._from_start()
        self._position = 0
        self._is_cut = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._next(min(len(buffer), _LARGEST_READ))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _from_start(self) -> Any:
        import pyarrow as pa

        self._raw.seek(0)
        return pa.CompressedInputStream(pa.PythonFile(_Borrowed(self._raw), "r"), "zstd")

    def _next(self, size: int) -> bytes:
        try:
            return bytes(self._stream.read(1 if self._is_cut else size))
        except OSError as error:
            if "Truncated" not in str(error):
                raise FileError(f"is a damaged zstd file: {error}") from None
            if self._is_cut:
                raise EOFError("it ends inside a zstd frame") from None
        # Arrow drops what a failed read had unpacked, so that part is read again, bytewise.
        self._is_cut, self._stream = True, self._from_start()
        for start in range(0, self._position, _LARGEST_READ):
            self._stream.read(min(_LARGEST_READ, self._position - start))
        return self._next(size)
