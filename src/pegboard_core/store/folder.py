"""A day in a folder: one Avro container file for each topic."""

import fcntl
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError, writing_to
from pegboard_core.model.record import Message
from pegboard_core.store.base import Day
from pegboard_core.store.files import TopicFiles
from pegboard_core.store.folder_follower import FolderFollower, count_records, was_being_written
from pegboard_core.store.folder_stamps import LIVE
from pegboard_core.store.folder_writer import FolderLease, FolderWriter, any_lease_held
from pegboard_core.store.live import Follower, LeaderLease, Positions, Writer
from pegboard_core.wire.container import Block, ContainerReader, TornFileError
from pegboard_core.wire.formats import CURRENT, Format

_UNFINISHED = ".unfinished"


class FolderDay(Day):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.address = str(folder)

    def path(self, topic: str) -> Path:
        return self.folder / f"{topic}.avro"

    def place(self, topic: str) -> str:
        return str(self.path(topic))

    def exists(self) -> bool:
        return any(self.path(topic).exists() for topic in topics.ALL)

    def stored(self, topic: str) -> Iterator[Message]:
        for block in self.stored_blocks(topic):
            yield from block.records()

    def stored_blocks(self, topic: str) -> Iterator[Block]:
        if not self.in_format([topic]):
            return
        if not self.path(topic).exists():
            if not self.exists():
                raise InputError(f"{self.folder}: there is no day here")
            # Only a live day has the others: `run` takes its inputs from files.
            if topic not in topics.OUTPUT:
                return
            raise DamagedDayError(f"{self.place(topic)}: the file is missing")
        reader = ContainerReader(self.path(topic), topic)
        try:
            with reader.open() as file:
                yield from reader.raw_blocks(file)
        except TornFileError:
            if not was_being_written(self.path(topic), reader):
                raise

    def has(self, topic: str) -> bool:
        return self.path(topic).exists()

    def prepare(self, shards: int | None = None) -> None:
        self._make_folder()
        with FolderWriter(self.folder, None, self.format) as writer:
            writer.repair([t for t in self.format().topics if shards or t not in topics.SHARDED])

    def follow(
        self, names: Sequence[str], shard: int | None = None, start: Positions | None = None
    ) -> Follower:
        paths = {topic: self.path(topic) for topic in self.in_format(names)}
        return FolderFollower(paths, shard, start or {})

    def ends(self, names: Sequence[str], shard: int | None = None) -> Positions:
        return {topic: count_records(self.path(topic), topic) for topic in self.in_format(names)}

    def writer(self, name: str | None = None) -> Writer:
        return FolderWriter(self.folder, name, self.format)

    def lease(self, name: str, standby: bool) -> LeaderLease:
        return FolderLease(self.folder, name, standby)

    def is_idle(self) -> bool:
        """Whether no service holds a lease on the day."""
        return not any_lease_held(self.folder)

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be a day's folder: {error.strerror}") from None

    @contextmanager
    def create(self, overwrite: bool, day_format: Format = CURRENT) -> Iterator[TopicFiles]:
        is_new = not self.folder.exists()
        self._make_folder()
        staging = FolderDay(self.folder / _UNFINISHED)
        with writing_to(self.folder), self.locked(), ExitStack() as cleanup:
            self._check_free(overwrite)
            if is_new:
                cleanup.callback(self._remove_if_empty)
            cleanup.callback(shutil.rmtree, staging.folder, ignore_errors=True)
            staging.folder.mkdir(exist_ok=True)
            files = TopicFiles(
                lambda topic: cleanup.enter_context(staging.path(topic).open("wb")), day_format
            )
            yield files
            files.sync()
            self._header = None
            # A day is whole only with its `meta`, so the old one's goes first and ours comes last.
            for topic in reversed(topics.ALL):
                self.path(topic).unlink(missing_ok=True)
            shutil.rmtree(self.folder / LIVE, ignore_errors=True)
            for topic in topics.ALL:
                if topic in files.writers:
                    staging.path(topic).rename(self.path(topic))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """A folder has one writer. The lock ends with its process, however that ends."""
        handle = os.open(self.folder, os.O_RDONLY)
        try:
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self.folder}: another process is writing this day") from None
            yield
            os.fsync(handle)
        finally:
            os.close(handle)

    def _check_free(self, overwrite: bool) -> None:
        if self.exists():
            if not overwrite:
                raise InputError(f"{self.folder}: a day is already here; --overwrite replaces it")
        elif any(path.name not in (_UNFINISHED, LIVE) for path in self.folder.iterdir()):
            raise InputError(f"{self.folder}: holds other files; give a new or an empty folder")

    def _remove_if_empty(self) -> None:
        with suppress(OSError):
            self.folder.rmdir()
