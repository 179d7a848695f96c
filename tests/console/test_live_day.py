"""Trading and operating through the API."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

import pytest

from gateway.clients import SocketClient
from support.brokers import own_broker
from support.commands import export, pegboard
from support.consoles import Console, take
from support.live_days import close
from support.processes import OPEN, Fleet, Process, eventually


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("up")
    with Fleet(folder) as fleet:
        process = fleet.start("up", folder / "day", *OPEN, "--no-made-up", "--fix-port", 0)
        yield process
        process.stop()
    pegboard("audit", folder / "day")


@pytest.fixture(scope="module")
def console(up):
    return Console.of(up)


def statuses(reports):
    return [report["status"] for report in reports]


def test_an_order_is_answered_replaced_filled_and_canceled(console):
    console.quote("10.00", "10.10")
    assert statuses(console.order("A", "buy", 300, 10.02)) == ["accepted"]
    [replaced] = console.send("replace", id="A", member="ME", price="10.03")["reports"]
    assert (replaced["status"], replaced["limit"]) == ("replaced", "10.03")
    [_, fill] = console.order("A", "sell", 100, "10.00", member="YOU", time="01:00:00")
    assert (fill["member"], fill["last_price"], fill["leaves"]) == ("YOU", "10.03", 0)
    account = console.get("account", member="ME")
    assert [(one["id"], one["leaves"], one["price"]) for one in account["working"]] == [
        ("A", 200, "10.03")
    ]
    assert [(one["position"], one["cash"]) for one in account["positions"]] == [(100, "-1003.00")]
    assert "choose one with the parameter member" in console.get("explain", 404, id="A")["error"]
    assert statuses(console.send("cancel_all", member="ME")["reports"]) == ["canceled"]
    assert console.send("cancel_all", member="ME") == {"answered": True, "reports": []}
    assert statuses(console.send("cancel", id="A", member="ME")["reports"]) == ["cancel_rejected"]


def test_a_reject_has_its_reason_and_its_rule(console):
    [report] = console.order("R", "buy", 100, "10.001")
    assert (report["status"], report["reason"], report["rule"]) == ("rejected", "off_mpv", "11.210")
    assert report["meaning"] == "the limit is not a multiple of the MPV"


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"", 400, "is not JSON"),
        (b"[]", 400, "is not a JSON object"),
        (b"[" * 9000, 400, "nest"),
        (b'{"event": "\xff"}', 400, "not UTF-8, at byte 11"),
        (b'{"event": "clock", "event": "clock"}', 400, "field event: is given twice"),
        (b'{"event": "cancel", "symbol": "X", "id": "\\ud800"}', 400, "field id"),
        (b'{"event": "cancel", "symbol": "X", "\\ud800": 1}', 400, "field"),
        ({"event": "order", "symbol": "X", "id": "B", "side": "buy"}, 400, "field qty: is missing"),
        ({"event": "order", "prise": 1}, 400, "the nearest is price"),
        ({"event": "cancel", "symbol": "X", "id": {"a": 1}}, 400, "field id"),
        ({"event": "cancel", "symbol": "X", "id": "x" * 300}, 400, "256"),
        ({"event": "halt", "symbol": "XYZ"}, 400, "/api/commands"),
        ({"id": "x" * 20_000}, 413, "16,384 bytes"),
        (iter([b" " * 9000] * 2), 413, "16,384 bytes"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, bytes | str) else "",
)
def test_a_bad_row_is_told_why(console, body, status, words):
    answer = console.ask("POST", "/api/orders", body)
    assert (answer.status, words in answer.json["error"]) == (status, True), answer.text


def test_each_command_takes_effect_and_says_what_it_did(console):
    def command(event, status=200, **subject):
        return console.post("commands", status, event=event, **subject)

    mine = {"symbol": "CMD", "member": "ANN"}
    console.order("B", "buy", 200, "5.00", **mine)
    trade_id = console.order("S", "sell", 100, "5.00", symbol="CMD", member="BOB")[-1]["trade_id"]
    assert command("halt", symbol="CMD") == {"answered": True, "message": "halted CMD"}
    assert console.order("C", "buy", 100, "5.00", **mine)[0]["reason"] == "operator_halt"
    eventually(lambda: "operator_halted" in [one["state"] for one in console.get("symbols")])
    command("resume", symbol="CMD")
    assert "canceled 1 order" in command("suspend", member="ANN")["message"]
    eventually(lambda: console.get("account", member="ANN")["suspended"])
    command("reinstate", member="ANN")
    assert console.position("ANN", "CMD") == 100
    assert "100 shares of CMD at $5.00" in command("bust", trade_id=trade_id)["message"]
    eventually(lambda: console.get("account", member="ANN")["fills"][0]["busted"])
    assert console.position("ANN", "CMD") == console.position("BOB", "CMD") == 0
    assert "already busted" in command("bust", 409, trade_id=trade_id)["error"]
    assert "named the symbol 'TYPO'" in command("halt", 409, symbol="TYPO")["error"]
    assert "is not halt" in command("clock", 400)["error"]


def test_it_shows_the_services_and_the_fix_sessions(up, console):
    client = SocketClient("ACME", up.logged("accepting FIX")["port"])
    client.log_on()
    [session] = eventually(lambda: console.get("sessions"))
    eventually(lambda: console.get("sessions")[0]["logged_on"])
    assert session["session"] == "ACME"
    eventually(up.is_ready)
    [process] = console.get("health")["processes"]
    assert {one["service"] for one in process["shards"] if one["leader"]} == {
        *("sequencer", "matcher", "marketdata", "gateway")
    }


def test_monitoring_answers_on_a_connection_that_began_with_the_page(up, console):
    eventually(up.is_ready)
    connection = HTTPConnection(console.address)
    for path, words in (("/", "<html"), ("/readyz", '"ok": true'), ("/metrics", 'stage="matcher"')):
        connection.request("GET", path)
        assert words in connection.getresponse().read().decode()
    connection.close()


def children_of(process):
    tasks = Path(f"/proc/{process.child.pid}/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


def has_died(pid):
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True
    return "zombie" in status and "Threads:\t1\n" in status


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="it finds the child in /proc")
def test_the_consoles_process_starts_when_asked_for_and_can_die(fleet, tmp_path):
    up = fleet.start("up", tmp_path / "day", *OPEN)
    eventually(up.is_ready)
    assert children_of(up) == []
    console = Console.of(up)
    console.order("A", "buy", 100, "1.00")
    [first] = children_of(up)
    os.kill(first, signal.SIGSTOP)
    assert up.is_ready()
    os.kill(first, signal.SIGKILL)
    eventually(lambda: has_died(first))
    assert console.get("account", member="ME")["working_count"] == 1
    [second] = children_of(up)
    up.child.kill()
    eventually(lambda: has_died(second))


def test_up_can_go_without_it(fleet, tmp_path):
    up = fleet.start("up", tmp_path / "day", *OPEN, "--no-console")
    eventually(up.is_ready)
    assert (up.get("/")[0], up.get("/api/day")[0], up.lines("console")) == (404, 404, [])


def test_a_stream_has_no_gap_or_repeat_through_restarts(fleet, any_day):
    up = fleet.start("up", any_day, *OPEN, "--shards", 2, "--made-up", "--no-console")
    up.says("a made-up market")
    process = fleet.start("console", any_day)
    console = Console.of(process)
    with ThreadPoolExecutor() as pool:
        following = pool.submit(console.follow_to_the_end, "fills")
        for stop in (Process.kill, Process.stop):
            with console.stream(topic="trades", new="true") as stream:
                take(stream, 5)
            stop(process)
            process = fleet.start("console", any_day, "--http", console.address)
            eventually(process.is_ready)
        close(any_day)
    streamed = following.result()
    assert {row["shard"] for row in streamed} == {0, 1}
    by_shard = [
        sorted(rows, key=lambda r: r["shard"]) for rows in (streamed, export(any_day, "fills"))
    ]
    assert by_shard[0] == by_shard[1]
    assert console.get("day")["state"] == "ended"


def test_a_stopped_matcher_is_named_and_an_order_waits_for_it(fleet, tmp_path):
    day = tmp_path / "day"
    fleet.start("sequencer", day, *OPEN).says("leading")
    matcher = fleet.start("matcher", day)
    fleet.start("marketdata", day)
    url = matcher.logged("/healthz")["url"]
    console = Console.of(fleet.start("console", day, "--watch", url))
    console.order("A", "buy", 100, "1.00")
    matcher.kill()
    row = {"id": "B", "side": "sell", "qty": 100, "price": "1.00", "member": "YOU"}
    assert console.send("order", 202, **row) == {"answered": False, "reports": []}
    eventually(lambda: console.get("day")["stalled"])
    health = console.get("health")
    assert [one["service"] for one in health["backlogs"] if one["stalled"]] == ["matcher"]
    assert health["processes"] == [{"url": url, "state": "unreachable", "shards": []}]
    assert console.position("ME", "XYZ") == 0
    fleet.start("matcher", day)
    eventually(lambda: console.position("ME", "XYZ") == 100 and not console.get("day")["stalled"])


def test_it_waits_for_a_day_and_goes_on_to_the_next(fleet, tmp_path):
    days = tmp_path / "{date}"
    console = Console.of(fleet.start("console", days))
    assert console.get("day")["state"] == "waiting"
    fleet.start("up", days, *OPEN, "--date", "2024-03-05")
    console.order("A", "buy", 100, "1.00")
    pegboard("close", tmp_path / "2024-03-05")
    eventually(lambda: console.get("day")["date"] == "2024-03-06")
    assert statuses(console.order("A", "buy", 100, "1.00")) == ["accepted"]


@pytest.mark.chaos
def test_it_outlives_its_broker(fleet):
    with own_broker() as broker:
        day = f"kafka://{broker.address}/day"
        console = Console.of(fleet.start("up", day, *OPEN))
        console.order("A", "buy", 200, "1.00")
        with ThreadPoolExecutor() as pool:
            following = pool.submit(console.follow_to_the_end, "fills")
            console.order("B", "sell", 100, "1.00", member="YOU")
            broker.kill()
            eventually(lambda: console.get("day")["state"] == "unreachable")
            broker.start()
            eventually(lambda: (now := console.get("day"))["tradable"] and not now["stalled"])
            console.order("C", "sell", 100, "1.00", member="YOU")
            eventually(lambda: console.position("ME", "XYZ") == 200)
            close(day)
        assert [row["sell_id"] for row in following.result()] == ["B", "C"]
