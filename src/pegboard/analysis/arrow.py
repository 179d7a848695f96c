"""A day's tables in Arrow and Parquet. Money stays exact, and times keep their nanoseconds."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO, Final

import pyarrow as pa

from pegboard.analysis.tables import Table

_BATCH: Final = 1 << 15
_TIME: Final = pa.timestamp("ns", "America/New_York")
_TYPES: Final = {
    "long": pa.int64(),
    "double": pa.float64(),
    "boolean": pa.bool_(),
    "string": pa.string(),
    "list": pa.list_(pa.string()),
    "object": pa.string(),
    "time": _TIME,
    "price": pa.decimal128(19, 6),
    "fee": pa.decimal128(19, 12),
    "money": pa.decimal128(32, 12),
}


def to_arrow(table: Table) -> pa.Table:
    return pa.Table.from_batches(_batches(table), _schema(table))


def write_parquet(table: Table, out: BinaryIO) -> None:
    from pyarrow import parquet

    with parquet.ParquetWriter(out, _schema(table), compression="zstd") as writer:
        for batch in _batches(table):
            writer.write_batch(batch)


def _schema(table: Table) -> pa.Schema:
    return pa.schema([(name, _TYPES[kind]) for name, kind in table.columns.items()])


def _batches(table: Table) -> Iterator[pa.RecordBatch]:
    schema = _schema(table)
    while rows := list(islice(table.rows, _BATCH)):
        arrays = [_array([row[name] for row in rows], kind) for name, kind in table.columns.items()]
        yield pa.record_batch(arrays, schema=schema)


def _array(values: list[Any], kind: str) -> pa.Array:
    if kind == "time":
        return _times(values)
    if kind in ("price", "fee", "money"):
        return pa.array(values, pa.string()).cast(_TYPES[kind])
    if kind == "object":
        values = [None if value is None else json.dumps(value) for value in values]
    elif kind == "string":
        values = [value.hex() if isinstance(value, bytes) else value for value in values]
    return pa.array(values, _TYPES[kind])


def _times(values: list[str | None]) -> pa.Array:
    try:
        return pa.array(values, pa.string()).cast(_TIME)
    except pa.ArrowInvalid:
        # A time that is off the calendar is written as its count of nanoseconds.
        counts = [
            text and (pa.scalar(text).cast(_TIME).value if "T" in text else int(text))
            for text in values
        ]
        return pa.array(counts, _TIME)
