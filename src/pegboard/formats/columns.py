# Compiled by mypyc.
"""Some rows of a topic, a column at a time. The buffers are laid out as Arrow's are."""

from typing import Final, final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from pegboard.formats.flatten import Row


@final
class Column:
    """Every row is null until it is set. Set them in order, each once at most, then `finish`."""

    def __init__(self, kind: str, rows: i64) -> None:
        # As in `Layout.columns`.
        self.kind: Final = kind
        self.is_money: Final = kind in ("price", "fee")
        self.is_text: Final = kind in ("string", "list", "object")
        words = 2 if self.is_money else int(kind in ("long", "time"))
        # No vec is empty: that has no address, and pyarrow would abort.
        bitmap = (rows >> 3) + 1
        self.present: Final = vec[u8]([0] * bitmap)
        self.truths: Final = vec[u8]([0] * bitmap)
        # Money takes two words, as a 128-bit decimal does.
        self.numbers: Final = vec[i64]([0] * (rows * words + 1))
        # A row's text runs from its offset to the next row's. A list is its words, spaced.
        self.offsets: Final = vec[i32]([0] * (rows * int(self.is_text) + 1))
        self.text = b""
        self.draft: Final = BytesWriter()

    def has(self, row: i64) -> bool:
        return self.present[row >> 3] & _bit(row) != 0

    def truth(self, row: i64) -> bool:
        return self.truths[row >> 3] & _bit(row) != 0

    def set_number(self, row: i64, value: i64) -> None:
        self._mark(row)
        if self.is_money:
            self.numbers[2 * row] = value
            self.numbers[2 * row + 1] = value >> 63
        else:
            self.numbers[row] = value

    def set_truth(self, row: i64, value: bool) -> None:
        self._mark(row)
        if value:
            self.truths[row >> 3] |= _bit(row)

    def set_text(self, row: i64) -> None:
        """To what `draft` has gained."""
        self._mark(row)
        self.offsets[row + 1] = i32(len(self.draft))

    def add_word(self, row: i64, word: bytes) -> None:
        if self.has(row):
            self.draft.write(b" ")
        else:
            self._mark(row)
        self.draft.write(word)
        self.offsets[row + 1] = i32(len(self.draft))

    def finish(self) -> None:
        self.text = self.draft.getvalue()
        offsets = self.offsets
        end: i32 = 0
        for place in range(len(offsets)):
            if offsets[place] > end:
                end = offsets[place]
            offsets[place] = end

    def _mark(self, row: i64) -> None:
        marks, bit = self.present[row >> 3], _bit(row)
        if marks & bit:
            raise ValueError("two fields of a record share a column")
        self.present[row >> 3] = marks | bit


@final
class Columns:
    def __init__(self, kinds: dict[str, str], rows: i64) -> None:
        self.rows: Final = rows
        self.by_name: Final = {name: Column(kind, rows) for name, kind in kinds.items()}


# Some rows of a table, in either form.
Batch = Columns | list[Row]


def _bit(row: i64) -> u8:
    return u8(i64(1) << (row & 7))
