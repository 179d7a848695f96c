"""FIX clients for the tests. They frame with simplefix, which shares no code with the gateway."""

import socket
import time
from datetime import UTC, datetime

import simplefix

from pegboard_gateway.fix.dictionary import FIELDS, GROUPS, LAYOUTS

DEADLINE = 60


def fields_of(text):
    """`"11=A 38=100"` as a dictionary. A value of `-` leaves the tag out."""
    return {int(tag): value for tag, value in (word.split("=", 1) for word in text.split())}


def stamp(nanoseconds):
    moment = datetime.fromtimestamp(nanoseconds // 10**9, UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}.{nanoseconds // 10**6 % 1000:03}"


def framed(body, version="FIX.4.2"):
    """Any text as a frame, with `|` for SOH."""
    data = f"8={version}|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def assert_has(message, expected):
    wanted = fields_of(expected)
    assert message is not None, f"no message, where {expected} should be"
    assert {tag: message.get(tag, "-") for tag in wanted} == wanted, message


class Message(dict):
    """Its fields by tag, and in `entries` those of each entry of market data."""

    def __init__(self, pairs):
        super().__init__(pairs)
        self.entries = []
        for tag, value in pairs:
            if tag == {"W": 269, "X": 279}.get(self[35]):
                self.entries.append({})
            if self.entries and tag != 10:
                self.entries[-1][tag] = value


class Book:
    """What a subscriber makes of one request's messages. Prices and sizes stay text."""

    def __init__(self):
        self.levels, self.trades = {}, []

    def take(self, message):
        if message[35] == "W":
            self.levels = {}
        for entry in message.entries:
            action, key = entry.get(279, "0"), (entry[269], entry[270])
            if entry[269] == "2":
                self.trades.append(entry)
                continue
            assert (key in self.levels) == (action != "0"), entry
            if action == "2":
                del self.levels[key]
            else:
                self.levels[key] = entry.get(271)
        return self


def market_data_request(text="", symbols=("ZIEXT",), types="012"):
    """Its tags and values. A symbol may have a suffix after a space."""
    pairs = [*(fields_of(f"262=M 263=1 264=0 265=1 267={len(types)}") | fields_of(text)).items()]
    count = next((pair for pair in pairs if pair[0] == 146), (146, len(symbols)))
    pairs = sorted((pair for pair in pairs if pair != count), key=lambda pair: pair[0] == 267)
    pairs += [*((269, one) for one in types), count]
    for symbol in symbols:
        pairs += zip((55, 65), symbol.split(), strict=False)
    return [(tag, value) for tag, value in pairs if value != "-"]


class Client:
    """One session's numbers, over any transport."""

    def __init__(self, name):
        self.name = name
        self.next_out = 1
        self.parser = simplefix.FixParser()

    def encode(self, msg_type, text="", fields=None, pairs=()):
        header = {8: "FIX.4.2", 35: msg_type, 49: self.name, 56: "IEXG", 34: self.next_out}
        given = fields_of(text) | (fields or {})
        self.next_out += 34 not in given
        message = simplefix.FixMessage()
        for tag, value in (*(header | {52: stamp(self.now())} | given).items(), *pairs):
            if value != "-":
                message.append_pair(tag, value)
        return message.encode()

    def send(self, msg_type, text="", fields=None):
        self.write(self.encode(msg_type, text, fields))

    def terms(self, text):
        return f"18=i 38=100 40=2 47=A 54=1 55=ZIEXT 59=0 60={stamp(self.now())} {text}"

    def order(self, text, fields=None):
        self.send("D", self.terms(text), fields)

    def replace(self, text):
        self.send("G", self.terms(text))

    def cancel(self, text):
        self.send("F", self.terms(f"18=- 40=- 47=- 59=- {text}"))

    def subscribe(self, *args, **options):
        self.write(self.encode("V", pairs=market_data_request(*args, **options)))

    def log_on(self, text=""):
        self.connect()
        self.send("A", f"98=0 108=30 {text}")
        return self.expect("35=A")

    def receive(self):
        """The next message, which must obey our dictionary; None if there is no more."""
        while (message := self.parser.get_message()) is None:
            if not (data := self.read()):
                return None
            self.parser.append_buffer(data)
        assert message.encode() == message.encode(raw=True), "BodyLength or CheckSum is wrong"
        pairs = [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]
        fields = Message(pairs)
        layout = LAYOUTS[fields[35]] | {10: True}
        groups = " ".join(tags for (kind, _), tags in GROUPS.items() if kind == fields[35])
        allowed = {*layout, *map(int, groups.replace("*", "").split())}
        assert {tag for tag in layout if layout[tag]} <= set(fields) <= allowed, fields
        assert all(value and FIELDS[tag].allows(value) for tag, value in pairs), fields
        in_header = [tag in LAYOUTS["0"] and tag != 112 for tag, _ in pairs]
        assert in_header == sorted(in_header, reverse=True), "a tag of the header is in the body"
        return fields

    def expect(self, expected):
        message = self.receive()
        assert_has(message, expected)
        return message

    def until(self, expected):
        """The messages up to and with the first that has these fields."""
        messages = []
        while not messages or not fields_of(expected).items() <= messages[-1].items():
            messages.append(self.receive())
            assert messages[-1] is not None, f"it closed before {expected}: {messages[-3:]}"
        return messages

    def drain(self):
        """All that the gateway sent before it answered a TestRequest."""
        name = f"drain{self.next_out}"
        self.send("1", f"112={name}")
        return self.until(f"112={name}")[:-1]


class SocketClient(Client):
    def __init__(self, name, port, tls=None):
        super().__init__(name)
        self.port, self.tls, self.socket = port, tls, None

    def now(self):
        return time.time_ns()

    def connect(self):
        self.close()
        self.parser.reset()
        self.socket = socket.create_connection(("127.0.0.1", self.port), DEADLINE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.tls:
            self.socket = self.tls.wrap_socket(self.socket, server_hostname="localhost")
        return self

    def write(self, data):
        self.socket.sendall(data)

    def read(self):
        try:
            return self.socket.recv(4096)
        except ConnectionResetError:
            return b""

    def close(self):
        if self.socket is not None:
            self.socket.close()

    __del__ = close
