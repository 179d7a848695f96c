"""Which date comes next, and what `close` makes of `{date}`."""

import re
from datetime import date

import pytest

from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.store import open_day
from support.commands import pegboard
from support.processes import OPEN, eventually


@pytest.mark.parametrize(
    ("last", "clock", "expected"),
    [
        ("2024-03-05", None, "2024-03-06"),
        ("2024-03-08", None, "2024-03-11"),
        ("2024-03-28", None, "2024-04-01"),  # Good Friday
        ("2024-07-02", None, "2024-07-03"),  # a half day
        ("2024-03-08", 10 * HOUR, "2024-03-09"),
        (None, None, "2024-03-02"),  # a Saturday, but asked for
    ],
)
def test_the_next_date_is_a_trading_day_unless_the_clock_is_set(last, clock, expected):
    start = DayStart(DaySettings(), date(2024, 3, 2), clock)
    assert str(start.date_after(last and date.fromisoformat(last))) == expected


@pytest.mark.parametrize(("clock", "following"), [((), "2099-03-09"), (OPEN, "2099-03-07")])
def test_a_second_close_does_not_end_tomorrow(fleet, tmp_path, clock, following):
    address = str(tmp_path / "{date}")
    friday, tomorrow = (open_day(address.format(date=d)) for d in ("2099-03-06", following))
    fleet.start("up", address, *clock, "--date", "2099-03-06")
    eventually(friday.started)
    assert "the day has ended" in pegboard("close", address, "--wait", 120).stderr
    eventually(tomorrow.started)
    assert "had already ended" in pegboard("close", address).stderr
    assert not list(tomorrow.stored("orders"))
    assert "the day has ended" in pegboard("close", tomorrow.address, "--wait", 120).stderr


def test_a_shard_that_the_next_day_lacks_is_not_shown_as_leaderless(fleet, tmp_path):
    address = str(tmp_path / "{date}")
    first = address.format(date="2099-03-06")
    fleet.start("sequencer", first, *OPEN, "--date", "2099-03-06", "--shards", 2)
    fleet.start("marketdata", first)
    matcher = fleet.start("matcher", address)
    eventually(lambda: matcher.metric("leader") == 2)
    pegboard("close", first, "--wait", 120)
    fleet.start("sequencer", address, *OPEN)
    matcher.says("leading", times=3)
    gauges = re.findall(r"^pegboard_(?:leader|lag_records)\S*", matcher.get("/metrics")[1], re.M)
    assert sorted(gauges) == [
        'pegboard_lag_records{shard="0",stage="matcher"}',
        'pegboard_leader{shard="0",stage="matcher"}',
    ]
