"""Python's times as the exchange takes them."""

from datetime import date, datetime

from pegboard_core.model.errors import InputError
from pegboard_core.model.times import MAX_TIME, parse_time


def moment(name: str, value: object, day: date | None) -> int:
    """An integer is nanoseconds since 1970. Without an offset, a time is New York's."""
    if isinstance(value, int) and not isinstance(value, bool) and 0 <= value < MAX_TIME:
        return value
    try:
        return parse_time(value.isoformat() if isinstance(value, datetime) else str(value), day)
    except ValueError as error:
        raise InputError(f"{name}: {value!r} {error}") from None
