"""Python's values as the exchange takes them, and back."""

from datetime import date, datetime
from decimal import Decimal

from pegboard.errors import InputError
from pegboard.times import MAX_TIME, format_time, parse_time


def moment(name: str, value: object, day: date | None) -> int:
    """An integer is nanoseconds since 1970. Without an offset, a time is New York's."""
    if isinstance(value, int) and not isinstance(value, bool) and 0 <= value < MAX_TIME:
        return value
    try:
        return parse_time(value.isoformat() if isinstance(value, datetime) else str(value), day)
    except ValueError as error:
        raise InputError(f"{name}: {value!r} {error}") from None


def as_text(name: str, value: object, day: date) -> str:
    """A field of an input row. A float is taken as it prints: 10.01 is $10.01 exactly."""
    if name == "until":
        return format_time(moment(name, value, day))
    if isinstance(value, list | tuple | set | frozenset):
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return format(Decimal(str(value)), "f") if isinstance(value, float | Decimal) else str(value)
