"""A local exchange in one command."""

import subprocess
import sys
from pathlib import Path

import pytest

from gateway.clients import DEADLINE
from gateway.processes import Service, up
from pegboard.cli.live.up import _in_regular_hours
from pegboard_core.model.messages import NewOrder, Quote
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, at_time_of_day
from pegboard_core.runtime.clock import today
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.store import open_day
from support.commands import export, pegboard, write_rows
from support.processes import eventually

EXAMPLE = Path(__file__).parents[2] / "examples" / "fix" / "first_session.py"


def logged(day, kind):
    with open_day(str(day)).follow(["sequenced"]) as log:
        return [record for _, _, record in log.to_end() if isinstance(record.event, kind)]


def test_the_first_session_gets_a_fill_from_the_made_up_market(tmp_path):
    with Service(tmp_path, "up", tmp_path / "day", "--speed", 10).start() as exchange:
        command = [sys.executable, EXAMPLE, str(exchange.port)]
        lines = subprocess.check_output(command, text=True, timeout=DEADLINE).splitlines()
        assert "|150=0|" in lines[1]
        assert "|150=2|" in lines[-2]
        assert "|35=5|" in lines[-1]
        exchange.kill()
        before = len(logged(exchange.day, NewOrder))
        exchange.start()
        eventually(lambda: len(logged(exchange.day, NewOrder)) > before + 100)
        client = exchange.client("LAST")
        client.order("11=A 44=1")
        client.expect("150=0")
        pegboard("close", exchange.day)
        assert client.until("35=5")[-1][58] == "The day has ended"
        assert exchange.child.wait(DEADLINE) == 0
    assert "duplicate_id" not in {row.get("reason") for row in export(exchange.day, "reports")}
    pegboard("audit", exchange.day)


@pytest.mark.parametrize(("hour", "moved"), [(3, True), (9, True), (12, False), (16, True)])
def test_a_new_day_has_regular_hours_ahead(monkeypatch, hour, moved):
    now = at_time_of_day(today(), hour * HOUR)
    monkeypatch.setattr("time.time_ns", lambda: now)
    settings = DaySettings()
    assert _in_regular_hours(DayStart(settings)).clock == (
        settings.hours.regular if moved else None
    )
    assert _in_regular_hours(DayStart(settings, clock=HOUR)).clock == HOUR


def test_the_made_up_market_trades_the_listed_symbols(tmp_path):
    (tmp_path / "day.toml").write_text('symbols = ["AAPL", "IBM"]')
    args = "--made-up", "--speed", "max", "--settings", tmp_path / "day.toml"
    with Service(tmp_path, "up", tmp_path / "day", *args).start(fix=False) as exchange:
        assert exchange.logged("made-up market")["symbols"] == "AAPL IBM"
        eventually(lambda: len(logged(exchange.day, NewOrder)) > 100)
    assert {record.event.symbol for record in logged(exchange.day, NewOrder)} == {"AAPL", "IBM"}


def test_a_file_is_played_at_its_speed_and_goes_on_after_a_crash(tmp_path):
    times = ["10:00:00", "10:00:00", "10:00:05", "15:00:00", "15:00:00"]
    rows = [
        {"time": time, "event": "quote", "symbol": "ZIEXT", "bid": 10 + number, "ask": 11 + number}
        for number, time in enumerate(times)
    ]
    quotes = write_rows(tmp_path / "quotes.jsonl", rows)
    with up(tmp_path, "--quotes", quotes, "--speed", 10) as exchange:
        eventually(lambda: len(logged(exchange.day, Quote)) == 3)
        exchange.quote("1", "2", "OTHER")
        exchange.kill()
        exchange.start().logged("the file has been played")
        eventually(lambda: len(logged(exchange.day, Quote)) >= 6)
    played = logged(exchange.day, Quote)
    assert [record.event.bid // 10**6 for record in played] == [10, 11, 12, 1, 13, 14]


def test_a_second_up_leaves_a_running_day_alone(tmp_path):
    with up(tmp_path) as exchange:
        exchange.quote("1", "2")
        assert "another process" in pegboard("up", exchange.day, "--made-up", status=2).stderr
        assert len(export(exchange.day, "sip") + export(exchange.day, "orders")) == 1


def test_recorded_trades_fill_a_resting_order(tmp_path):
    def row(time, event, **fields):
        return {"time": f"2018-01-02T{time}", "event": event, "symbol": "ZIEXT", **fields}

    quotes = write_rows(tmp_path / "q.jsonl", [row("04:00:00", "quote", bid=10, ask=11)])
    sales = [row(f"12:{n // 60:02}:{n % 60:02}", "trade", price=10, qty=30) for n in range(3600)]
    args = "--quotes", quotes, "--quotes", write_rows(tmp_path / "t.jsonl", sales)
    with up(tmp_path, *args, "--takers", "all", "--from", "12:00", "--speed", 20) as exchange:
        client = exchange.client("ONE")
        client.order("11=A 44=10")
        assert [message[32] for message in client.until("150=2")] == ["0", "30", "30", "30", "10"]
    assert open_day(exchange.day).settings().takers == "all"


@pytest.mark.parametrize(
    ("args", "complaint"),
    [
        (["--quotes", "missing.csv"], "missing.csv"),
        (["--takers", "all"], "need --quotes"),
        (["--speed", "fast"], "--speed"),
        (["--fix-host", "127.0.0.1"], "need --fix-port"),
    ],
)
def test_bad_usage_leaves_no_day(tmp_path, args, complaint):
    assert complaint in pegboard("up", "day", *args, status=2, cwd=tmp_path).stderr
    assert not (tmp_path / "day").exists()
