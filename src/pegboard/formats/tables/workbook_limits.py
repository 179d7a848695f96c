"""Looks through a workbook before openpyxl does, which would hold whatever a sheet has."""

import zipfile
from string import digits
from typing import IO
from xml.parsers import expat

from pegboard.formats.faults import FileError, check_expansion

_LARGEST_HELD = 128 << 20
_DEEPEST = 32
_LAST_ROW = 1_048_576
_LAST_COLUMN = 1_000
# In one row, or outside all rows. A row of every column that Excel has takes about 50,000.
_MOST_ELEMENTS = 200_000


def checked_width(raw: IO[bytes]) -> int:
    """The last column that holds a value, on any sheet."""
    width = 1
    with zipfile.ZipFile(raw) as archive:
        parts = archive.infolist()
        # zipfile gives no more of a part than its stated size, so the statement can be trusted.
        check_expansion(raw.seek(0, 2), sum(part.file_size for part in parts))
        for part in parts:
            check_expansion(part.compress_size, part.file_size)
            if part.filename.startswith("xl/worksheets/") and part.filename.endswith(".xml"):
                width = max(width, _Sheet().scan(archive, part))
            elif part.file_size > _LARGEST_HELD:
                raise _past_limit(f"more than {_LARGEST_HELD >> 20} MB of text or styles")
    return width


def damaged(error: Exception) -> FileError:
    return FileError(f"is a damaged workbook: {str(error)[:200] or type(error).__name__}")


def _past_limit(what: str) -> FileError:
    return FileError(f"has {what}, which is past the limit")


class _Sheet:
    def __init__(self) -> None:
        self._depth = 0
        self._row = 0
        self._column = 0
        self._width = 0
        self._is_in_row = False
        # Outside the rows, and in this row.
        self._elements = [0, 0]

    def scan(self, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse_entities
        try:
            with archive.open(part) as xml:
                parser.ParseFile(xml)
        except (expat.ExpatError, ValueError, LookupError, RuntimeError) as error:
            raise damaged(error) from None
        return self._width

    def _refuse_entities(self, *_: object) -> None:
        raise ValueError("a sheet has a document type")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if name.endswith(" c"):
            letters = attributes.get("r", "").rstrip(digits)
            self._column = _column_number(letters) if letters else self._column + 1
        elif self._is_in_row:
            if self._column > self._width and name.endswith((" v", " is", " f")):
                self._width = self._column
        elif name.endswith(" row"):
            self._row = max(self._row + 1, int(attributes.get("r", "0").removesuffix(".0")))
            self._is_in_row, self._column, self._elements[True] = True, 0, 0
        self._elements[self._is_in_row] += 1
        if self._depth > _DEEPEST:
            raise _past_limit(f"XML that is nested more than {_DEEPEST} deep")
        if self._elements[self._is_in_row] > _MOST_ELEMENTS:
            raise _past_limit(f"more than {_MOST_ELEMENTS:,} XML elements in or beside a row")
        if self._row > _LAST_ROW or self._width > _LAST_COLUMN:
            raise _past_limit(f"more than {_LAST_ROW:,} rows or {_LAST_COLUMN:,} columns")

    def _end(self, name: str) -> None:
        self._depth -= 1
        if name.endswith(" row"):
            self._is_in_row = False


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:4].upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
