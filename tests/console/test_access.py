"""Who may see and do what, and the limits on a client."""

import json
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from http.client import HTTPConnection
from pathlib import Path
from selectors import EVENT_READ, DefaultSelector

import pytest
from websockets.exceptions import InvalidStatus

from pegboard_console.web import connections, stream
from support.commands import COMMAND
from support.consoles import Console, take
from support.live_days import crossing, send
from support.processes import OPEN, Fleet, eventually

TOKEN = "the operator's"
# Every private value of the day below has one of these in it.
SECRETS = re.compile(r"SECRET|7717|6,?619|10\.0[45]|9\.91|10\.19|/day\b")
PRIVATE_KEYS = {"id", "member", "hidden", "orders", "order_id", "nbb", "nbo", "address"}
PUBLIC_TOPICS = ["quotes", "depth", "trades", "status", "busts", "day"]


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    with Fleet(folder) as fleet:
        process = fleet.start("up", folder / "day", *OPEN, env={"PEGBOARD_CONSOLE_TOKEN": TOKEN})
        process.day = folder / "day"
        yield process


@pytest.fixture(scope="module")
def operator(up):
    console, secret = Console.of(up, TOKEN), {"member": "SECRET-FIRM", "account": "SECRET-ACCOUNT"}
    console.quote("9.91", "10.19")
    console.order("SECRET-RESERVE", "buy", 6719, "10.00", max_floor=100, **secret)
    console.order("SECRET-HIDDEN", "buy", 7717, "10.04", flags=["hidden"], **secret)
    console.order("SECRET-SHOWN", "sell", 300, "10.10", **secret)
    console.order("SECRET-PEG", "sell", 7717, type="midpoint_peg", **secret)
    console.order("SECRET-ALONE", "buy", 7717, "5.00", symbol="SECRET", flags=["hidden"], **secret)
    console.order("SECRET-OTHER", "sell", 100, "20.00", symbol="ABC", **secret)
    for id in ("SECRET-1", "SECRET-2"):
        console.order(id, "buy", 10, "20.00", symbol="ABC", member="SECRET-TAKER")
    console.post("commands", event="bust", trade_id=1)
    eventually(lambda: console.get("trades/ABC")[-1]["busted"])
    return console


@pytest.fixture(scope="module")
def visitor(up, operator):
    return Console.of(up)


def keys_in(value):
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return {
        *(value if isinstance(value, dict) else ()),
        *(k for one in inner for k in keys_in(one)),
    }


def leaks(value):
    """Times are left out, since their digits could be anything."""
    text = re.sub(r'"\d{4}-\d\d-\d\dT[^"]+"', "", json.dumps(value))
    return SECRETS.findall(text) + sorted(keys_in(value) & PRIVATE_KEYS)


def every_question(console):
    """Each GET of the OpenAPI, so that a new route cannot be forgotten."""
    for path, methods in console.ask("GET", "/openapi.json").json["paths"].items():
        for symbol in ("XYZ", "ABC") if "get" in methods else ():
            for moment in ("", "&at=16:00:00", "&seq=9"):
                query = f"symbol={symbol}&member=SECRET-FIRM&id=SECRET-PEG{moment}"
                question = f"{path.format(symbol=symbol)}?{query}"
                yield path, moment, console.patiently("GET", question)


def test_no_route_shows_a_visitor_anything_private(operator, visitor):
    leaky = {path for path, _, answer in every_question(operator) if leaks(answer.json)}
    assert {"/api/book/{symbol}", "/api/symbols", "/api/chart/{symbol}", "/api/day"} <= leaky
    answered = set()
    for path, moment, answer in every_question(visitor):
        assert (answer.status, leaks(answer.json)) in ((200, []), (401, [])), (path, answer.text)
        assert answer.status == 401 or not moment or path == "/api/day"
        answered |= (
            {path.removeprefix("/api/").partition("/")[0]} if answer.status == 200 else set()
        )
    assert answered == {"day", "symbols", "book", "trades", "chart"}
    assert visitor.get("book/XYZ") == {
        "symbol": "XYZ",
        "bids": [{"price": "10.00", "size": 100}],
        "asks": [{"price": "10.10", "size": 300}],
    }


def test_a_visitor_cannot_tell_that_a_hidden_order_came(operator, visitor):
    for route in ("book", "trades", "chart"):
        hidden, unknown = (visitor.get(f"{route}/{name}", 404) for name in ("SECRET", "NOBODY"))
        assert hidden["error"] == unknown["error"].replace("NOBODY", "SECRET")
    before = visitor.get("day")
    operator.order("SECRET-LATE", "buy", 100, "9.00", flags=["hidden"])
    after = visitor.get("day")
    assert after["version"] == before["version"] and after["time"][19:29] == ".000000000"


def test_no_stream_shows_a_visitor_anything_private(operator, visitor):
    for topic in PUBLIC_TOPICS:
        with visitor.stream(topic=topic) as public:
            rows = take(public, 1)
            with pytest.raises(TimeoutError):
                while True:
                    rows.append(json.loads(public.recv(0.3)))
        assert leaks(rows) == [], topic
    with visitor.stream() as public, operator.stream() as private:
        assert (leaks(take(public, 2)), bool(leaks(take(private, 2)))) == ([], True)
    for topic in ("fills", "reports", "sequenced", "orders", "sip", "sessions", "dead_letters"):
        with pytest.raises(InvalidStatus) as refusal:
            visitor.stream(topic=topic)
        assert refusal.value.response.status_code in (400, 401)


def test_a_visitor_cannot_act(up, operator, visitor):
    before = (up.day / "orders.avro").read_bytes()
    rows = [{"event": "halt", "symbol": "XYZ"}, {"event": "cancel_all", "member": "SECRET-FIRM"}]
    paths = visitor.ask("GET", "/openapi.json").json["paths"]
    posts = [path for path, methods in paths.items() if set(methods) - {"get"}]
    assert len(posts) == 3
    for path in posts:
        assert {visitor.patiently("POST", path, row).status for row in rows} == {401}
    with visitor.stream(topic="day") as public:
        public.send(json.dumps(rows[1]))
        take(public, 2)
    assert (up.day / "orders.avro").read_bytes() == before
    assert operator.get("audit")["state"] == "none"


def test_a_browser_gives_the_token_as_a_subprotocol(visitor):
    protocols = ["pegboard", f"token.{TOKEN.encode().hex()}"]
    with visitor.stream({"subprotocols": protocols}, topic="day") as private:
        assert (private.subprotocol, take(private, 1)[0]["operator"]) == ("pegboard", True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "["},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_another_sites_page_is_refused(operator, headers):
    row = {"event": "cancel_all", "member": "SECRET-FIRM"}
    for method, path in (("GET", "/"), ("GET", "/api/symbols"), ("POST", "/api/orders")):
        assert operator.ask(method, path, row if method == "POST" else None, headers).status == 403
    upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
    upgrade |= {"Sec-WebSocket-Key": "A" * 22 + "=="}
    assert operator.ask("GET", "/api/stream", None, upgrade | headers).status == 403
    assert operator.ask("GET", "/healthz", None, headers).status == 200


def test_its_own_page_is_not_and_may_not_be_framed(operator):
    for name in (operator.address, "localhost:1234", "[::1]:80"):
        page = operator.ask("GET", "/", None, {"Host": name, "Origin": f"http://{name}"})
        assert page.status == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert operator.ask("GET", "/page/../options.py").status == 404


@pytest.fixture
def alone(fleet, small_day):
    """A console whose limits no other test needs."""
    url = "https://console.example"
    env = {"PEGBOARD_CONSOLE_TOKEN": TOKEN}
    process = fleet.start("console", small_day, "--console-url", url, env=env)
    assert process.logged("open the console")["url"] == url
    eventually(process.is_ready)
    return process


def test_rates_are_limited_and_a_guesser_is_stopped(alone):
    visitor, operator = Console.of(alone), Console.of(alone, TOKEN)
    proxied = {"Host": "console.example", "Origin": "https://console.example"}
    assert visitor.ask("GET", "/api/day", None, proxied).status == 200
    connection = HTTPConnection(visitor.address)

    def status():
        connection.request("GET", "/api/day")
        answer = connection.getresponse()
        answer.read()
        return answer.status

    assert 429 in (status() for _ in range(20_000))
    assert operator.ask("GET", "/api/day").status == 200
    guesses = (Console.of(alone, f"guess {n}").ask("GET", "/api/day").status for n in range(200))
    assert (next(guesses), 429 in guesses) == (401, True)
    assert operator.get("day")["operator"]
    connection.close()


def test_connections_are_limited_and_the_silent_are_dropped(alone):
    console = Console.of(alone, TOKEN)
    host, port = console.address.split(":")
    with ExitStack() as stack, DefaultSelector() as answers:
        for _ in range(connections.MOST + 1):
            silent = stack.enter_context(socket.create_connection((host, port), 60))
            silent.sendall(b"GET /api/day HTTP/1.1\r\n")
            answers.register(silent, EVENT_READ)
        # They are admitted in no fixed order, so any one may be the one too many.
        [(refused, _)] = answers.select(60)
        assert refused.fileobj.recv(100).startswith(b"HTTP/1.1 503")
        assert alone.is_ready()
        eventually(lambda: console.ask("GET", "/api/day").status == 200)


def test_visitors_cannot_take_all_the_streams(operator, visitor):
    with ExitStack() as stack:
        for console in (visitor, operator):
            for _ in range(stream.MOST_STREAMS // 2):
                eventually(lambda console=console: _opens(stack, console))
            assert not _opens(stack, console)


def _opens(stack, console):
    try:
        return stack.enter_context(console.stream(topic="busts"))
    except InvalidStatus as refusal:
        assert refusal.response.status_code in (429, 503)
        return None


def test_a_client_that_stops_reading_is_dropped_and_slows_nobody(fleet, tmp_path):
    up = fleet.start("up", tmp_path / "day", *OPEN)
    console = Console.of(up)
    console.order("FIRST", "buy", 100, "0.50")
    stuck = socket.socket()
    stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    stuck.connect(("127.0.0.1", int(console.address.split(":")[1])))
    stuck.sendall(
        b"GET /api/stream?topic=reports HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
        b"Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
    )
    with stuck, console.stream(topic="fills") as reader:
        send(str(tmp_path / "day"), *(order for n in range(3000) for order in crossing(n)))
        assert [row["index"] for row in take(reader, 3000)] == list(range(3000))
        assert console.order("LAST", "buy", 100, "0.50")[0]["status"] == "accepted"
        eventually(lambda: stuck.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR))


_OFF_LOOPBACK = """
import fcntl, socket, struct, sys
from pathlib import Path
sys.path.insert(0, sys.argv[1])
from support.commands import pegboard
from support.consoles import Console
from support.processes import OPEN, Fleet, eventually

fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH14x", b"lo", 1))  # brings it up
folder, anywhere = Path(sys.argv[2]), ("--http", "0.0.0.0:9100")
visitor, operator = Console("http://127.0.0.1:9100"), Console("http://127.0.0.1:9100", "T")
with Fleet(folder) as fleet:
    up = fleet.start("up", folder / "day", *OPEN, *anywhere)
    up.says("the console is off")
    up.says("leading", 3)
    for path, status in {"/healthz": 200, "/metrics": 200, "/": 404, "/api/symbols": 404}.items():
        assert visitor.ask("GET", path).status == status, path
    up.stop()
    refusal = pegboard("console", folder / "day", *anywhere, status=2).stderr
    assert "needs PEGBOARD_CONSOLE_TOKEN" in refusal

    up = fleet.start("up", folder / "day", *anywhere, env={"PEGBOARD_CONSOLE_TOKEN": "T"})
    up.says("leading", 3)
    assert operator.order("A", "buy", 100, "1.00")[0]["status"] == "accepted"
    assert visitor.send("cancel", 401, id="A", member="ME")
    assert visitor.ask("GET", "/api/day", None, {"Host": "any.example"}).json["operator"] is False
"""


def test_off_loopback_it_needs_a_token(tmp_path):
    """In a network namespace of its own, so that nothing outside can reach the port."""
    alone = ["unshare", "--map-root-user", "--net"]
    if sys.platform != "linux" or subprocess.call([*alone, COMMAND, "--version"]):
        pytest.skip("a network namespace cannot be made here")
    tests = Path(__file__).parents[1]
    subprocess.run([*alone, sys.executable, "-c", _OFF_LOOPBACK, tests, tmp_path], check=True)
