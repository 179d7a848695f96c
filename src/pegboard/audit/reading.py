"""The audit's reading of a day, which goes on past a file that ends in the middle of a block."""

from collections.abc import Iterator

from pegboard_core.model.record import Message
from pegboard_core.store.base import Day
from pegboard_core.wire.container import Block, TornFileError
from pegboard_core.wire.cursor import Cursor
from pegboard_core.wire.formats import CURRENT, Format


class Reading:
    def __init__(self, day: Day, day_format: Format = CURRENT) -> None:
        self._day = day
        # Records that are stored in it are not encoded again.
        self.format = day_format
        # By topic. A live day's files may be so.
        self.torn: dict[str, str] = {}

    def stored(self, topic: str) -> Iterator[Message]:
        blocks = self._day.stored_blocks(topic)
        if blocks is None:
            return self._day.stored(topic)
        return Cursor(self._up_to_tear(topic, blocks), topic, self.format)

    def _up_to_tear(self, topic: str, blocks: Iterator[Block]) -> Iterator[Block]:
        try:
            yield from blocks
        except TornFileError as error:
            self.torn[topic] = str(error)
