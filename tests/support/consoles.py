"""The console's API, as a program that shares no code with it would use it."""

import json
import time
from contextlib import suppress
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import quote, urlencode, urlsplit

from websockets.exceptions import ConnectionClosedError, InvalidHandshake
from websockets.sync.client import connect

from support.processes import DEADLINE, eventually


def _query(fields):
    return urlencode({name: one for name, one in fields.items() if one is not None}, doseq=True)


class Console:
    def __init__(self, url, token=None):
        self.url, self.address = url.rstrip("/"), urlsplit(url).netloc
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    @classmethod
    def of(cls, process, token=None):
        return cls(process.logged("/healthz")["url"], token)

    def ask(self, method, path, body=None, headers=None):
        connection = HTTPConnection(self.address, timeout=DEADLINE)
        try:
            data = json.dumps(body).encode() if isinstance(body, dict) else body
            connection.request(method, path, data, self.headers | (headers or {}))
            answer = connection.getresponse()
            text = answer.read().decode()
        finally:
            connection.close()
        is_json = answer.headers["content-type"] == "application/json"
        return SimpleNamespace(
            status=answer.status,
            headers=answer.headers,
            text=text,
            json=json.loads(text) if is_json else None,
        )

    def patiently(self, *request):
        """It waits while the day is not open, and when it is told to slow down."""

        def answered():
            answer = self.ask(*request)
            return answer.status != 429 and "Retry-After" not in answer.headers and answer

        return eventually(answered)

    def get(self, route, status=200, **query):
        answer = self.patiently("GET", f"/api/{quote(route)}?{_query(query)}")
        assert answer.status == status, answer.text
        return answer.json

    def post(self, route, status=200, **row):
        answer = self.patiently("POST", f"/api/{route}", row)
        assert answer.status == status, answer.text
        return answer.json

    def send(self, event, status=200, **fields):
        return self.post("orders", status, **{"event": event, "symbol": "XYZ"} | fields)

    def order(self, id, side, qty, price=None, **fields):
        """Gives the reports that it caused."""
        fields = {"id": id, "side": side, "qty": qty, "price": price, "member": "ME"} | fields
        return self.send("order", **fields)["reports"]

    def quote(self, bid, ask, **fields):
        assert self.send("quote", bid=bid, ask=ask, venue="XNYS", **fields)["answered"]

    def position(self, member, symbol):
        held = self.get("account", member=member)["positions"]
        return sum(one["position"] for one in held if one["symbol"] == symbol)

    def stream(self, options=None, **query):
        return connect(
            f"ws://{self.address}/api/stream?{_query(query)}",
            **{"additional_headers": self.headers, "proxy": None, "open_timeout": DEADLINE}
            | (options or {}),
        )

    def follow_to_the_end(self, topic):
        """A topic's rows, through any number of reconnections."""
        rows, deadline = [], time.monotonic() + 20 * DEADLINE
        while time.monotonic() < deadline:
            wanted = {row["shard"]: row["index"] + 1 for row in rows}
            with (
                suppress(ConnectionClosedError, InvalidHandshake, OSError),
                self.stream(topic=topic, shard=[*wanted], index=[*wanted.values()]) as stream,
            ):
                for message in stream:
                    rows.append(json.loads(message))
                if stream.close_code == 1000:
                    return rows
            time.sleep(0.2)
        raise AssertionError("the stream never ended")


def take(stream, count):
    return [json.loads(stream.recv(DEADLINE)) for _ in range(count)]


def resting_rows(book):
    """As `pegboard book --format jsonl` gives them."""
    return [
        {"symbol": book["symbol"], "side": side, "price": level["price"]}
        | order
        | {"member": order["member"] or None}
        for side, levels in (("buy", book["bids"]), ("sell", book["asks"]))
        for level in levels
        for order in level["orders"]
    ]
