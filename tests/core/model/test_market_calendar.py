from datetime import date

import pytest

from pegboard_core.model.market_calendar import why_closed
from pegboard_core.model.settings import load_settings
from pegboard_core.model.times import time_of_day
from support.runs import run, saved

MEET = """time,event,symbol,id,side,qty,price
{0},order,XYZ,B,buy,100,20.05
{0},order,XYZ,S,sell,100,20.05
"""


def test_weekends_and_holidays_are_closed():
    days = [date(2025, 1, day) for day in (8, 9, 11, 12, 20)]
    assert [bool(why_closed(day)) for day in days] == [False, True, True, True, True]
    assert why_closed(date(2024, 3, 29)) == "Good Friday"
    assert why_closed(date(2024, 11, 29)) is None


@pytest.mark.parametrize(
    ("day", "hours", "close"),
    [
        ("2024-11-29", {}, "13:00:00"),
        ("2024-11-27", {}, "16:00:00"),
        ("2024-11-29", {"post_market": "16:00"}, "16:00:00"),
        ("2024-11-29", {"pre_market": "04:00"}, "13:00:00"),
        ("2024-11-29", {"regular": "14:00"}, "16:00:00"),
    ],
)
def test_a_half_day_closes_early_unless_the_settings_say_when(day, hours, close):
    logged = load_settings({"hours": hours}).for_log(date.fromisoformat(day))
    assert time_of_day(logged.hours.post_market) == close


def test_day_orders_after_a_half_days_close_are_rejected(tmp_path):
    done = run(saved(tmp_path, MEET.format("2024-11-29 15:00:00")))
    assert done.fills == [] and "rejected: 2 " in done.said
    assert "2024-11-29 is a half day; this day's regular hours end at 13:00:00" in done.said


@pytest.mark.parametrize(
    ("day", "name"), [("2024-12-25", "Christmas Day"), ("2024-03-09", "a Saturday")]
)
def test_a_closed_day_gives_a_warning_and_no_more(tmp_path, day, name):
    done = run(saved(tmp_path, MEET.format(f"{day} 15:00:00")))
    assert len(done.fills) == 1 and f"warning: {day} is {name}, when" in done.said
