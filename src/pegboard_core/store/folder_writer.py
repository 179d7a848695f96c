"""Appends to a live folder, from any number of processes, so that no kill tears a commit.

A commit is one block in each of its files, and a torn block is cut by the next writer. A commit
to several files goes to a journal first, from which the next writer finishes it.
"""

import fcntl
import json
import mmap
import os
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError, writing_to
from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.store.folder_follower import REMADE, wake_followers
from pegboard_core.store.folder_stamps import LIVE, stamps_path, write_stamp
from pegboard_core.store.live import Batch, LeaderLease, Writer
from pegboard_core.wire import container
from pegboard_core.wire.formats import FORMATS, Format

# A lease's file. Every release must lock the same one.
_LEASE_SUFFIX = ".seat"
# The stages and the senders share no file, so each side has its own lock and journal.
_OF_THE_STAGES = (*topics.SHARDED, "dead_letters")
# How long a process that was just killed may take to let go of its locks, in seconds.
_PATIENCE = 1.0

# A topic, the place in its file, and the block that belongs there.
_Append = tuple[str, int, bytes]


def _open_lock(folder: Path, name: str) -> int:
    (folder / LIVE).mkdir(exist_ok=True)
    return os.open(folder / LIVE / name, os.O_RDWR | os.O_CREAT, 0o666)


def _try_lock(handle: int, kind: int = fcntl.LOCK_EX) -> bool:
    """The lock ends with its process, however that ends."""
    try:
        fcntl.flock(handle, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _lock(folder: Path, handle: int, kind: int = fcntl.LOCK_EX) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not _try_lock(handle, kind):
        if time.monotonic() > deadline:
            raise InputError(f"{folder}: another process is writing this day")
        time.sleep(0.02)


def _write(handle: int, data: bytes, offset: int) -> None:
    while data:
        written = os.pwrite(handle, data, offset)
        data, offset = data[written:], offset + written


def any_lease_held(folder: Path) -> bool:
    """The gateway's does not count, since it takes no part in finishing a day."""
    for path in (folder / LIVE).glob(f"*{_LEASE_SUFFIX}"):
        if path.name.startswith("gateway."):
            continue
        with path.open() as lease:
            if not _try_lock(lease.fileno()):
                return True
    return False


class FolderLease(LeaderLease):
    def __init__(self, folder: Path, name: str, standby: bool) -> None:
        self._folder = folder
        self._standby = standby
        self._handle = _open_lock(folder, name + _LEASE_SUFFIX)

    def held(self) -> bool:
        if not self._standby:
            _lock(self._folder, self._handle)
        return _try_lock(self._handle)

    def close(self) -> None:
        os.close(self._handle)


class FolderWriter(Writer):
    def __init__(self, folder: Path, name: str | None, day_format: Callable[[], Format]) -> None:
        self._folder = folder
        # Asked only once the journals are applied, since one of them may hold the day's header.
        self._day_format = day_format
        self._formats: dict[str, Format] = {}
        self._files: dict[str, int] = {}
        self._stamps: dict[str, int] = {}
        self._journals: dict[bool, int] = {}
        with ExitStack() as self._handles:
            self._directory = self._keep(os.open(folder, os.O_RDONLY))
            # This keeps out `run --overwrite`, which wants the whole folder.
            _lock(folder, self._directory, fcntl.LOCK_SH)
            if name is not None:
                _lock(folder, self._keep(_open_lock(folder, f"{name}.writer")))
            for side in (False, True):
                journal = "stages.journal" if side else "senders.journal"
                self._journals[side] = self._keep(_open_lock(folder, journal))
                with self._turn(side):
                    pass
            self._handles = self._handles.pop_all()

    def _keep(self, handle: int) -> int:
        self._handles.callback(os.close, handle)
        return handle

    def close(self) -> None:
        self._handles.close()

    def repair(self, names: Sequence[str]) -> None:
        """Make the files that are missing, and cut torn blocks."""
        # `sequenced` is made last, so a reader that finds it finds the others too.
        for topic in sorted(names, key=lambda topic: topic == "sequenced"):
            with self._turn(topic in _OF_THE_STAGES):
                if not self._path(topic).exists() or self._is_outdated(topic):
                    self._make(topic)
                self._whole_size(topic)
        os.fsync(self._directory)

    def commit(self, batch: Batch) -> None:
        blocks = {topic: self._block(topic, each) for topic, each in batch.items() if each}
        if not blocks:
            return
        if "meta" in blocks:  # the records that a closing counts must reach the disk first
            self._sync([topic for topic in self._day_format().topics if topic in topics.OUTPUT])
        durable = [topic for topic in blocks if topic not in REMADE]
        with self._turn(next(iter(blocks)) in _OF_THE_STAGES) as journal:
            appends = [(topic, self._whole_size(topic), data) for topic, data in blocks.items()]
            self._stamp(appends)
            if durable and len(appends) > 1:
                _write(journal, _journal_entry(appends), 0)
                os.fsync(journal)
                self._finish(journal, appends)
                return
            self._append(appends)
        self._sync(durable)

    def _stamp(self, appends: list[_Append]) -> None:
        now = time.time_ns()
        for topic, offset, data in appends:
            if topic in topics.INBOUND:
                if topic not in self._stamps:
                    name = stamps_path(self._path(topic)).name
                    self._stamps[topic] = self._keep(_open_lock(self._folder, name))
                write_stamp(self._stamps[topic], offset, offset + len(data), now)

    def _block(self, topic: str, records: Sequence[Message]) -> bytes:
        try:
            return container.block(self._file_format(topic), topic, records)
        except NotInFormatError as error:
            raise NotInFormatError(f"{self._path(topic)}: {error}") from None

    @contextmanager
    def _turn(self, side: bool) -> Iterator[int]:
        journal = self._journals[side]
        fcntl.flock(journal, fcntl.LOCK_EX)
        try:
            with writing_to(self._folder):
                if size := os.fstat(journal).st_size:
                    self._finish(journal, _read_journal(os.pread(journal, size, 0)))
                yield journal
        finally:
            fcntl.flock(journal, fcntl.LOCK_UN)

    def _finish(self, journal: int, appends: list[_Append]) -> None:
        self._append(appends)
        self._sync([topic for topic, _, _ in appends])
        os.ftruncate(journal, 0)

    def _append(self, appends: list[_Append]) -> None:
        for topic, offset, data in appends:
            _write(self._file(topic), data, offset)
        for topic, _, _ in appends:
            wake_followers(topic)

    def _sync(self, names: Sequence[str]) -> None:
        for topic in names:
            with writing_to(self._folder):
                os.fsync(self._file(topic))

    def _path(self, topic: str) -> Path:
        return self._folder / f"{topic}.avro"

    def _file(self, topic: str) -> int:
        if topic not in self._files:
            self._files[topic] = self._keep(os.open(self._path(topic), os.O_RDWR))
        return self._files[topic]

    def _is_outdated(self, topic: str) -> bool:
        """Whether an older sender made it before the day, though only our services write it."""
        if topic not in topics.SUPPORT:
            return False
        day_format, path = self._day_format(), self._path(topic)
        older = [one for one in FORMATS[: day_format.version - 1] if topic in one.topics]
        headers = {container.header(one, topic) for one in older}
        headers.discard(container.header(day_format, topic))
        return path.stat().st_size in map(len, headers) and path.read_bytes() in headers

    def _make(self, topic: str) -> None:
        draft = self._folder / LIVE / f"{topic}.draft"
        with draft.open("wb") as file:
            file.write(container.header(self._day_format(), topic))
            file.flush()
            os.fsync(file.fileno())
        draft.rename(self._path(topic))

    def _whole_size(self, topic: str) -> int:
        """The file's size, once whatever follows its last whole block is cut."""
        self._file_format(topic)
        handle, marker = self._file(topic), container.sync_marker(topic)
        size = os.fstat(handle).st_size
        if os.pread(handle, len(marker), size - len(marker)) != marker:
            with mmap.mmap(handle, size, access=mmap.ACCESS_READ) as data:
                size = data.rfind(marker) + len(marker)
            os.ftruncate(handle, size)
        return size

    def _file_format(self, topic: str) -> Format:
        if topic not in self._formats:
            self._formats[topic] = self._check_header(topic)
        return self._formats[topic]

    def _check_header(self, topic: str) -> Format:
        """The file's format, which is the day's unless an older sender made it before the day."""
        day_format = self._day_format()
        day_format.require(topic)
        older = [] if topic in topics.SHARDED else FORMATS[: day_format.version - 1]
        handle = self._file(topic)
        for candidate in [day_format, *(one for one in older if topic in one.topics)]:
            expected = container.header(candidate, topic)
            found = os.pread(handle, len(expected), 0)
            if expected.startswith(found):
                if found != expected:
                    _write(handle, expected, 0)
                return candidate
        raise DamagedDayError(
            f"{self._path(topic)}: cannot be added to, because it does not have the header of"
            f" format {day_format.version}: another version or another program wrote it"
        )


def _journal_entry(appends: list[_Append]) -> bytes:
    index = json.dumps([(topic, offset, len(data)) for topic, offset, data in appends])
    body = b"".join([index.encode(), b"\n", *(data for _, _, data in appends)])
    return zlib.crc32(body).to_bytes(4) + body


def _read_journal(entry: bytes) -> list[_Append]:
    """Nothing if the entry is torn, since then no file has been touched."""
    if len(entry) <= 4 or zlib.crc32(entry[4:]).to_bytes(4) != entry[:4]:
        return []
    index, _, rest = entry[4:].partition(b"\n")
    appends = []
    for topic, offset, size in json.loads(index):
        appends.append((topic, offset, rest[:size]))
        rest = rest[size:]
    return appends
