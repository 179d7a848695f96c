"""Log on, send an order to the made-up market, and print each message until it has filled.

python first_session.py [PORT]
"""

import re
import socket
import sys
import time
from collections.abc import Iterator


def now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def frame(number: int, msg_type: str, fields: str) -> bytes:
    body = f"35={msg_type}|49=FIRST|56=IEXG|34={number}|52={now()}|{fields}|"
    data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
    return data + b"10=%03d\x01" % (sum(data) % 256)


def messages(exchange: socket.socket) -> Iterator[str]:
    text = ""
    while data := exchange.recv(4096):
        text += data.decode("latin-1").replace("\x01", "|")
        *whole, text = re.split(r"(?<=\|10=\d\d\d\|)", text)
        yield from whole


port = int(sys.argv[1]) if len(sys.argv) > 1 else 9878
try:
    exchange = socket.create_connection(("127.0.0.1", port))
except OSError as error:
    sys.exit(f"{error.strerror}: first run `pegboard up DAY --fix-port {port}`")
with exchange:
    exchange.sendall(frame(1, "A", "98=0|108=0|141=Y"))
    # Buy 100 ALFA, pegged to the midpoint, for the day.
    name = f"11={time.time_ns()}"
    exchange.sendall(frame(2, "D", f"{name}|55=ALFA|54=1|38=100|40=P|18=M|59=0|47=A|60={now()}"))
    for message in messages(exchange):
        print(message, flush=True)
        if f"|{name}|" in message and "|151=0|" in message:  # no shares are left open
            exchange.sendall(frame(3, "5", "58=done"))
