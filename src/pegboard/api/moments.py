"""Python's dates and times as the exchange takes them."""

from datetime import date, datetime

from pegboard.formats.tables.frames import python_value
from pegboard_core.model.errors import InputError
from pegboard_core.model.times import MAX_TIME, format_time, parse_time, parse_trading_date


def moment(name: str, value: object, day: date | None) -> int:
    """An integer is nanoseconds since 1970. Without an offset, a time is New York's."""
    plain = python_value(value)
    if isinstance(plain, int) and _is_nanoseconds(plain):
        return plain
    try:
        return parse_time(moment_text(plain) or "", day)
    except ValueError as error:
        raise InputError(f"{name}: {value!r} {error}") from None


def moment_text(value: object) -> str | None:
    """As an option of a command would give it."""
    if value is None:
        return None
    plain = python_value(value)
    if isinstance(plain, int) and _is_nanoseconds(plain):
        return format_time(plain)
    return plain.isoformat() if isinstance(plain, datetime) else str(plain)


def _is_nanoseconds(value: int) -> bool:
    return not isinstance(value, bool) and 0 <= value < MAX_TIME


def calendar_date(value: object) -> date:
    try:
        return parse_trading_date(str(value.date() if isinstance(value, datetime) else value))
    except ValueError as error:
        raise InputError(f"date: {value!r} {error}") from None
