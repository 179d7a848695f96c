# Compiled by mypyc.
"""Times as integer nanoseconds since 1970 UTC, read and written in New York time."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Final, final
from zoneinfo import ZoneInfo

from librt.strings import read_i8
from mypy_extensions import i64

from pegboard_core.model.prices import parse_decimal
from pegboard_core.model.scanning import has_at

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
# 2100-01-01. Below 2**62, so that compiled code keeps every time in a machine word.
MAX_TIME: Final = 4_102_444_800 * SECOND
# A day that starts just before that may run on past it.
MAX_STAMP: Final = MAX_TIME + 48 * HOUR

NEW_YORK: Final = ZoneInfo("America/New_York")

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_ONE_SECOND: Final = timedelta(seconds=1)
_ISO_TIME: Final = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)[Tt ])?(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?"
    r" ?([Zz]|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_DURATION: Final = re.compile(r"([\d.]+) ?(ns|us|µs|ms|s)", re.ASCII)
_UNIT_DIGITS: Final = {"ns": 0, "us": 3, "µs": 3, "ms": 6, "s": 9}


def _nanoseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _ONE_SECOND * SECOND


def _in_new_york(time: int) -> datetime:
    return (_EPOCH + timedelta(seconds=time // SECOND)).astimezone(NEW_YORK)


def at_time_of_day(day: date, since_midnight: int) -> int:
    """The instant at which New York's clocks show this time on this date."""
    midnight = datetime(day.year, day.month, day.day, tzinfo=NEW_YORK)
    shown = midnight + timedelta(seconds=since_midnight // SECOND)
    return _nanoseconds(shown) + since_midnight % SECOND


def date_of(time: int) -> date:
    return _in_new_york(time).date()


def parse_time(text: str, day: date | None, zone: ZoneInfo = NEW_YORK) -> int:
    """Read ISO 8601. With no offset it is in `zone`, and a bare time of day is on `day`."""
    found = _ISO_TIME.fullmatch(text)
    if found is None:
        raise ValueError("is not a time such as 2024-03-05T09:30:00.000350 or 09:30:00")
    written_day, hour, minute, second, fraction, offset = found.groups()
    if written_day is None and day is None:
        raise ValueError("has no date: give one with --date")
    whole = f"{written_day or day}T{hour.zfill(2)}:{minute}:{second or '00'}"
    try:
        moment = datetime.fromisoformat(whole + (offset or "").upper())
    except ValueError as error:
        raise ValueError(f"is not a time: {error}") from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            whose = "New York" if zone is NEW_YORK else zone.key
            raise ValueError(f"falls in {whose}'s change of clocks: add its offset from UTC")
    time = _nanoseconds(moment) + parse_decimal(f"0.{fraction or ''}", 9)
    if not 0 <= time < MAX_TIME:
        raise ValueError("is not between 1970 and 2100")
    return time


def parse_duration(text: str) -> int:
    found = _DURATION.fullmatch("0s" if text == "0" else text)
    if found is None:
        raise ValueError("is not a duration such as 350us, 1.5ms or 0")
    return parse_decimal(found[1], _UNIT_DIGITS[found[2]])


def format_duration(duration: int) -> str:
    """In the largest unit that gives a whole number."""
    units = (("s", SECOND), ("ms", MILLISECOND), ("us", MICROSECOND), ("ns", 1))
    name, size = next(unit for unit in units if not duration % unit[1])
    return f"{duration // size}{name}" if duration else "0"


@final
class TimeReader:
    """`parse_time` for a file's rows: it works a minute out once, then only adds the seconds."""

    def __init__(self, day: date | None, zone: ZoneInfo = NEW_YORK) -> None:
        self._day = day
        self._zone = zone
        self._head = b""
        self._tail = b""
        self._minute: i64 = 0

    def in_same_minute(self, data: bytes, start: i64, end: i64) -> i64:
        """The time there, if it differs from the last one read only in its seconds; else -1."""
        first, last = start + i64(len(self._head)), end - i64(len(self._tail))
        if (
            start < first < last
            and has_at(data, start, self._head)
            and has_at(data, last, self._tail)
        ):
            seconds = _seconds(data, first, last)
            if seconds >= 0:
                return self._minute + seconds
        return -1

    def read(self, text: str) -> int:
        time: int = self.in_same_minute(text.encode(), 0, len(text)) if text.isascii() else -1
        if time >= 0:
            return time
        time = parse_time(text, self._day, self._zone)
        found = _ISO_TIME.fullmatch(text)
        if found is not None and found[4] is not None:
            self._head, self._tail = text[: found.start(4)].encode(), (found[6] or "").encode()
            self._minute = time - time % MINUTE
        return time


def _seconds(data: bytes, start: i64, end: i64) -> i64:
    """Nanoseconds in `SS` or `SS.fffffffff`; -1 for anything else."""
    length = end - start
    if length < 2 or length == 3 or length > 12 or (length > 2 and read_i8(data, start + 2) != 46):
        return -1
    value: i64 = 0
    for position in range(start, end):
        digit = i64(read_i8(data, position)) - 48
        if 0 <= digit <= 9:
            value = value * 10 + digit
        elif position != start + 2:
            return -1
    for _ in range(max(length, i64(3)), 12):
        value *= 10
    return value if value < MINUTE else -1


class TimeWriter:
    """`format_time` for many rows: it works each second out once."""

    def __init__(self) -> None:
        self._second = -1
        self._head = ""
        self._offset = ""

    def write(self, time: int) -> str:
        if time // SECOND != self._second or not self._head:
            self._second = time // SECOND
            text = _in_new_york(time).isoformat()
            self._head, self._offset = text[:19], text[19:]
        return f"{self._head}.{str(time % SECOND).zfill(9)}{self._offset}"


def format_time(time: int) -> str:
    """ISO 8601 in New York time, to the nanosecond, with its offset."""
    return TimeWriter().write(time)


def time_of_day(time: int) -> str:
    """For a sentence: New York's clock, without a fraction of zeros."""
    if not 0 <= time < MAX_TIME:
        return str(time)
    return format_time(time)[11:29].removesuffix(".000000000")


def parse_trading_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError("is not a date such as 2024-03-05") from None
    if not 1970 <= day.year < 2100:
        raise ValueError("is not between 1970 and 2100")
    return day
