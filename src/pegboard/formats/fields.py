# Compiled by mypyc.
"""Reads the fields of one input row. Values arrive as text, so none passes through a float."""

from enum import StrEnum
from typing import Final, TypeVar, final

from pegboard.prices import parse_decimal, parse_price
from pegboard.times import TimeReader

Word = TypeVar("Word")
Choice = TypeVar("Choice", bound=StrEnum)

_LARGEST_COUNT: Final = 10**15
_LONGEST_TEXT: Final = 256
_TRUTHS: Final = {"true": True, "false": False, "1": True, "0": False}


class FieldError(Exception):
    """A field that cannot be read. The file's reader adds the file and the line."""


def words(choices: type[Choice]) -> dict[str, Choice]:
    return {choice.value: choice for choice in choices if choice.value != "unknown"}


def bad_value(name: str, value: object, problem: object) -> FieldError:
    return FieldError(f"field {name}: {repr(value)[:60]} {problem}")


@final
class Fields:
    def __init__(self, row: dict[str, object]) -> None:
        self.row = row

    def text(self, name: str) -> str:
        """Empty if the field is absent."""
        value = self.row.get(name)
        if value is None:
            return ""
        if not isinstance(value, str):
            raise bad_value(name, value, "is not text or a number")
        if len(value) > _LONGEST_TEXT:
            raise bad_value(name, value, f"is longer than {_LONGEST_TEXT} characters")
        return value

    def name(self, name: str) -> str:
        """Text that is stored as it was typed."""
        value = self.text(name)
        if value and not value.isascii():
            try:
                value.encode()
            except UnicodeEncodeError:
                raise bad_value(name, value, "is not valid UTF-8") from None
        return value

    def required_name(self, name: str) -> str:
        value = self.name(name)
        if not value:
            raise missing(name)
        return value

    def count(self, name: str) -> int | None:
        text = self.text(name)
        if not text:
            return None
        try:
            count = parse_decimal(text, 0)
        except ValueError as error:
            raise bad_value(name, text, error) from None
        if not -_LARGEST_COUNT <= count <= _LARGEST_COUNT:
            raise bad_value(name, text, "is too large")
        return count

    def price(self, name: str) -> int | None:
        text = self.text(name)
        try:
            return parse_price(text) if text else None
        except ValueError as error:
            raise bad_value(name, text, error) from None

    def time(self, name: str, reader: TimeReader) -> int | None:
        text = self.text(name)
        try:
            return reader.read(text) if text else None
        except ValueError as error:
            raise bad_value(name, text, error) from None

    def word(self, name: str, known: dict[str, Word]) -> Word | None:
        text = self.text(name)
        return known_word(name, text, known) if text else None

    def truth(self, name: str) -> bool | None:
        value = self.row.get(name)
        return value if isinstance(value, bool) else self.word(name, _TRUTHS)


def known_word(name: str, text: str, known: dict[str, Word]) -> Word:
    word = known.get(text)
    if word is None:
        raise bad_value(name, text, f"is not one of {', '.join(known)}")
    return word


def missing(name: str) -> FieldError:
    return FieldError(f"field {name}: is missing")


def required(name: str, value: Word | None) -> Word:
    if value is None:
        raise missing(name)
    return value
