"""From a NewOrderSingle to its acknowledgement, beside a bare TCP echo of the same bytes.

One client on loopback sends an order, waits for the answer, and sends the next. Exchange and echo
are processes of their own, and take turns. Then that round trip while another member floods the
gateway or is a slow subscriber, and the gateway's memory, over a long day and a short.
"""

import itertools
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.synchronize import Event
from pathlib import Path
from socket import IPPROTO_TCP, TCP_NODELAY, create_connection

from tools.broker import Broker

from benchmarks.ratios import compare, missed

ROUNDS = 5
ORDERS, MOST_GROWTH = 240_000, 1.25
MOST_SLOWDOWN = 5
_BURST = 200
_ORDER = "11={number}|55=ZIEXT|38=100|40=2|44=10.00|18=i|59=0|47=A|60={now}"
_ECHO = """
import socket
with socket.create_server(("127.0.0.1", 0)) as server:
    print(server.getsockname()[1], flush=True)
    client, _ = server.accept()
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while data := client.recv(4096):
        client.sendall(data)
"""


class Client:
    def __init__(self, port: int, name: str = "BENCH") -> None:
        self._name = name
        self.socket = create_connection(("127.0.0.1", port), 60)
        self.socket.setsockopt(IPPROTO_TCP, TCP_NODELAY, 1)
        self._numbers = itertools.count(1)
        self.ask("A", "98=0|108=0", b"\x0135=A\x01")

    def frame(self, msg_type: str, fields: str) -> bytes:
        number, now = next(self._numbers), time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        body = f"35={msg_type}|49={self._name}|56=IEXG|34={number}|52={now}|{fields}|"
        body = body.format(number=number, now=now)
        data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        return data + b"10=%03d\x01" % (sum(data) % 256)

    def ask(self, msg_type: str, fields: str, expected: bytes) -> float:
        """The seconds from writing a message to reading the whole of the next."""
        data = self.frame(msg_type, fields)
        answer, start = b"", time.perf_counter()
        self.socket.sendall(data)
        while answer[-8:-4] != b"\x0110=":
            answer += self.socket.recv(4096) or sys.exit("the connection closed")
        seconds = time.perf_counter() - start
        assert expected in answer, answer
        return seconds

    def orders(self, count: int, expected: bytes) -> list[float]:
        """Each rests, and so has one report."""
        return [self.ask("D", f"{_ORDER}|54=1", expected) for _ in range(count)]

    def trade(self, count: int) -> None:
        """Each order fills, against the one before or after it."""
        for _ in range(count // _BURST):
            burst = [self.frame("D", f"{_ORDER}|54={1 + n % 2}") for n in range(_BURST)]
            self.socket.sendall(b"".join(burst))
            answers = b""
            while answers.count(b"\x01150=2\x01") < _BURST:
                answers += self.socket.recv(1 << 16) or sys.exit("the connection closed")


def flood(port: int, name: str, started: Event) -> None:
    """Orders that trade with each other, as fast as the gateway will read them."""
    client = Client(port, name)

    def read() -> None:
        while client.socket.recv(1 << 16):
            started.set()

    threading.Thread(target=read, daemon=True).start()
    order = _ORDER.replace("ZIEXT", "ZXIET")
    while True:
        burst = [client.frame("D", f"{order}|54={1 + n % 2}") for n in range(_BURST)]
        client.socket.sendall(b"".join(burst))


def subscribe_and_stall(port: int, name: str, started: Event) -> None:
    """It asks for the measured symbol's whole book at each change, many times, and reads none."""
    client = Client(port, name)
    request = "262={number}|263=1|264=0|265=0|267=2|269=0|269=1|146=1|55=ZIEXT"
    client.socket.sendall(b"".join(client.frame("V", request) for _ in range(100)))
    client.socket.recv(1)
    started.set()
    time.sleep(600)


@contextmanager
def echo() -> Iterator[int]:
    with subprocess.Popen([sys.executable, "-c", _ECHO], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout is not None
            yield int(process.stdout.readline())
        finally:
            process.terminate()


class Service(subprocess.Popen[str]):
    def __init__(self, ready: str, *args: str) -> None:
        """It waits for the line of the log that has `ready`."""
        command = [sys.executable, "-m", "pegboard", *args]
        super().__init__(command, stderr=subprocess.PIPE, text=True)
        assert self.stderr is not None
        self.port: int = next(json.loads(one).get("port") for one in self.stderr if ready in one)

    def stop(self) -> int:
        """Gives its peak memory, in bytes."""
        self.terminate()
        return os.wait4(self.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    def __exit__(self, *_: object) -> None:
        self.terminate()
        self.communicate()


def round_trip(title: str, day: str, per_round: int) -> None:
    acknowledged: list[float] = []
    echoed: list[float] = []
    up = "up", day, "--clock", "10:00", "--fix-port", "0", "--no-made-up"
    with Service("accepting FIX", *up) as exchange, echo() as echo_port:
        fix, bare = Client(exchange.port), Client(echo_port)
        with fix.socket, bare.socket:
            fix.orders(per_round // 5, b"\x01150=0\x01")  # to warm up
            for _ in range(ROUNDS):
                acknowledged += fix.orders(per_round, b"\x01150=0\x01")
                echoed += bare.orders(per_round, b"\x0135=D\x01")
    print(f"A FIX order to its acknowledgement, {title}, over a TCP echo; {len(echoed):,} of each")
    for name, percent in (("median", 50), ("p99", 99)):
        over, under = (
            statistics.quantiles(seconds, n=100)[percent - 1] for seconds in (acknowledged, echoed)
        )
        print(f"    {name}: {over / under:.0f}x; {over * 1e3:.2f} ms over {under * 1e6:.0f} us")


def beside(title: str, day: str, other: Callable[[int, str, Event], None], orders: int) -> None:
    """Each round has an exchange of its own, so that no backlog is left from the last."""
    days = (f"{day}-{number}" for number in itertools.count())

    def median(is_disturbed: bool) -> float:
        up = "up", next(days), "--clock", "10:00", "--fix-port", "0", "--no-made-up"
        with Service("accepting FIX", *up) as exchange, ExitStack() as cleanup:
            client = Client(exchange.port)
            cleanup.enter_context(client.socket)
            client.orders(orders // 5, b"\x01150=0\x01")  # to warm up
            if is_disturbed:
                started = multiprocessing.Event()
                process = multiprocessing.Process(target=other, args=(exchange.port, "B", started))
                process.start()
                cleanup.callback(process.join)
                cleanup.callback(process.terminate)
                assert started.wait(60)
            return statistics.median(client.orders(orders, b"\x01150=0\x01"))

    compare(
        f"A member's median round trip beside {title}, over that alone",
        lambda: median(True),
        lambda: median(False),
        at_most=MOST_SLOWDOWN,
        rounds=3,
    )


def peaks(day: str, orders: int) -> dict[str, int]:
    gateway = "gateway", day, "--fix-port", "0"
    with (
        Service("leading", "up", day, "--clock", "10:00"),
        Service("accepting FIX", *gateway) as leader,
        Service("standing by", *gateway, "--standby") as standby,
    ):
        client = Client(leader.port)
        with client.socket:
            client.trade(orders)
        found = {"a standby": standby.stop(), "the leader": leader.stop()}
        with Service("accepting FIX", *gateway) as restarted:
            return found | {"a restart": restarted.stop()}


def memory(folder: str, orders: int = ORDERS) -> None:
    title = f"The gateway's peak memory after {orders:,} filled orders, over a tenth as many"
    short, long = (peaks(str(Path(folder, f"day-{n}")), n) for n in (orders // 10, orders))
    print(title)
    for name, peak in long.items():
        holds = peak / short[name] <= MOST_GROWTH
        print(
            f"    {name}: {peak / short[name]:.2f}x; {peak / 1e6:.0f} MB over"
            f" {short[name] / 1e6:.0f} MB; target at most {MOST_GROWTH}:"
            f" {'holds' if holds else 'MISSED'}"
        )
        if not holds:
            missed.append(title)


def main() -> None:
    # Not in the system's temporary folder, which may be memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(prefix=".bench-", dir=".") as folder:
        round_trip("on a folder", str(Path(folder, "day")), 1000)
        beside("another's flood", str(Path(folder, "flood")), flood, 300)
        beside("a slow subscriber", str(Path(folder, "slow")), subscribe_and_stall, 300)
        memory(folder)
    with ExitStack() as cleanup:
        address = os.environ.get("PEGBOARD_KAFKA") or cleanup.enter_context(Broker()).address
        day = f"kafka://{address.removeprefix('kafka://').rstrip('/')}/fix-{time.time_ns()}"
        round_trip("on Kafka", day, 400)
        beside("another's flood, on Kafka", f"{day}-flood", flood, 100)


if __name__ == "__main__":
    main()
