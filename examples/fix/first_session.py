"""Log on, rest an order in the made-up market, and print each message until it has filled.

python first_session.py [PORT]
"""

import socket
import sys
import time


def now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def frame(number: int, msg_type: str, fields: str) -> bytes:
    body = f"35={msg_type}|49=FIRST|56=IEXG|34={number}|52={now()}|{fields}|"
    data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
    return data + b"10=%03d\x01" % (sum(data) % 256)


port = int(sys.argv[1]) if len(sys.argv) > 1 else 9878
with socket.create_connection(("127.0.0.1", port)) as exchange:
    exchange.sendall(frame(1, "A", "98=0|108=0|141=Y"))
    # Buy 100 ALFA, pegged to the midpoint, for the day.
    order = f"11={time.time_ns()}|55=ALFA|54=1|38=100|40=P|18=M|59=0|47=A|60={now()}"
    exchange.sendall(frame(2, "D", order))
    received = ""
    while data := exchange.recv(4096):
        received += data.decode("latin-1").replace("\x01", "|")
        while 0 < (end := received.find("|10=") + 8) <= len(received) and "|10=" in received:
            message, received = received[:end], received[end:]
            print(message, flush=True)
            if any(f"|39={status}|" in message for status in "248"):
                exchange.sendall(frame(3, "5", "58=done"))
