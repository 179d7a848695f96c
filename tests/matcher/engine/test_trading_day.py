from datetime import date

import pytest

from matcher.engine.script import SYMBOL, Script, nanoseconds
from pegboard_core.model import messages as m
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, format_time
from pegboard_matcher.engine.exchange import Exchange


def sessions(settings, start, end):
    exchange = Exchange(settings)
    reports = exchange.apply(1, start, settings) + exchange.apply(2, end, m.Clock())
    return [(format_time(report.time)[11:], report.body.state) for report in reports]


@pytest.mark.parametrize(
    ("day", "zone"),
    [
        ("2024-03-08", "-05:00"),
        ("2024-03-10", "-04:00"),
        ("2024-03-11", "-04:00"),
        ("2024-11-01", "-04:00"),
        ("2024-11-03", "-05:00"),
    ],
)
def test_sessions_keep_new_york_time_across_a_clock_change(day, zone):
    settings = DaySettings().for_log(date.fromisoformat(day))
    assert settings.hours.regular == nanoseconds(f"{day}T09:30:00{zone}")
    start = nanoseconds(f"{day}T07:00:00{zone}")
    assert [(time[:5], state) for time, state in sessions(settings, start, start + 12 * HOUR)] == [
        ("07:00", "closed"),
        ("08:00", "pre_market"),
        ("09:30", "regular"),
        ("16:00", "post_market"),
        ("17:00", "closed"),
    ]


def test_a_half_day():
    script = Script(hours={"post_market": "13:00", "closed": "13:00"})
    script.play("order A buy 100 10.00; order B buy 100 10.00 tif=sys")
    assert script.tell("at 12:59:59; clock") == []
    assert script.tell("clock") == ["A canceled expired", "B canceled expired"]
    assert script.tell("order C buy 100 10.00 tif=sys") == ["C rejected market_closed"]


def test_regular_hours_can_be_the_whole_day():
    hours = {"pre_market": "00:00", "regular": "00:00", "post_market": "24:00", "closed": "24:00"}
    script = Script(hours=hours)
    script.play("at 00:00:00; quote 10.00 10.10; order A buy 100 midpoint_peg")
    assert "A filled 100 @10.05" in script.tell("at 23:59:59; order B sell 100 market")


def test_a_timer_is_stamped_with_its_due_time_and_the_input_that_found_it_due():
    script = Script()
    script.play("order A buy 100 10.00 hidden tif=gtt for=5; at 13:00:00; clock")
    expiry = script.reports[-1]
    assert (expiry.seq, expiry.time) == (3, nanoseconds("2024-03-05T12:00:06-05:00"))


def test_the_end_of_the_log_fires_no_timers():
    script = Script()
    script.play("order A buy 100 10.00 tif=gtt for=0.5")
    assert script.send(m.End("end_of_input")) == []
    assert script.exchange.books[SYMBOL].live_orders()
