"""The rows of a Parquet file, or of Arrow's batches, as text."""

from collections.abc import Iterator
from typing import IO, Any

from pegboard.formats.faults import FileError, check_expansion
from pegboard.formats.tables.cells import cell_text
from pegboard.formats.tables.dates import time_of_day

BATCH = 2048


def parquet_rows(raw: IO[bytes]) -> Iterator[list[str]]:
    """The columns' names, and then each row."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(raw, pre_buffer=False, buffer_size=1 << 16)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_expansion(raw.seek(0, 2), sum(group.total_byte_size for group in groups))
        yield list(file.schema_arrow.names)
        for batch in file.iter_batches(BATCH, use_threads=False):
            yield from batch_rows(batch)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise FileError(f"is a damaged Parquet file: {str(error)[:200]}") from None


def batch_rows(batch: Any) -> Iterator[list[str]]:
    return map(list, zip(*map(_texts, batch.columns), strict=True))


def _texts(column: Any) -> list[str]:
    """Arrow writes the times, since Python's own types end at the microsecond."""
    import pyarrow as pa

    kind = column.type
    if pa.types.is_dictionary(kind):
        # Polars keeps its categories as views, which Arrow cannot decode.
        is_view = pa.types.is_string_view(kind.value_type)
        words = column.dictionary.cast(pa.string()) if is_view else column.dictionary
        return _texts(words.take(column.indices))
    if pa.types.is_duration(kind):
        counts = column.cast(pa.duration("ns")).cast(pa.int64()).to_pylist()
        return ["" if count is None else time_of_day(count) for count in counts]
    if pa.types.is_timestamp(kind) and kind.tz:
        column = column.cast(pa.timestamp(kind.unit, "UTC"))
    if pa.types.is_temporal(kind) or pa.types.is_float32(kind):
        column = column.cast(pa.string())
    if pa.types.is_float32(kind):
        # By way of its shortest decimal, so that 10.05 does not widen to 10.050000190734863.
        column = column.cast(pa.float64())
    return [cell_text(value) for value in column.to_pylist()]
