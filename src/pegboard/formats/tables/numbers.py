# Compiled by mypyc.
"""Numbers as people and spreadsheets write them: 1,200 and $10.05, or 1.200 and 10,05."""

import re
import unicodedata
from decimal import Decimal
from typing import Final, final

from librt.strings import read_i8
from mypy_extensions import i64

from pegboard.formats.faults import SurveyNeededError, UnsettledError
from pegboard_core.model.prices import DECIMAL_POINT

NOT_PLAIN: Final = -1

_ZERO: Final = 48
_PLAIN_DIGITS: Final = 9
_DOLLARS: Final = re.compile(r"^([-+(]?) ?(?:US\$|USD|\$) ?| ?(?:USD|\$)$", re.IGNORECASE)
_SHARES: Final = re.compile(r" ?shares?$", re.IGNORECASE)
_EXPONENT: Final = re.compile(r"(\d+[.,]?\d*|\.\d+)[Ee][+-]?\d\d?", re.ASCII)
_EITHER_WAY: Final = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WITH_POINT: Final = re.compile(r"(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\2\d{3})*)(?:\.(\d*))?", re.ASCII)
_WITH_COMMA: Final = re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\2\d{3})*)(?:,(\d+))?", re.ASCII)


def plain_number(text: str, places: i64) -> i64:
    """A count of 10**-places, if the text is digits with at most that many after a point."""
    return plain_number_at(text.encode(), 0, len(text), places) if text.isascii() else NOT_PLAIN


def plain_number_at(data: bytes, start: i64, end: i64, places: i64) -> i64:
    value: i64 = 0
    point = end
    for position in range(start, end):
        code = i64(read_i8(data, position))
        if _ZERO <= code <= _ZERO + 9 and (point < position or position - start < _PLAIN_DIGITS):
            value = value * 10 + code - _ZERO
        elif (
            code == DECIMAL_POINT
            and point == end
            and position > start
            and end - position <= places + 1
        ):
            point = position
        else:
            return NOT_PLAIN
    written: i64 = 0 if point == end else end - point - 1
    while written < places:
        value *= 10
        written += 1
    return value


@final
class Notation:
    """What one file's points and commas mean. Only a mark before three digits is in doubt."""

    def __init__(self, comma: str | None = None, surveyed: bool = True) -> None:
        """`comma` is the user's word on it: "thousands" or "decimal"."""
        self._comma = comma
        self.surveyed = surveyed
        # JSON, and a file that commas divide, has decimal points unless it shows otherwise.
        self.expects_points = True
        self._has_points = False
        self._has_commas = False
        # Whether 10.015 can be taken as it stands.
        self.trusts_points = comma != "decimal"

    def observe(self, text: str) -> None:
        digits = _unsigned(_SHARES.sub("", _DOLLARS.sub(r"\1", _tidy(text))))[1]
        if _EITHER_WAY.fullmatch(digits):
            return
        with_point, with_comma = _WITH_POINT.fullmatch(digits), _WITH_COMMA.fullmatch(digits)
        if with_point and not with_comma:
            self._has_points = True
        elif with_comma and not with_point:
            self._has_commas = True
            self.trusts_points = False

    def plain(self, text: str, whole: bool) -> str:
        """The number as a plain decimal. `whole` says that it is a count, not a price."""
        tidy = _tidy(text)
        sign, digits = _unsigned(_SHARES.sub("", tidy) if whole else _DOLLARS.sub(r"\1", tidy))
        doubt = _EITHER_WAY.fullmatch(digits)
        if not self.surveyed and (doubt or "," in digits or digits.count(".") > 1):
            raise SurveyNeededError
        if doubt:
            mark = doubt[1]
            return sign + digits.replace(mark, "" if self._groups(mark, digits, whole) else ".")
        if _EXPONENT.fullmatch(digits):
            return sign + format(Decimal(digits.replace(",", ".")), "f")
        found = _WITH_POINT.fullmatch(digits) or _WITH_COMMA.fullmatch(digits)
        if found is None:
            is_absent = tidy.lower() in ("na", "n/a", "nan", "null", "none")
            hint = ": leave the field empty if it has no value" if is_absent else ""
            raise ValueError(f"is not a decimal number{hint}")
        return f"{sign}{found[1].replace(found[2] or ' ', '')}.{found[3] or ''}"

    def _groups(self, mark: str, digits: str, whole: bool) -> bool:
        """Whether the one mark in 1,200 or 1.200 sets off thousands."""
        is_comma = mark == ","
        # The option is for all of a run's files, so it leaves alone one that has only points.
        is_overruled = is_comma and self._comma == "decimal"
        if not self._has_commas and (
            self._has_points or (self.expects_points and not is_overruled)
        ):
            return is_comma
        if self._comma is not None:
            return is_comma == (self._comma == "thousands")
        if not self._has_commas:
            if is_comma == whole:
                return whole
        elif not self._has_points and is_comma != whole and (whole or not digits.endswith("0")):
            return whole
        cause = "the file has decimal commas" if self._has_commas else "no other number shows which"
        grouping, decimal = ("thousands", "decimal") if is_comma else ("decimal", "thousands")
        raise UnsettledError(
            f"is ambiguous, as {cause}: --comma {grouping} reads it as {digits.replace(mark, '')},"
            f" and --comma {decimal} as {Decimal(digits.replace(mark, '.')).normalize():f}"
        )


def _tidy(text: str) -> str:
    if not text.isascii():
        text = "".join([_ordinary(char) for char in text])
    return text.strip()


def _ordinary(char: str) -> str:
    """A wide digit or a no-break space as its ASCII form. A superscript is no digit."""
    if char in "\u2212\u2013":
        return "-"
    if char == "\u2019":
        return "'"
    is_wide = "\uff01" <= char <= "\uff5e"
    return unicodedata.normalize("NFKC", char) if is_wide or char.isspace() else char


def _unsigned(text: str) -> tuple[str, str]:
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1]
    if text.startswith(("-", "+")):
        return text[0], text[1:]
    return ("-", text[:-1]) if text.endswith("-") else ("", text)
