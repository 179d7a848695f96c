"""A day in a folder: one Avro container file for each topic."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pegboard import topics
from pegboard.day.base import Day
from pegboard.day.files import TopicFiles
from pegboard.errors import DamagedDayError, InputError
from pegboard.record import Message
from pegboard.stage import Sink
from pegboard.wire.container import ContainerReader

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
        if not self.path(topic).exists():
            if not self.exists():
                raise InputError(f"{self.folder}: there is no day here")
            # Only a live day has the others: `run` takes its inputs from files.
            if topic not in topics.OUTPUT:
                return
            raise DamagedDayError(f"{self.place(topic)}: the file is missing")
        for block in ContainerReader(self.path(topic), topic).blocks():
            yield from block

    @contextmanager
    def create(self, overwrite: bool) -> Iterator[Sink]:
        is_new = not self.folder.exists()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be a day's folder: {error.strerror}") from None
        staging = FolderDay(self.folder / _UNFINISHED)
        with self.locked(), ExitStack() as cleanup:
            self._check_free(overwrite)
            if is_new:
                cleanup.callback(self._remove_if_empty)
            cleanup.callback(shutil.rmtree, staging.folder, ignore_errors=True)
            staging.folder.mkdir(exist_ok=True)
            files = TopicFiles(
                {t: cleanup.enter_context(staging.path(t).open("wb")) for t in topics.OUTPUT}
            )
            yield files
            files.sync()
            # A day is whole only with its `meta`, so the old one's goes first and ours comes last.
            for topic in reversed(topics.ALL):
                self.path(topic).unlink(missing_ok=True)
            for topic in topics.OUTPUT:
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
        elif any(path.name != _UNFINISHED for path in self.folder.iterdir()):
            raise InputError(f"{self.folder}: holds other files; give a new or an empty folder")

    def _remove_if_empty(self) -> None:
        with suppress(OSError):
            self.folder.rmdir()
