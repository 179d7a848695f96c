"""Follows a folder's files as they grow. A record's offset is its number in the file."""

import os
import sys
import threading
import time
from collections.abc import Set
from contextlib import suppress
from pathlib import Path

from pegboard_core.model import topics
from pegboard_core.store.folder_stamps import StampReader
from pegboard_core.store.live import Entry, Follower, Positions
from pegboard_core.wire.container import ContainerReader, TornFileError

# What a restart makes again from the log, and so need not wait for the disk.
REMADE = ("reports", *topics.MARKET_DATA, "snapshots")
_BATCH = 2000
# Seconds between looks at the files: short while they grow, longer once they have been still.
_BUSY_PAUSE, _IDLE_PAUSE, _BUSY_FOR = 0.0005, 0.005, 0.05

_waiting: dict[threading.Event, frozenset[str]] = {}


def wake_followers(topic: str) -> None:
    """Followers in this process read the topic at once, and do not wait for their next poll."""
    for wakeup, names in _waiting.copy().items():
        if topic in names:
            wakeup.set()


def count_records(path: Path, topic: str) -> int:
    reader = ContainerReader(path, topic)
    reader.skip(sys.maxsize)
    return reader.count


def was_being_written(path: Path, reader: ContainerReader) -> bool:
    """Whether a block that looked torn turns out whole."""
    offset = reader.offset
    if time.time() - path.stat().st_mtime < 1:
        time.sleep(0.05)
    reader.skip(sys.maxsize)
    return reader.offset > offset > 0


class _File:
    def __init__(self, path: Path, topic: str, start: int) -> None:
        self.topic = topic
        self.position = start
        self.end = sys.maxsize
        self.behind = True
        self.is_paused = False
        # Of an inbound topic, the stamp of each entry that `read` last gave.
        self.stamps: list[int] = []
        self._stamps = StampReader(path) if topic in topics.INBOUND else None
        self._size = 0
        self._counter = ContainerReader(path, topic)
        self._handle = os.open(path, os.O_RDONLY)
        self._reader = ContainerReader(path, topic)
        self._reader.skip(start)

    def count(self) -> int:
        self._counter.skip(sys.maxsize)
        return self._counter.count

    def has_grown(self) -> bool:
        return os.fstat(self._handle).st_size != self._size

    def read(self) -> list[Entry]:
        self.stamps = []
        if self.is_paused:
            return []
        self.behind, self._size = False, os.fstat(self._handle).st_size
        reader, topic = self._reader, self.topic
        if self._size == (start := reader.offset):
            return []
        entries: list[Entry] = []
        with suppress(TornFileError), reader.open() as file:
            for block in reader.blocks(file):
                numbered = enumerate(block, reader.count - len(block))
                entries += [(topic, n, record) for n, record in numbered if n >= self.position]
                if self._stamps is not None:
                    stamp, start = self._stamps.of_block(start, reader.offset), reader.offset
                    self.stamps += [stamp] * (len(entries) - len(self.stamps))
                if len(entries) >= _BATCH:
                    self.behind = True
                    break
        self.position = max(self.position, reader.count)
        if entries and topic not in REMADE:
            # The writer may not have synced yet, and a crash must not lose what a reader acted on.
            os.fsync(self._handle)
        return entries

    def close(self) -> None:
        os.close(self._handle)


class FolderFollower(Follower):
    def __init__(self, paths: dict[str, Path], shard: int | None, start: Positions) -> None:
        self._files = {t: _File(path, t, start.get(t, 0)) for t, path in paths.items()}
        self._shard = shard
        self._last_read = 0.0
        self._wakeup = threading.Event()
        _waiting[self._wakeup] = frozenset(paths)

    def poll(self, timeout: float) -> list[Entry]:
        deadline = time.monotonic() + timeout
        while True:
            self._wakeup.clear()
            entries = [entry for file in self._files.values() for entry in file.read()]
            now = time.monotonic()
            if entries:
                self._last_read = now
                return self._of_our_shard(entries)
            if now >= deadline:
                return []
            pause = _BUSY_PAUSE if now - self._last_read < _BUSY_FOR else _IDLE_PAUSE
            self._wakeup.wait(min(pause, deadline - now))

    def poll_stamped(self, timeout: float) -> tuple[list[Entry], list[int]]:
        entries = self.poll(timeout)
        return entries, [stamp for file in self._files.values() for stamp in file.stamps]

    def pause(self, names: Set[str]) -> None:
        for topic, file in self._files.items():
            file.is_paused = topic in names

    def _of_our_shard(self, entries: list[Entry]) -> list[Entry]:
        shard = self._shard
        if shard is None:
            return entries
        return [entry for entry in entries if getattr(entry[2], "shard", shard) == shard]

    def positions(self) -> Positions:
        return {topic: file.position for topic, file in self._files.items()}

    def behind(self) -> set[str]:
        return {topic for topic, file in self._files.items() if file.behind or file.has_grown()}

    def lag(self) -> int:
        return sum(file.count() - file.position for file in self._files.values() if file.behind)

    def mark_end(self, settled: bool = True) -> None:
        for file in self._files.values():
            file.end = file.count()

    def at_end(self) -> bool:
        return all(file.position >= file.end for file in self._files.values())

    def close(self) -> None:
        if _waiting.pop(self._wakeup, None) is not None:
            for file in self._files.values():
                file.close()
