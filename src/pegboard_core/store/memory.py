"""A day in this process's memory: the bytes that a folder's files would have."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BufferedReader, BytesIO
from pathlib import Path
from typing import NoReturn

from pegboard_core.model.errors import PegboardError
from pegboard_core.model.messages import Sequenced, Settings
from pegboard_core.model.record import Message
from pegboard_core.store.base import Day
from pegboard_core.store.files import TopicFiles
from pegboard_core.store.live import Positions
from pegboard_core.wire.container import Block, ContainerReader
from pegboard_core.wire.formats import CURRENT, Format


class MemoryDay(Day):
    """It is written whole, and is never live."""

    address = "<memory>"

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}

    def place(self, topic: str) -> str:
        return f"{self.address}/{topic}"

    def exists(self) -> bool:
        return bool(self._files)

    def has(self, topic: str) -> bool:
        return topic in self._files

    def stored(self, topic: str) -> Iterator[Message]:
        for block in self.stored_blocks(topic):
            yield from block.records()

    def stored_blocks(self, topic: str) -> Iterator[Block]:
        if self.has(topic):
            file: BufferedReader = BufferedReader(BytesIO(self._files[topic]))
            yield from self._reader(topic).raw_blocks(file)

    def ends(self, names: Sequence[str], shard: int | None = None) -> Positions:
        return {topic: sum(1 for _ in self.stored(topic)) for topic in names}

    @contextmanager
    def create(self, overwrite: bool, day_format: Format = CURRENT) -> Iterator[TopicFiles]:
        buffers: dict[str, BytesIO] = {}
        files = TopicFiles(lambda topic: buffers.setdefault(topic, BytesIO()), day_format)
        yield files
        files.end_blocks()
        self._files = {topic: buffer.getvalue() for topic, buffer in buffers.items()}
        self._header = None

    def _reader(self, topic: str) -> ContainerReader:
        return ContainerReader(Path(self.place(topic)), topic)

    def _logged_settings(self) -> Settings | None:
        first = next(self.stored("sequenced"), None)
        event = first.event if isinstance(first, Sequenced) else None
        return event if isinstance(event, Settings) else None

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise PegboardError("a day in memory cannot be served or followed")

    prepare = follow = writer = lease = _refuse
