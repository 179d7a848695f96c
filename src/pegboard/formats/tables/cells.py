# Compiled by mypyc.
"""The typed values of a workbook, a Parquet file or a Python program, as text."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Final

from pegboard.formats.tables.dates import time_of_day
from pegboard_core.model.prices import PRICE_DIGITS
from pegboard_core.model.times import MICROSECOND

# Far below a micro-dollar or a nanosecond, and above the error of a few float operations.
_NOISE: Final = 2e-10


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        rounded = round(float(value), PRICE_DIGITS)
        shortest = repr(rounded if abs(value - rounded) < _NOISE else float(value))
        return _unmistakable(shortest.removesuffix(".0"))
    if isinstance(value, Decimal):
        return _unmistakable(str(value))
    if isinstance(value, (date, time)):
        return value.isoformat()
    if isinstance(value, timedelta):
        return time_of_day(value // timedelta(microseconds=1) * MICROSECOND)
    if isinstance(value, (list, tuple)):
        return " ".join(map(str, value))
    return value.decode(errors="surrogateescape") if isinstance(value, bytes) else str(value)


def _unmistakable(number: str) -> str:
    """1.234 might be taken for thousands, beside text with decimal commas. 1.2340 cannot."""
    return number + "0" if number[-4:-3] == "." and number[-3:].isdigit() else number
