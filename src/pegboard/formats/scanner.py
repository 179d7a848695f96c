# Compiled by mypyc.
"""Avro bytes to columns, with no object for a record or a value. The schema gives the steps.

It takes only records that are sound and flat, and declines all else: damage, settings, arrays,
bytes, and numbers beyond 2**62. The codec then reads those, and says what is wrong with them.
"""

from typing import Any, Final, final

from librt.strings import read_i8
from mypy_extensions import i64, u8

from pegboard.formats.columns import Column, Columns
from pegboard.formats.flatten import KEPT_WHOLE, Layout, kind_column
from pegboard_core.model.times import MAX_STAMP
from pegboard_core.wire.schemas import Schema

_NUMBER: Final = 0
_TEXT: Final = 1
_OPTIONAL: Final = 2
_CHOICE: Final = 3
_BOOLEAN: Final = 4
_FLAG: Final = 5
_DECLINE: Final = 6
_END: Final = 7

_NO_COLUMN: Final = Column("long", 0)


@final
class _Step:
    """Reads one of Avro's numbers, and what it stands for. `then` is the step that follows."""

    def __init__(self, action: i64, then: "_Step | None", column: Column = _NO_COLUMN) -> None:
        self.action: Final = action
        self.then: Final = then
        self.column: Final = column
        # Of an optional field, the step that follows a null.
        self.otherwise: _Step | None = None
        # Of an enum or a union, each choice's next step and its text. A flag has its name here.
        self.branches: Final[list[_Step]] = []
        self.labels: Final[list[bytes]] = []


def scan(layout: Layout, blocks: list[tuple[int, bytes]]) -> Columns | None:
    """Each block is a count of records, and their bytes in the layout's schema."""
    columns = Columns(layout.columns, sum([count for count, _ in blocks]))
    first = _Planner(layout.schema, columns).record(layout.schema, _Step(_END, None))
    row = 0
    try:
        for count, data in blocks:
            _scan_block(first, data, row, row + count)
            row += count
    except (ValueError, IndexError):
        return None
    for column in columns.by_name.values():
        column.finish()
    return columns


def count_in_order(columns: Columns, counts: dict[int, int]) -> bool:
    """Add a stage's records to each shard's count, if all of them would pass a `ReadCheck`."""
    shards, indexes, times = [columns.by_name[name] for name in ("shard", "index", "time")]
    after = dict(counts)
    too_late: i64 = MAX_STAMP
    row: i64 = 0
    while row < columns.rows:
        shard = shards.numbers[row]
        expected: i64 = after.get(shard, 0)
        while row < columns.rows and shards.numbers[row] == shard:
            if indexes.numbers[row] != expected or not 0 <= times.numbers[row] < too_late:
                return False
            expected += 1
            row += 1
        after[shard] = expected
    counts.update(after)
    return True


def _scan_block(first: _Step, data: bytes, row: i64, end: i64) -> None:
    at: i64 = 0
    step: _Step | None = first
    while row < end:
        assert step is not None
        action = step.action
        if action == _END:
            step = first
            row += 1
            continue
        # Still in zigzag form: twice the value, if that is not negative.
        number = i64(read_i8(data, at))
        at += 1
        if number < 0:
            if action in (_BOOLEAN, _FLAG):
                raise ValueError
            byte = number
            number &= 0x7F
            shift: i64 = 7
            while byte < 0:
                if shift == 63:
                    raise ValueError
                byte = i64(read_i8(data, at))
                at += 1
                number |= (byte & 0x7F) << shift
                shift += 7
        if action == _NUMBER:
            step.column.set_number(row, (number >> 1) ^ -(number & 1))
        elif action == _OPTIONAL and number == 0:
            step = step.otherwise
            continue
        elif action == _OPTIONAL and number == 2:
            pass
        elif action == _TEXT and number & 1 == 0:
            if number:
                _take_text(step.column, row, data, at, at + (number >> 1))
                at += number >> 1
        elif action == _CHOICE and number & 1 == 0:
            label = step.labels[number >> 1]
            if len(label):
                step.column.draft.write(label)
                step.column.set_text(row)
            step = step.branches[number >> 1]
            continue
        elif action == _BOOLEAN and number <= 1:
            step.column.set_truth(row, number == 1)
        elif action == _FLAG and number <= 1:
            if number:
                step.column.add_word(row, step.labels[0])
        else:
            raise ValueError
        step = step.then
    if at != len(data):
        raise ValueError


def _take_text(column: Column, row: i64, data: bytes, start: i64, end: i64) -> None:
    draft = column.draft
    is_ascii = True
    for at in range(start, end):
        byte = i64(read_i8(data, at))
        if byte < 0:
            is_ascii = False
        draft.append(u8(byte & 0xFF))
    if not is_ascii:
        data[start:end].decode()  # it raises unless this is UTF-8
    column.set_text(row)


@final
class _Planner:
    """Makes the steps that fill `columns`, from a record's last field to its first."""

    def __init__(self, schema: Schema, columns: Columns) -> None:
        self._columns = columns.by_name
        self._named: dict[str, Schema] = {}
        self._learn_names(schema)

    def record(self, record: Schema, then: _Step) -> _Step:
        if record["name"] in KEPT_WHOLE:
            return _Step(_DECLINE, None)
        for field in reversed(record["fields"]):
            then = self._value(field, field["type"], then)
        return then

    def _value(self, field: Schema, kind: Any, then: _Step) -> _Step:
        if isinstance(kind, list):
            return self._union(field, kind, then)
        if isinstance(kind, str):
            kind = self._named.get(kind, kind)
        name: str = field["name"]
        if "flag" in field and kind == "boolean":
            step = self._step(_FLAG, "flags", "list", then)
            step.labels.append(name.encode())
            return step
        if kind == "long":
            return self._step(_NUMBER, name, field.get("unit", "long"), then)
        if kind == "string":
            return self._step(_TEXT, name, "string", then)
        if kind == "boolean":
            return self._step(_BOOLEAN, name, "boolean", then)
        if isinstance(kind, dict) and kind["type"] == "enum":
            step = self._step(_CHOICE, name, "string", then)
            for symbol in kind["symbols"]:
                step.labels.append(symbol.encode())
                step.branches.append(then)
            return step
        return _Step(_DECLINE, None)

    def _union(self, field: Schema, kinds: list[Any], then: _Step) -> _Step:
        branches = [self._branch(field, kind, then) for kind in kinds]
        labels: list[str] = [k.get("kind", "") if isinstance(k, dict) else "" for k in kinds]
        if any(labels):
            step = self._step(_CHOICE, kind_column(field), "string", then)
            step.branches.extend(branches)
            step.labels.extend([label.encode() for label in labels])
            return step
        if len(kinds) != 2:
            return _Step(_DECLINE, None)
        step = _Step(_OPTIONAL, branches[1])
        step.otherwise = branches[0]
        return step

    def _branch(self, field: Schema, kind: Any, then: _Step) -> _Step:
        if kind == "null":
            return then
        if isinstance(kind, dict) and kind["type"] == "record":
            return self.record(kind, then)
        return self._value(field, kind, then)

    def _step(self, action: i64, name: str, kind: str, then: _Step) -> _Step:
        column = self._columns.get(name)
        if column is None or column.kind != kind:
            return _Step(_DECLINE, None)
        return _Step(action, then, column)

    def _learn_names(self, kind: Any) -> None:
        """A schema spells an enum out once, and afterwards only names it."""
        if isinstance(kind, list):
            for branch in kind:
                self._learn_names(branch)
        elif isinstance(kind, dict):
            if kind["type"] == "enum":
                self._named[kind["name"]] = kind
            for field in kind.get("fields", ()):
                self._learn_names(field["type"])
