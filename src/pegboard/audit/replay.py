# Compiled by mypyc.
"""Compares each stored topic with the records that a replay of the log gives."""

from collections.abc import Iterable
from typing import final

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.history import ByShard
from pegboard_core.model.messages import Report, Seal
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sink
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.wire.cursor import Cursor
from pegboard_core.wire.formats import Encoder, Format


@final
class Difference:
    """The first place at which a topic is not what the log gives."""

    def __init__(self, problem: str, record: Record | None = None, field: str = "") -> None:
        self.problem = problem
        self.record = record
        self.field = field


@final
class StoredTopic:
    def __init__(self, records: Iterable[Message], day_format: Format) -> None:
        self.matched = 0
        self.difference: Difference | None = None
        # The first record that the log gives and the topic lacks. A live day may yet write it.
        self.missing: Record | None = None
        self._records = ByShard(records)
        self._cursor = records if isinstance(records, Cursor) else None
        self._format = day_format
        self._encoder = Encoder(day_format)

    def expect(self, replayed: Record) -> None:
        if self.difference is not None:
            return
        try:
            self._encoder.keep(replayed)
            if self._is_next(replayed):
                self.matched += 1
            else:
                self._compare(self._records.next_of(replayed.shard), replayed)
        except NotInFormatError as error:
            self.difference = Difference(f"is not in the day's format: {error}", replayed)
        except DamagedDayError as error:
            self.difference = Difference(str(error))

    def _is_next(self, replayed: Record) -> bool:
        """Nearly always the file has just its bytes, and then nothing need be decoded."""
        return (
            self._cursor is not None
            and not self._records.has_read_ahead(replayed.shard)
            and self._cursor.skip(replayed.encoded)
        )

    def _compare(self, stored: Record | None, replayed: Record) -> None:
        if stored is None:
            self.missing = self.missing or replayed
        elif self._format.encode(stored) == replayed.encoded:
            self.matched += 1
        else:
            self.difference = _difference(stored, replayed)

    def leftover(self) -> Record | None:
        """Once the replay has ended: the first record that it did not give."""
        if self.difference is None:
            try:
                for record in self._records.rest():
                    return record
            except DamagedDayError as error:
                self.difference = Difference(str(error))
        return None


@final
class Comparison(Sink):
    def __init__(self, topics: dict[str, StoredTopic]) -> None:
        self._topics = topics
        self._reports = topics["reports"]

    def write(self, records: list[Record]) -> None:
        for record in records:
            topic = self._reports if isinstance(record, Report) else self._topics[record.topic()]
            topic.expect(record)


def _difference(stored: Record, replayed: Record) -> Difference:
    if stored.index != replayed.index:
        fault = "is missing" if stored.index > replayed.index else "has a repeat before it"
        return Difference(f"{fault}: index {stored.index} stands in its place", replayed, "index")
    field, problem = first_unequal(stored, replayed)
    if isinstance(replayed, Report) and isinstance(replayed.body, Seal) and field == "hash":
        problem += ": either this seal was changed, or an input in sequenced since the last one"
    return Difference(f"differs: {problem}", replayed, field)


def first_unequal(stored: Message, replayed: Message) -> tuple[str, str]:
    """The first field in which two messages differ, and how."""
    if type(stored) is not type(replayed):
        kinds = type(stored).__name__, type(replayed).__name__
        return "kind", f"its kind is {kinds[0]}, and the log gives {kinds[1]}"
    for name in stored.FIELDS:
        ours, theirs = getattr(stored, name), getattr(replayed, name)
        if ours != theirs:
            if isinstance(ours, Message) and isinstance(theirs, Message):
                return first_unequal(ours, theirs)
            return name, f"{name} is {_shown(ours)}, and the log gives {_shown(theirs)}"
    return "", ""


def _shown(value: object) -> str:
    if value is None:
        return "absent"
    return repr(str(value)) if isinstance(value, str) else str(value)
