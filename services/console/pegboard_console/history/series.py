"""Values that change through a day, by a key such as a symbol."""

import marshal
from collections.abc import Callable
from typing import Any, Final, Generic, TypeVar

from pegboard_console.history.scratch import Scratch
from pegboard_console.moments import Moment
from pegboard_core.model.record import Message
from pegboard_core.wire.formats import CURRENT
from pegboard_core.wire.records import Decoder

Value = TypeVar("Value")

# `Moment.includes`, in SQL. `values_of` gives its parameters.
BY_THEN: Final = "time <= ? AND NOT (shard = ? AND seq > ?)"


def values_of(moment: Moment) -> tuple[int, int, int]:
    return moment.time, moment.shard, moment.seq


def encoded(record: Message) -> bytes:
    return CURRENT.encode(record)


def decoder(topic: str) -> Callable[[bytes], Any]:
    """Any thread may call it."""
    return lambda data: Decoder(topic, CURRENT).decode(data)


class Series(Generic[Value]):
    """A key's values must be added in order. They can be found once they are saved."""

    def __init__(
        self,
        scratch: Scratch,
        table: str,
        encode: Callable[[Any], bytes] = marshal.dumps,
        decode: Callable[[bytes], Value] = marshal.loads,
    ) -> None:
        self._scratch, self._table = scratch, table
        self._encode, self._decode = encode, decode
        self._count = 0
        self._unsaved: list[tuple[str, int, int, int, int, bytes]] = []
        scratch.run(
            f"CREATE TABLE {table} (key, time, number, shard, seq, value,"
            " PRIMARY KEY (key, time, number)) WITHOUT ROWID"
        )

    def add(self, key: str, time: int, shard: int, seq: int, value: Value) -> None:
        self._count += 1
        self._unsaved.append((key, time, self._count, shard, seq, self._encode(value)))

    def save(self) -> None:
        self._scratch.insert(self._table, self._unsaved)
        self._unsaved = []

    def latest(self, key: str, moment: Moment, limit: int) -> list[Value]:
        """The latest first."""
        return [self._decode(data) for _, _, data in self._rows(key, 0, moment, limit)]

    def at(self, key: str, moment: Moment) -> Value | None:
        return next(iter(self.latest(key, moment, 1)), None)

    def since(
        self, key: str, start: int, end: Moment, most: int
    ) -> tuple[list[tuple[int, Value]], bool]:
        """Times and values, in order; and whether there were too many, and these are a sample."""
        rows = self._rows(key, start, end, most + 1)
        is_sample = len(rows) > most
        if is_sample:
            ends = (start + (end.time - start) * step // most for step in range(1, most + 1))
            samples = (self._rows(key, start, Moment(at, end.shard, end.seq), 1) for at in ends)
            rows = list({row for found in samples for row in found})
        return [(time, self._decode(data)) for time, _, data in sorted(rows)], is_sample

    def _rows(self, key: str, start: int, end: Moment, limit: int) -> list[tuple[int, int, bytes]]:
        return self._scratch.run(
            f"SELECT time, number, value FROM {self._table} WHERE key = ? AND time >= ?"
            f" AND {BY_THEN} ORDER BY time DESC, number DESC LIMIT ?",
            *(key, start, *values_of(end), limit),
        )
