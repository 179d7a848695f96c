"""A day's tables in Arrow and Parquet. Money stays exact, and times keep their nanoseconds."""

import io
import json
from collections.abc import Iterator
from typing import Any, BinaryIO, Final

import pyarrow as pa

from pegboard.analysis.batches import grouped
from pegboard.analysis.tables import Table
from pegboard.formats.columns import Column, Columns

# Rows in a chunk of a table, and in a row group.
_CHUNK: Final = 1 << 15
_BUFFER: Final = 1 << 22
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
    # The copy is in Arrow's own memory, aligned as other libraries expect.
    chunks = map(pa.concat_batches, grouped(_batches(table), _CHUNK, len))
    return pa.Table.from_batches(chunks, _schema(table))


def write_parquet(table: Table, out: BinaryIO) -> None:
    """A second thread encodes each row group while this one reads the next."""
    from concurrent.futures import ThreadPoolExecutor

    from pyarrow import parquet

    schema = _schema(table)
    # Times and counts seldom repeat, so a dictionary of them is slower, and larger too.
    repeating = [name for name, kind in table.columns.items() if kind not in ("long", "time")]
    with (
        # That thread must wait for the GIL to write to `out`, so it should seldom write.
        pa.BufferedOutputStream(pa.PythonFile(_KeptOpen(out), "w"), _BUFFER) as sink,
        parquet.ParquetWriter(sink, schema, compression="zstd", use_dictionary=repeating) as writer,
        ThreadPoolExecutor(1) as thread,
    ):
        writing = thread.submit(lambda: None)
        for group in grouped(_batches(table), _CHUNK, len):
            writing.result()
            writing = thread.submit(writer.write_table, pa.Table.from_batches(group, schema))
        writing.result()


class _KeptOpen(io.RawIOBase):
    """Arrow closes the file under its buffer, and that may be standard output."""

    def __init__(self, out: BinaryIO) -> None:
        self._out = out

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return self._out.write(data)


def _schema(table: Table) -> pa.Schema:
    return pa.schema([(name, _TYPES[kind]) for name, kind in table.columns.items()])


def _batches(table: Table) -> Iterator[pa.RecordBatch]:
    schema = _schema(table)
    for batch in table.batches():
        if isinstance(batch, Columns):
            arrays = [_wrapped(column, batch.rows) for column in batch.by_name.values()]
        else:
            arrays = [_array([row[n] for row in batch], kind) for n, kind in table.columns.items()]
        yield pa.RecordBatch.from_arrays(arrays, schema=schema)


def _wrapped(column: Column, rows: int) -> pa.Array:
    """Around the column's own buffers."""
    buffers: list[Any] = [column.present]
    if column.is_text:
        buffers += [column.offsets, column.text]
    else:
        buffers.append(column.truths if column.kind == "boolean" else column.numbers)
    kind = pa.string() if column.is_text else _TYPES[column.kind]
    array = pa.Array.from_buffers(kind, rows, [pa.py_buffer(buffer) for buffer in buffers])
    if column.kind == "list":
        from pyarrow import compute

        return compute.split_pattern(array, " ")
    return array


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
