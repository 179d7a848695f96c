"""Writes rows as a table for people, as CSV, or as JSON Lines."""

import csv
import json
from collections.abc import Iterable
from enum import StrEnum
from itertools import islice
from typing import Final, TextIO

from pegboard.formats.flatten import Row

_TABLE_PAGE: Final = 1000
_NUMERIC: Final = ("long", "price", "fee")
_JSON: Final = json.JSONEncoder(separators=(",", ":"))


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
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            writer.writerow([_cell(row.get(name), kind) for name, kind in columns.items()])
    else:
        _write_table(rows, columns, out)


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
    if isinstance(value, list):
        return " ".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _write_table(rows: Iterable[Row], columns: dict[str, str], out: TextIO) -> None:
    """A page at a time, so that any length streams. A page leaves out its empty columns."""
    remaining = iter(rows)
    separator = ""
    while page := list(islice(remaining, _TABLE_PAGE)):
        lines: list[list[str]] = [[] for _ in range(len(page) + 1)]
        for name, kind in columns.items():
            cells = [printable(_cell(row.get(name), kind)) for row in page]
            if not any(cells):
                continue
            width = 0 if kind == "object" else max(len(name), *map(len, cells))
            for line, cell in zip(lines, [name, *cells], strict=True):
                line.append(cell.rjust(width) if kind in _NUMERIC else cell.ljust(width))
        out.write(separator + "".join(["  ".join(line).rstrip() + "\n" for line in lines]))
        separator = "\n"
