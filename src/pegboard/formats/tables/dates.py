"""The usual spellings of dates and times, rewritten as ISO 8601."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from pegboard.formats.faults import UnsettledError
from pegboard_core.model.times import MILLISECOND, NEW_YORK, SECOND, format_time

_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_DAY = 86_400 * SECOND

_ZONE = r" ?(?P<zone>z|utc|gmt|et|est|edt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?"
_MOMENT = re.compile(
    r"(?:(?P<date>.*?\d{4}):|(?P<dated>.*?\d)(?:,? |t|-|_))??"
    r"(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d(?:[.,]\d+)?)?)(?: ?(?P<half>[ap])\.?m\.?)?" + _ZONE
)
_COMPACT = re.compile(r"(\d{8})[t -]?(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)" + _ZONE)
_NUMBER = re.compile(r"(\d+)(?:[.,](\d+))?")
_MINUTES_ONLY = re.compile(r"\d\d:\d\d[.,]\d+")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d|(?<!\d)\d)\2(\d\d|(?<!\d)\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_DAY_MONTH = re.compile(r"(?P<day>\d\d?)[-. ]*(?P<month>[a-z]{3,})[-., ]*(?P<year>\d{4}|\d\d)")
_MONTH_DAY = re.compile(r"(?P<month>[a-z]{3,})[-. ]*(?P<day>\d\d?)[-, ]+(?P<year>\d{4})")


def iso_time(text: str, day: date | None) -> str:
    """`day` is the date of a bare time, and settles 03/04/2024."""
    tidy = _tidy(text)
    if compact := _COMPACT.fullmatch(tidy):
        tidy = "{} {}:{}:{}{}".format(*compact.groups(""))
    elif number := _NUMBER.fullmatch(tidy):
        return _from_number(number[1], number[2] or "", day)
    found = _MOMENT.fullmatch(tidy)
    if found is None:
        if _MINUTES_ONLY.fullmatch(tidy):
            raise ValueError("has no hour: format the cells as hh:mm:ss.000 before saving")
        raise ValueError("is not a time such as 2024-03-05T09:30:00.000350 or 09:30:00")
    written = found["date"] or found["dated"]
    on = parse_date(written, day) if written else day
    if on is None:
        raise UnsettledError("has no date: give one with --date")
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("is not a time: with AM or PM the hour is 1 to 12")
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return f"{on}T{hour:02}:{found['rest']}{_offset(found['zone'] or '', on, hour)}"


def time_of_day(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, SECOND)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"


@lru_cache(maxsize=64)
def parse_date(text: str, day: date | None) -> date:
    tidy = re.sub(r"[t ]00:00(:00(\.0+)?)?$|(?<=^\d{8})\.0$", "", _WEEKDAY.sub("", _tidy(text)))
    readings = []
    for year, month, day_of_month in _readings(tidy):
        try:
            readings.append(date(int(year) + (2000 if len(year) == 2 else 0), month, day_of_month))
        except ValueError:
            continue
    if not readings:
        raise ValueError("has no date such as 2024-03-05")
    if day is not None and day in readings:
        return day
    # Points between the numbers are a habit of the countries that put the day first.
    if len(set(readings)) > 1 and "." not in tidy:
        raise UnsettledError(
            "is ambiguous, as the day or the month may come first:"
            f" give --date {readings[1]} or --date {readings[0]}"
        )
    return readings[0]


def _readings(text: str) -> list[tuple[str, int, int]]:
    if found := _YEAR_FIRST.fullmatch(text):
        return [(found[1], int(found[3]), int(found[4]))]
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), found[4]
        return [(year, second, first), (year, first, second)]
    if found := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
        return [
            (found["year"], number, int(found["day"]))
            for number, month in enumerate(_MONTHS, 1)
            if month.startswith(found["month"])
        ]
    return []


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _offset(zone: str, on: date, hour: int) -> str:
    if zone in ("et", "est", "edt"):
        local = datetime(on.year, on.month, on.day, min(hour, 23), tzinfo=NEW_YORK)
        moments = {str(one.tzname()): one for one in (local, local.replace(fold=1))}
        if zone == "et" and len(moments) > 1:
            raise ValueError("falls in New York's change of clocks: add its offset from UTC")
        if zone != "et" and zone.upper() not in moments:
            raise ValueError(f"is in {zone.upper()}, but New York was on {local.tzname()} that day")
        return moments.get(zone.upper(), local).strftime("%z")
    if not zone:
        return ""
    return zone.removeprefix("utc").removeprefix("gmt") or "Z"


def _from_number(whole: str, fraction: str, day: date | None) -> str:
    """Seconds, or thousandths of them and so on, since 1970; or a spreadsheet's count of days."""
    if len(whole) in (10, 13, 16, 19):
        return format_time(int((whole + fraction).ljust(19, "0")[:19]))
    if len(whole) == 5 and fraction:
        on = _SPREADSHEET_EPOCH + timedelta(days=int(whole))
        if on != day:
            # It might as well be seconds after midnight.
            raise UnsettledError(
                f"is a number, not a time: if it is a spreadsheet's serial date, give --date {on}"
            )
        milliseconds = round(Decimal(f"0.{fraction}") * _DAY / MILLISECOND)
        return f"{on}T{time_of_day(milliseconds * MILLISECOND)}"
    raise ValueError("is not a time such as 2024-03-05T09:30:00.000350 or 09:30:00")
