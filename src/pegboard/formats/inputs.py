# Compiled by mypyc.
"""Input files, recognized by their content, and merged by time as they stream."""

import csv
import gzip
import io
import json
import zlib
from collections.abc import Iterator
from datetime import date
from heapq import heapify, heappop, heapreplace
from itertools import chain
from pathlib import Path
from typing import Final, final

from pegboard.errors import InputError
from pegboard.formats.fields import FieldError, Fields
from pegboard.formats.rows import RowReader, check_columns
from pegboard.formats.taq import TaqReader, is_taq
from pegboard.stage import Arrival

_GZIP_MAGIC: Final = b"\x1f\x8b"
_JSON: Final = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


@final
class InputFile:
    def __init__(self, path: Path, day: date | None) -> None:
        self.path = path
        self.size = 0
        self._raw: io.BufferedReader | None = None
        self._line = 0
        self._day = day
        self._reader: RowReader | TaqReader = RowReader(day)

    def bytes_read(self) -> int:
        if self._raw is None:
            return 0
        return self.size if self._raw.closed or not self._raw.seekable() else self._raw.tell()

    def arrivals(self) -> Iterator[Arrival]:
        source = self.path.name.encode(errors="replace").decode()
        latest = 0
        try:
            with self.path.open("rb") as raw:
                self._raw, self.size = raw, self.path.stat().st_size
                for row in self._rows(raw):
                    time = self._reader.time(row)
                    if time < latest:
                        raise FieldError("field time: is earlier than the row before")
                    latest = time
                    yield Arrival(self._reader.event(row), time, time, source, self._line)
        except (FieldError, csv.Error) as error:
            raise InputError(f"{self.path}, line {self._line}: {error}") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{self.path}, after line {self._line}: bad gzip: {error}") from None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None

    def _rows(self, raw: io.BufferedReader) -> Iterator[Fields]:
        data = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(_GZIP_MAGIC) else raw
        # Bad bytes are let through here, so that the field that holds them can be named.
        text = io.TextIOWrapper(data, "utf-8-sig", "surrogateescape", "")
        first = text.readline()
        lines = chain([first], text)
        return self._json_rows(lines) if first.lstrip().startswith("{") else self._csv_rows(lines)

    def _json_rows(self, lines: Iterator[str]) -> Iterator[Fields]:
        for line in lines:
            self._line += 1
            if line.isspace():
                continue
            try:
                row = _JSON.decode(line)
            except (ValueError, RecursionError) as error:
                raise FieldError(f"is not JSON: {getattr(error, 'msg', error)}") from None
            if not isinstance(row, dict):
                raise FieldError("is not a JSON object")
            check_columns(row)
            yield Fields(row)

    def _csv_rows(self, lines: Iterator[str]) -> Iterator[Fields]:
        table = csv.reader(lines, strict=True)
        self._line = 1
        columns = next(table, [])
        if len(set(columns)) < len(columns):
            raise FieldError("the header names a field twice")
        if is_taq(columns):
            self._reader = TaqReader(self._day)
        else:
            check_columns(columns)
        for cells in table:
            self._line = table.line_num
            if len(cells) == len(columns):
                yield Fields(dict(zip(columns, cells, strict=True)))
            elif cells:
                raise FieldError(f"has {len(cells)} fields, and the header has {len(columns)}")


def merge_by_time(streams: list[Iterator[Arrival]]) -> Iterator[Arrival]:
    """Of rows with equal times, those of the earlier stream go first."""
    heads: list[tuple[int, int, Arrival]] = []
    for number, stream in enumerate(streams):
        first = next(stream, None)
        if first is not None:
            heads.append((first.time, number, first))
    heapify(heads)
    while heads:
        _, number, arrival = heads[0]
        yield arrival
        following = next(streams[number], None)
        if following is None:
            heappop(heads)
        else:
            heapreplace(heads, (following.time, number, following))
