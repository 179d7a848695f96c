# Compiled by mypyc.
"""Records as flat rows of text and integers. The schemas say what the columns are."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, final

from pegboard_core.model.messages import Event
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.record import Message
from pegboard_core.model.times import MAX_TIME, TimeWriter
from pegboard_core.wire.formats import CURRENT, FORMATS, Format
from pegboard_core.wire.schemas import Schema, schema_of

Row = dict[str, object]

# Too wide to spread over a topic's columns, so they fill one.
KEPT_WHOLE: Final = ("Settings",)
_MONEY: Final[dict[str, Callable[[int], str]]] = {"price": format_price, "fee": format_fee}


@final
class Layout:
    """How a topic's records become rows. Every row of a topic has every column.

    The columns are those of the day's format, so an old day's rows never change.
    """

    def __init__(self, topic: str, day_format: Format = CURRENT) -> None:
        self._records: dict[str, Schema] = {}
        self._times = TimeWriter()
        # Each column's unit or Avro type: time, price, fee, long, boolean, string, list or object.
        self.columns: dict[str, str] = {}
        self.topic = topic
        self.format = day_format if topic in day_format.topics else CURRENT
        self.schema = schema_of(topic, self.format.version)
        # Oldest first, so that a column keeps its place as the formats grow.
        for known in FORMATS[: self.format.version]:
            if topic in known.topics:
                self._learn(schema_of(topic, known.version), True)

    def row(self, message: Message) -> Row:
        row: Row = dict.fromkeys(self.columns)
        self.spread(message, row)
        return row

    def rows(self, messages: Iterable[Message]) -> Iterator[Row]:
        for message in messages:
            yield self.row(message)

    def kind_of(self, message: Message) -> str:
        return str(self._records[type(message).__name__]["kind"])

    def defaults_of(self, message: Message) -> Row:
        fields = self._records[type(message).__name__]["fields"]
        return {field["name"]: field["default"] for field in fields if "default" in field}

    def spread(self, message: Message, row: Row) -> None:
        """Add the message's fields that are not absent, and those of the records in it."""
        flags: list[str] = []
        for field in self._records[type(message).__name__]["fields"]:
            name: str = field["name"]
            value = getattr(message, name)
            if value is None or value == "":
                continue
            if "flag" in field:
                if value:
                    flags.append(name)
                    row["flags"] = flags
            elif isinstance(value, Message):
                self._spread_inner(field, value, row)
            elif isinstance(value, list):
                row[name] = [self._whole(item) for item in value]
            elif "unit" in field:
                row[name] = self._in_unit(value, field["unit"])
            else:
                row[name] = str(value) if isinstance(value, str) else value

    def _spread_inner(self, field: Schema, inner: Message, row: Row) -> None:
        record = self._records[type(inner).__name__]
        if "kind" in record:
            row[kind_column(field)] = record["kind"]
        if record["name"] in KEPT_WHOLE:
            row[record["kind"]] = self._whole(inner)
        elif isinstance(field["type"], list):
            self.spread(inner, row)
        else:
            row[field["name"]] = self._whole(inner)

    def _whole(self, value: object) -> object:
        if not isinstance(value, Message):
            return value
        row: Row = {}
        self.spread(value, row)
        return row

    def _in_unit(self, value: int, unit: str) -> str:
        if unit == "time":
            # A sender on Kafka can give any long, and the calendar ends.
            return self._times.write(value) if 0 <= value < 2 * MAX_TIME else str(value)
        return _MONEY[unit](value)

    def _learn(self, record: Schema, spread: bool) -> None:
        self._records[record["name"]] = record
        if record["name"] in KEPT_WHOLE:
            self.columns[record["kind"]] = "object"
            spread = False
        for field in record["fields"]:
            kind = field["type"]
            branches = [branch for branch in _branches(kind) if _is_record(branch)]
            spreads_inner = spread and isinstance(kind, list) and any(map(_is_record, kind))
            if spreads_inner and "kind" in branches[0]:
                self.columns[kind_column(field)] = "string"
            elif spread and not spreads_inner:
                name = "flags" if "flag" in field else field["name"]
                self.columns.setdefault(name, _column_type(field))
            for branch in branches:
                self._learn(branch, spreads_inner)


def _branches(kind: Any) -> list[Any]:
    if isinstance(kind, list):
        return [inner for branch in kind for inner in _branches(branch)]
    return [kind["items"] if isinstance(kind, dict) and kind["type"] == "array" else kind]


def _is_record(kind: Any) -> bool:
    return isinstance(kind, dict) and kind["type"] == "record"


def kind_column(field: Schema) -> str:
    return "event" if field["name"] == "event" else "kind"


def _column_type(field: Schema) -> str:
    kind = field["type"][-1] if isinstance(field["type"], list) else field["type"]
    if "flag" in field:
        return "list"
    if isinstance(kind, dict) and kind["type"] == "array":
        return "object"
    return str(field.get("unit", kind if kind in ("long", "boolean") else "string"))


def input_rows(events: Iterable[tuple[int, Event]]) -> Iterator[Row]:
    """Events as the rows that `run` reads, without the fields that are absent or as by default."""
    layout, times = Layout("sequenced"), TimeWriter()
    defaults: dict[type, Row] = {}
    for time, event in events:
        row: Row = {"time": times.write(time), "event": layout.kind_of(event)}
        layout.spread(event, row)
        if type(event) not in defaults:
            defaults[type(event)] = layout.defaults_of(event)
        usual = defaults[type(event)]
        yield {name: value for name, value in row.items() if usual.get(name) != value}
