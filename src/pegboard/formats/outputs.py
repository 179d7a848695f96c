"""Writes rows as a table for people, as CSV, or as JSON Lines."""

import csv
import json
import re
from collections.abc import Iterable
from enum import StrEnum
from itertools import islice
from typing import Final, TextIO

from pegboard.formats.columns import Batch, Columns
from pegboard.formats.csv_lines import csv_lines
from pegboard.formats.flatten import Row

_TABLE_PAGE: Final = 1000
_NUMERIC: Final = ("long", "double", "price", "fee", "money")
# What a spreadsheet would run. A plain signed number starts alike, and is harmless.
_FORMULA: Final = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r])")
_DATE: Final = slice(0, 10)
_TIME_OF_DAY: Final = slice(11, 29)
_JSON: Final = json.JSONEncoder(separators=(",", ":"), default=bytes.hex)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSONL = "jsonl"


def write_rows(rows: Iterable[Row], columns: dict[str, str], form: Format, out: TextIO) -> None:
    """`columns` gives each column's type, as `Layout.columns` does."""
    if form is Format.JSONL:
        for row in rows:
            out.write(_JSON.encode(row) + "\n")
    elif form is Format.CSV:
        _CsvWriter(columns, out).write_rows(rows)
    else:
        _write_table(rows, columns, out)


def write_csv(batches: Iterable[Batch], columns: dict[str, str], out: TextIO) -> None:
    """The text that `write_rows` gives."""
    writer = _CsvWriter(columns, out)
    for batch in batches:
        if not isinstance(batch, Columns):
            writer.write_rows(batch)
            continue
        for piece in csv_lines(batch):
            if isinstance(piece, str):
                out.write(piece)
            else:
                writer.write_cells(piece)


def printable(text: str) -> str:
    """Users' text must not steer a terminal."""
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else repr(char)[1:-1] for char in text])


def _cell(value: object, kind: str) -> str:
    if value is None:
        return ""
    if kind == "object":
        return _JSON.encode(value)
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, list):
        return " ".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


class _CsvWriter:
    def __init__(self, columns: dict[str, str], out: TextIO) -> None:
        self._columns = columns
        self._writer = csv.writer(out, lineterminator="\n")
        # Before Python 3.13 a carriage return is left bare, and a reader starts a new row there.
        self._quoting = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
        self._texts = [place for place, kind in enumerate(columns.values()) if kind == "string"]
        self._on_terminal = out.isatty()
        self._writer.writerow(columns)

    def write_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.write_cells([_cell(row.get(name), kind) for name, kind in self._columns.items()])

    def write_cells(self, cells: list[str]) -> None:
        has_return = False
        for place in self._texts:
            text = cells[place]
            if text and not text.isalnum():
                text = printable(text) if self._on_terminal else text
                cells[place] = f"'{text}" if _FORMULA.match(text) else text
                has_return = has_return or "\r" in text
        (self._quoting if has_return else self._writer).writerow(cells)


def _write_table(rows: Iterable[Row], columns: dict[str, str], out: TextIO) -> None:
    """A page at a time, so that any length streams.

    A page leaves out its empty columns, and the date of times that all have the same one.
    """
    remaining = iter(rows)
    separator = ""
    while page := list(islice(remaining, _TABLE_PAGE)):
        lines: list[list[str]] = [[] for _ in range(len(page) + 1)]
        for name, kind in columns.items():
            cells = [printable(_cell(row.get(name), kind)) for row in page]
            if not any(cells):
                continue
            if kind == "time" and len({cell[_DATE] for cell in cells if cell}) == 1:
                cells = [cell[_TIME_OF_DAY] if "T" in cell else cell for cell in cells]
            width = 0 if kind == "object" else max(len(name), *map(len, cells))
            for line, cell in zip(lines, [name, *cells], strict=True):
                line.append(cell.rjust(width) if kind in _NUMERIC else cell.ljust(width))
        out.write(separator + "".join(["  ".join(line).rstrip() + "\n" for line in lines]))
        separator = "\n"
