"""From a NewOrderSingle to its acknowledgement, beside a bare TCP echo of the same bytes.

One client on loopback sends an order, waits for the answer, and sends the next. Exchange and echo
are processes of their own, and take turns.
"""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from socket import IPPROTO_TCP, TCP_NODELAY, create_connection

from tools.broker import Broker

ROUNDS = 5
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
    def __init__(self, port: int) -> None:
        self.socket = create_connection(("127.0.0.1", port), 60)
        self.socket.setsockopt(IPPROTO_TCP, TCP_NODELAY, 1)
        self._numbers = itertools.count(1)
        self.ask("A", "98=0|108=0", b"\x0135=A\x01")

    def ask(self, msg_type: str, fields: str, expected: bytes) -> float:
        """The seconds from writing a message to reading the whole of the next."""
        number, now = next(self._numbers), time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        body = f"35={msg_type}|49=BENCH|56=IEXG|34={number}|52={now}|{fields}|"
        body = body.format(number=number, now=now)
        data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        data += b"10=%03d\x01" % (sum(data) % 256)
        answer, start = b"", time.perf_counter()
        self.socket.sendall(data)
        while answer[-8:-4] != b"\x0110=":
            answer += self.socket.recv(4096) or sys.exit("the connection closed")
        seconds = time.perf_counter() - start
        assert expected in answer, answer
        return seconds

    def orders(self, count: int, expected: bytes) -> list[float]:
        """Each rests, and so has one report."""
        order = "11={number}|55=ZIEXT|54=1|38=100|40=2|44=10.00|18=i|59=0|47=A|60={now}"
        return [self.ask("D", order, expected) for _ in range(count)]


@contextmanager
def echo() -> Iterator[int]:
    with subprocess.Popen([sys.executable, "-c", _ECHO], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout is not None
            yield int(process.stdout.readline())
        finally:
            process.terminate()


@contextmanager
def exchange(day: str) -> Iterator[int]:
    command = [sys.executable, "-m", "pegboard", "up", day, "--clock", "10:00"]
    command += ["--fix-port", "0", "--no-made-up"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr is not None
            yield next(json.loads(one)["port"] for one in process.stderr if "accepting FIX" in one)
        finally:
            process.terminate()


def round_trip(title: str, day: str, per_round: int) -> None:
    acknowledged: list[float] = []
    echoed: list[float] = []
    with exchange(day) as fix_port, echo() as echo_port:
        fix, bare = Client(fix_port), Client(echo_port)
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


def main() -> None:
    # Not in the system's temporary folder, which may be memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(prefix=".bench-", dir=".") as folder:
        round_trip("on a folder", str(Path(folder, "day")), 1000)
    with ExitStack() as cleanup:
        address = os.environ.get("PEGBOARD_KAFKA") or cleanup.enter_context(Broker()).address
        day = f"kafka://{address.removeprefix('kafka://').rstrip('/')}/fix-{time.time_ns()}"
        round_trip("on Kafka", day, 400)


if __name__ == "__main__":
    main()
