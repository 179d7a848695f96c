"""The rows of an .xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import IO, Any

from pegboard.formats.faults import FileError
from pegboard.formats.tables.cells import cell_text
from pegboard.formats.tables.grids import TypedGrid
from pegboard.formats.tables.headers import Claims, find_table
from pegboard.formats.tables.workbook_limits import checked_width, damaged


def is_workbook(raw: IO[bytes]) -> bool:
    with zipfile.ZipFile(raw) as archive:
        found = "xl/workbook.xml" in archive.namelist()
    raw.seek(0)
    return found


def workbook_grid(raw: IO[bytes], sheet: str | None, claims: Claims) -> TypedGrid:
    """With no sheet named, the one that has a header."""
    workbook = _Workbook(raw)
    names = workbook.sheet_names()
    if sheet is not None and sheet in names:
        return TypedGrid(workbook.rows(sheet), 1)
    tables = [name for name in names if find_table(TypedGrid(workbook.rows(name), 1), claims)]
    if len(tables) > 1 or not names or (sheet is not None and len(names) > 1):
        raise FileError(f"has the sheets {', '.join(map(repr, names))}: choose one with --sheet")
    return TypedGrid(workbook.rows((tables or names)[0]), 1)


class _Workbook:
    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw
        self._width = checked_width(raw)
        self._typed = self._load(results=False)

    @cached_property
    def _calculated(self) -> Any:
        return self._load(results=True)

    def _load(self, results: bool) -> Any:
        from openpyxl import load_workbook

        try:
            with warnings.catch_warnings(action="ignore"):
                return load_workbook(self._raw, read_only=True, data_only=results, keep_links=False)
        except Exception as error:  # openpyxl raises many kinds on bad bytes
            raise damaged(error) from None

    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._typed.worksheets]

    def rows(self, name: str) -> Iterator[list[str]]:
        """A formula with no stored result stays as its text: an empty price would be no limit."""
        results = None
        taken = 0
        for number, cells in enumerate(_cells(self._typed[name], self._width), 1):
            values = [cell.value for cell in cells]
            if any(cell.data_type == "f" for cell in cells):
                results = results or _cells(self._calculated[name], self._width)
                stored, taken = next(islice(results, number - taken - 1, None)), number
                values = [
                    value if cell.value is None and cell.data_type == "n" else cell.value
                    for value, cell in zip(values, stored, strict=True)
                ]
            while values and values[-1] is None:
                values.pop()
            yield [cell_text(value) for value in values]


def _cells(sheet: Any, width: int) -> Iterator[Any]:
    # Some programs state a size that is too small, and openpyxl would stop there.
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_col=width)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                cells = next(rows, None)
        except Exception as error:
            raise damaged(error) from None
        if cells is None:
            return
        yield cells
