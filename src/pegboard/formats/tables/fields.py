# Compiled by mypyc.
"""Reads the fields of one input row. Values arrive as text, so none passes through a float.

Each method tries the plain spelling first, which is quick, and only then the others.
"""

import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date
from enum import StrEnum
from typing import Final, TypeVar, final
from zoneinfo import ZoneInfo

from librt.vecs import vec
from mypy_extensions import i64

from pegboard.formats.faults import LONGEST_FIELD, bad_value
from pegboard.formats.faults import FieldError as FieldError
from pegboard.formats.tables import columns
from pegboard.formats.tables.cells import cell_text
from pegboard.formats.tables.columns import Column, find_column, squash
from pegboard.formats.tables.dates import iso_time, parse_date
from pegboard.formats.tables.numbers import NOT_PLAIN, Notation, plain_number
from pegboard_core.model.prices import PRICE_DIGITS, parse_decimal, parse_price
from pegboard_core.model.times import TimeReader

Word = TypeVar("Word")
Choice = TypeVar("Choice", bound=StrEnum)

_ABSENT: Final = -1
_IN_SLOT_ORDER: Final = vec[i64]([column.slot for column in columns.ALL])
_LONGEST: Final = LONGEST_FIELD
_SPACE: Final = 32
_LARGEST_COUNT: Final = 10**15
_TRUTHS: Final = {"true": True, "false": False, "1": True, "0": False, "yes": True, "no": False}


def words(choices: type[Choice]) -> dict[str, Choice]:
    return {choice.value: choice for choice in choices if choice.value != "unknown"}


@final
class Fields:
    """One row at a time: a file's reader sets `cells` anew for each."""

    def __init__(self, row: Mapping[str, object] | None = None) -> None:
        self.notation = Notation()
        self.cells = [""] * len(columns.ALL)
        # By slot, the place among the cells. Compiled, a vec is read with no boxing.
        self._places: vec[i64] = _IN_SLOT_ORDER
        self._labels = [column.name for column in columns.ALL]
        if row is not None:
            self.load([(find_column(name), value) for name, value in row.items()])

    def bind(self, places: dict[Column, int], names: list[str]) -> None:
        """Say where each column stands among the cells, and what the file calls it."""
        self._places = vec[i64]([places.get(column, _ABSENT) for column in columns.ALL])
        for column, place in places.items():
            self._labels[column.slot] = names[place]

    def load(self, pairs: Iterable[tuple[Column | None, object]]) -> None:
        """A value with no column is passed over."""
        self.cells = [""] * len(columns.BY_NAME)
        seen: i64 = 0
        for column, value in pairs:
            if column is None:
                continue
            if seen >> column.slot & 1:
                raise FieldError(f"field {column.name}: is given twice")
            seen |= i64(1) << column.slot
            _check_shape(column, value)
            self.cells[column.slot] = cell_text(value)

    def has(self, column: Column) -> bool:
        return self._places[column.slot] != _ABSENT

    def label(self, column: Column) -> str:
        """What the file calls it."""
        return self._labels[column.slot]

    def bad(self, column: Column, problem: object) -> Exception:
        return bad_value(self._labels[column.slot], self.raw(column), problem)

    def missing(self, column: Column) -> Exception:
        return FieldError(f"field {self._labels[column.slot]}: is missing")

    def raw(self, column: Column) -> str:
        place = self._places[column.slot]
        return "" if place == _ABSENT else self.cells[place]

    def text(self, column: Column) -> str:
        """As it was typed, but for the spaces around it. Empty if the field is absent."""
        value = self.raw(column)
        return value if len(value) == 0 or _is_tidy(value) else self._tidied(column, value)

    def _tidied(self, column: Column, value: str) -> str:
        if len(value) > _LONGEST:
            raise self.bad(column, f"is longer than {_LONGEST} characters")
        value = value.strip()
        if value.endswith("\0"):  # the padding of a fixed-width export
            value = value.rstrip("\0 ")
        if value.isascii():
            return value
        try:
            value.encode()
        except UnicodeEncodeError:
            raise self.bad(column, "is not valid text in UTF-8, UTF-16 or Windows-1252") from None
        return unicodedata.normalize("NFC", value)

    def required_text(self, column: Column) -> str:
        value = self.text(column)
        if not value:
            raise self.missing(column)
        return value

    def count(self, column: Column) -> int | None:
        text = self.raw(column)
        if not text:
            return None
        count = plain_number(text, 0)
        if count != NOT_PLAIN:
            return int(count)
        # LOBSTER's sellers: half of its rows.
        return -1 if text == "-1" else self._spelled_count(column)

    def _spelled_count(self, column: Column) -> int | None:
        text = self.text(column)
        if not text:
            return None
        try:
            count = parse_decimal(self.notation.plain(text, True), 0)
        except ValueError as error:
            raise self.bad(column, error) from None
        if not -_LARGEST_COUNT <= count <= _LARGEST_COUNT:
            raise self.bad(column, "is too large")
        return count

    def required_count(self, column: Column) -> int:
        count = self.count(column)
        if count is None:
            raise self.missing(column)
        return count

    def price(self, column: Column) -> int | None:
        text = self.raw(column)
        if not text:
            return None
        if self.notation.trusts_points:
            price = plain_number(text, PRICE_DIGITS)
            if price != NOT_PLAIN:
                return int(price)
        text = self.text(column)
        try:
            return parse_price(self.notation.plain(text, False)) if text else None
        except ValueError as error:
            raise self.bad(column, error) from None

    def market_price(self, column: Column) -> int | None:
        """An order's price below zero breaks a rule. The market's can only be a bad row."""
        price = self.price(column)
        if price is not None and price < 0:
            raise self.bad(column, "is below zero")
        return price

    def required_market_price(self, column: Column) -> int:
        price = self.market_price(column)
        if price is None:
            raise self.missing(column)
        return price

    def word(self, column: Column, known: dict[str, Word]) -> Word | None:
        text = self.raw(column)
        if not text:
            return None
        word = known.get(text)
        if word is not None or not self.text(column):
            return word
        squashed = squash(text)
        for name, word in known.items():
            if name.replace("_", "") == squashed:
                return word
        raise self.bad(column, f"is not one of {', '.join(known)}")

    def required_word(self, column: Column, known: dict[str, Word]) -> Word:
        word = self.word(column, known)
        if word is None:
            raise self.missing(column)
        return word

    def truth(self, column: Column) -> bool | None:
        is_number = self.raw(column).strip().endswith((".0", ",0"))
        return bool(self.count(column)) if is_number else self.word(column, _TRUTHS)


def _is_tidy(text: str) -> bool:
    last: i64 = len(text) - 1
    return last < _LONGEST and ord(text[0]) > _SPACE < ord(text[last]) and text.isascii()


def _check_shape(column: Column, value: object) -> None:
    if isinstance(value, (list, tuple)) and column is columns.FLAGS:
        fits = all(isinstance(flag, str) for flag in value)
    elif isinstance(value, bool):
        fits = column is columns.LAST_SALE
    else:
        fits = not isinstance(value, (list, tuple, dict))
    if not fits:
        raise FieldError(f"field {column.name}: is not text or a number")


@final
class TimeField:
    """Reads one column's times. A bare one is on its row's date, or else on the given day."""

    def __init__(self, column: Column, day: date | None, zone: ZoneInfo) -> None:
        self.zone = zone
        self._column = column
        self._given_day = day
        self._written_day = ""
        self.day = day
        self._times = TimeReader(day, zone)

    def read(self, row: Fields) -> int | None:
        text = row.raw(self._column)
        if not text:
            return None
        if row.raw(columns.DATE) != self._written_day:
            self._change_day(row)
        text = row.text(self._column)
        try:
            return self._times.read(text) if text else None
        except ValueError:
            pass
        try:
            return self._times.read(iso_time(text, self.day))
        except ValueError as error:
            raise row.bad(self._column, error) from None

    def required(self, row: Fields) -> int:
        if row.raw(columns.DATE) == self._written_day:
            quick = self._times.in_same_minute(row.raw(self._column))
            if quick >= 0:
                return quick
        time = self.read(row)
        if time is None:
            raise row.missing(self._column)
        return time

    def _change_day(self, row: Fields) -> None:
        text = row.text(columns.DATE)
        try:
            self.day = parse_date(text, self._given_day) if text else self._given_day
        except ValueError as error:
            raise row.bad(columns.DATE, error) from None
        self._written_day = row.raw(columns.DATE)
        self._times = TimeReader(self.day, self.zone)
