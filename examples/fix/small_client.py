"""A small FIX 4.2 client that keeps its position. test_small_client.py tests it."""

import re
import socket
import time
from collections.abc import Callable

Message = dict[int, str]


def now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Client:
    def __init__(self, name: str, port: int) -> None:
        self.name, self.port = name, port
        self.position = 0
        # By ClOrdID: the order's latest ExecutionReport.
        self.orders: dict[str, Message] = {}
        self.next_out = self.next_in = 1
        self.log_on()

    def log_on(self) -> None:
        self.socket = socket.create_connection(("127.0.0.1", self.port), timeout=30)
        self.unread, self.has_asked = "", False
        self.send("A", "98=0|108=0")

    def close(self) -> None:
        self.socket.close()

    def buy(self, name: str, symbol: str, qty: int, price: str) -> None:
        """It returns when the order has been accepted or rejected."""
        self.send("D", f"11={name}|55={symbol}|54=1|38={qty}|40=2|44={price}|18=i|60={now()}")
        self.read_until(lambda: name in self.orders)

    def send(self, msg_type: str, fields: str) -> None:
        body = f"35={msg_type}|49={self.name}|56=IEXG|34={self.next_out}|52={now()}|{fields}|"
        data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        self.socket.sendall(data + b"10=%03d\x01" % (sum(data) % 256))
        self.next_out += 1

    def read_until(self, done: Callable[[], bool]) -> None:
        """It logs on again if the connection is lost."""
        while not done():
            try:
                data = self.socket.recv(4096)
            except ConnectionResetError:
                data = b""
            if not data:
                self.close()
                self.log_on()
            self.unread += data.decode("latin-1")
            *whole, self.unread = re.split(r"(?<=\x0110=\d\d\d\x01)", self.unread)
            for text in whole:
                pairs = (field.split("=", 1) for field in text[:-1].split("\x01"))
                self.take({int(tag): value for tag, value in pairs})

    def take(self, message: Message) -> None:
        number = int(message[34])
        if number > self.next_in and not self.has_asked:
            self.send("2", f"7={self.next_in}|16=0")
            self.has_asked = True
        if number != self.next_in:
            return
        self.next_in = int(message[36]) if message[35] == "4" else number + 1
        self.has_asked = False
        if message[35] == "8":
            self.orders[message[11]] = message
            self.position += int(message[32])
