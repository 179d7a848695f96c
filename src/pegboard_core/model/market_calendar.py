"""The days on which US stock exchanges are closed, or close early. IEX keeps NYSE's."""

from datetime import date
from functools import cache


def why_closed(day: date) -> str | None:
    """A day of the weekend, or a holiday's name. None on a trading day."""
    if day.weekday() >= 5:
        return "a Saturday" if day.weekday() == 5 else "a Sunday"
    return _special_days(day.year, "public").get(day)


def is_half_day(day: date) -> bool:
    return day in _special_days(day.year, "half_day")


@cache
def _special_days(year: int, category: str) -> dict[date, str]:
    import holidays

    return dict(holidays.financial_holidays("XNYS", years=year, categories=(category,)))
