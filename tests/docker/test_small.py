import pytest

from gateway.clients import SocketClient
from pegboard_core.store import open_day
from support.commands import pegboard
from support.compose import SMALL, Stack
from support.live_days import assert_exactly_once, records
from support.members import Member
from support.processes import eventually

pytestmark = pytest.mark.docker
DAYS = "kafka://127.0.0.1:29092/iex-{date}"


def test_the_small_file_trades_through_a_kill_of_every_container(image, tmp_path, monkeypatch):
    monkeypatch.delenv("PEGBOARD_FIX_PASSWORD", raising=False)
    with Stack(SMALL, PEGBOARD_IMAGE=image) as stack:
        day = open_day(DAYS)
        member = Member(day.address, tmp_path, "demo", [9878])
        assert stack.compose("exec", "-T", "matcher", "id", "-u") == "10001\n"
        stranger = SocketClient("ME", 9878).connect()
        stranger.send("A", "98=0 108=30")
        assert stranger.receive() is None

        member.trade()
        eventually(lambda: any(fill.symbol != "ZIEXT" for fill in records(day.address, "fills")))
        services = ["sequencer", "matcher", "marketdata", "gateway"]
        stack.kill(*services)
        stack.start(*services)
        member.trade()
        stack.kill("feed", "kafka")
        stack.start("kafka")
        stack.await_healthy("kafka", *services)
        member.trade()

        pegboard("close", DAYS)
        eventually(day.ended)
        fills = records(day.address, "fills")
        assert [fill.qty for fill in fills if fill.symbol == "ZIEXT"] == member.bought
        assert_exactly_once(day.address)
        inside = day.address.replace("127.0.0.1:29092", "kafka:9092")
        assert "passed its audit" in stack.compose(
            "exec", "-T", "matcher", "pegboard", "audit", inside
        )
