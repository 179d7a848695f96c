"""When each block of a folder's inbound topics was committed.

The stamps have a file of their own, so that a topic's file stays plain Avro. A block that an
earlier release wrote has none. They are not synced, so a loss of power may take the last few.
"""

import os
import struct
from collections import deque
from pathlib import Path

# The folder, in a day's folder, of what only its live processes need.
LIVE = ".live"
# Where a block starts and ends in its file, and the wall clock's nanoseconds.
_STAMP = struct.Struct("<qqq")
_AT_A_TIME = 1024


def stamps_path(topic_file: Path) -> Path:
    return topic_file.parent / LIVE / f"{topic_file.stem}.stamps"


def write_stamp(handle: int, start: int, end: int, time: int) -> None:
    """Before the block itself, so that whoever reads the block finds its stamp."""
    size = os.fstat(handle).st_size
    os.pwrite(handle, _STAMP.pack(start, end, time), size - size % _STAMP.size)


class StampReader:
    def __init__(self, topic_file: Path) -> None:
        self._path = stamps_path(topic_file)
        self._offset = 0
        self._unused: deque[tuple[int, int, int]] = deque()

    def of_block(self, start: int, end: int) -> int:
        """0 if it has none. Ask in the file's order.

        A writer that was killed may have left a stamp with no block, so the last one counts.
        """
        stamp = 0
        while (self._unused or self._read_more()) and self._unused[0][0] <= start:
            first, last, time = self._unused.popleft()
            if (first, last) == (start, end):
                stamp = time
        return stamp

    def _read_more(self) -> bool:
        try:
            with self._path.open("rb", buffering=0) as file:
                data = os.pread(file.fileno(), _AT_A_TIME * _STAMP.size, self._offset)
        except FileNotFoundError:
            return False
        whole = len(data) - len(data) % _STAMP.size
        self._offset += whole
        self._unused.extend(_STAMP.iter_unpack(data[:whole]))
        return whole > 0
