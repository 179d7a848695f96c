"""Tables and rows that a program holds: pandas's, Polars's and Arrow's. It needs only Arrow."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from pegboard.formats.faults import FileError
from pegboard.formats.tables.arrow_rows import BATCH, batch_rows
from pegboard.formats.tables.cells import cell_text
from pegboard_core.model.errors import InputError

_PLAIN = (str, int, bool, type(None))


class Frame:
    """A table in memory, as a source of input rows."""

    def __init__(self, table: object, name: str) -> None:
        import pyarrow as pa

        self.name = name
        try:
            self._table = _from_pandas(table) if _is_pandas(table) else pa.table(table)
        except (pa.ArrowException, TypeError, ValueError) as error:
            raise InputError(f"{name}: cannot be read as a table: {error}") from None

    def __str__(self) -> str:
        return self.name

    def __len__(self) -> int:
        return len(self._table)

    def rows(self) -> Iterator[list[str]]:
        """The columns' names, and then each row."""
        import pyarrow as pa

        yield list(self._table.column_names)
        try:
            for batch in self._table.to_batches(BATCH):
                yield from batch_rows(batch)
        except (pa.ArrowException, ValueError, OverflowError) as error:
            raise FileError(f"has a column that cannot be read: {error}") from None


def is_table(source: object) -> bool:
    return _is_pandas(source) or hasattr(source, "__arrow_c_stream__")


def _is_pandas(table: object) -> bool:
    return hasattr(table, "itertuples")


def _from_pandas(frame: Any) -> Any:
    """An index is a column if it has a name, or is the only place that holds the time."""
    import pyarrow as pa

    columns = [(str(name), column) for name, column in frame.items()]
    names = {name.lower() for name, _ in columns}
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        label = "time" if name is None and index.dtype.kind == "M" else name
        if label is not None and str(label).lower() not in names:
            columns.append((str(label), index))
    return pa.table([_array(column) for _, column in columns], [name for name, _ in columns])


def _array(column: Any) -> Any:
    """Arrow would give a column of mixed objects the type of its first, or refuse it."""
    import pyarrow as pa

    if column.dtype == object:
        return pa.array([cell_text(python_value(value)) for value in column], pa.string())
    return pa.array(column, from_pandas=True)


def fields_of(row: Any) -> dict[str, object]:
    """Of a mapping, or a row from `iterrows` or `itertuples`, whose index may be its time."""
    if isinstance(row, Mapping):
        return dict(row)
    if hasattr(row, "_asdict"):
        fields = dict(row._asdict())
        index = fields.pop("Index", None)
    elif hasattr(row, "to_dict") and not _is_pandas(row):
        fields, index = dict(row.items()), row.name
    else:
        raise InputError(f"row: a {type(row).__name__} is not a mapping or a row of a DataFrame")
    if isinstance(index, datetime):
        fields.setdefault("time", index)
    return fields


def python_value(value: Any) -> object:
    """NumPy's values as Python's own, and None for NaN, NaT and NA."""
    if type(value) in _PLAIN:
        return value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if kind and value.ndim:
        return list(map(python_value, value))
    if kind in ("M", "m"):
        # As an integer, a time with no offset would pass for UTC.
        return None if str(value) == "NaT" else str(value)
    if kind:
        # By way of its shortest decimal, so that a float32's 10.05 stays 10.05.
        value = float(str(value)) if kind == "f" else value.item()
    return None if isinstance(value, float) and value != value else value
