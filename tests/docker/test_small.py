import pytest

from gateway.clients import SocketClient
from pegboard_core.store import open_day
from support.commands import pegboard
from support.compose import SMALL, Stack
from support.consoles import Console
from support.live_days import assert_exactly_once, records
from support.members import Member
from support.processes import eventually

pytestmark = pytest.mark.docker
DAYS = "kafka://127.0.0.1:29092/iex-{date}"
CONSOLE = "http://127.0.0.1:29080"


def assert_a_newcomer_gets_a_fill(stack):
    assert f"{CONSOLE}/#token=demo" in stack.compose("logs", "console")
    console, visitor = Console(CONSOLE, "demo"), Console(CONSOLE)
    eventually(lambda: "ALFA" in [one["symbol"] for one in visitor.get("symbols")])
    console.order("FIRST", "buy", 100, symbol="ALFA", member="NEW", type="midpoint_peg")
    eventually(lambda: console.position("NEW", "ALFA"))
    assert "filled" in [step["kind"] for step in console.get("explain", id="FIRST")["steps"]]
    assert [one["state"] for one in console.get("health")["processes"]] == ["ready"] * 4
    assert visitor.ask("GET", "/api/fills/ALFA").status == 401
    assert console.ask("GET", "/api/day", headers={"Host": "rebound.example"}).status == 403


def test_the_small_file_trades_through_a_kill_of_every_container(image, tmp_path, monkeypatch):
    for name in ("PEGBOARD_FIX_PASSWORD", "PEGBOARD_CONSOLE_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    with Stack(SMALL, PEGBOARD_IMAGE=image) as stack:
        day = open_day(DAYS)
        member = Member(day.address, tmp_path, "demo", [9878])
        assert stack.compose("exec", "-T", "matcher", "id", "-u") == "10001\n"
        stranger = SocketClient("ME", 9878).connect()
        stranger.send("A", "98=0 108=30")
        assert stranger.receive() is None

        assert_a_newcomer_gets_a_fill(stack)
        member.trade()
        eventually(lambda: any(fill.symbol != "ZIEXT" for fill in records(day.address, "fills")))
        services = ["sequencer", "matcher", "marketdata", "gateway", "console"]
        stack.kill(*services)
        stack.start(*services)
        member.trade()
        stack.kill("feed", "kafka")
        stack.start("kafka")
        stack.await_healthy("kafka", *services)
        member.trade()

        console = Console(CONSOLE, "demo")
        eventually(lambda: console.position("ME", "ZIEXT") == sum(member.bought))

        pegboard("close", DAYS)
        eventually(day.ended)
        fills = records(day.address, "fills")
        assert [fill.qty for fill in fills if fill.symbol == "ZIEXT"] == member.bought
        assert_exactly_once(day.address)
        eventually(lambda: console.get("day")["date"] not in (None, day.settings().date))
        inside = day.address.replace("127.0.0.1:29092", "kafka:9092")
        assert "passed its audit" in stack.compose(
            "exec", "-T", "matcher", "pegboard", "audit", inside
        )
