"""A client that trades through faults, and the check that it lost and repeated nothing."""

from collections import Counter
from contextlib import suppress

from gateway.clients import SocketClient, stamp
from support.commands import export, pegboard


class Trader(SocketClient):
    """It recovers as the standard says, and checks that a number never changes its message."""

    def __init__(self, name, port, side):
        super().__init__(name, port)
        self.side = side
        self.orders, self.received = {}, {}

    def trade(self, count):
        for _ in range(count):
            number = self.next_out
            self.orders[number] = self.terms(f"11=O{number} 44=10 54={self.side}")
            self.send("D", self.orders[number])

    def take(self, message):
        if message[35] == "2":
            acknowledged = [int(report[11][1:]) for report in self.reports("0")]
            assert int(message[7]) > max(acknowledged, default=0), "it has forgotten an order"
            for number in range(int(message[7]), self.next_out):
                again = f"34={number} 43=Y 122={stamp(self.now())}"
                if number in self.orders:
                    self.send("D", f"{self.orders[number]} {again}")
                else:
                    self.send("4", f"123=Y 36={number + 1} {again}")
        if message[35] == "4":
            for number in range(int(message[34]), int(message[36])):
                assert self.received.setdefault(number, {35: "4"})[35] != "8"
            return
        content = {tag: value for tag, value in message.items() if tag not in (9, 10, 43, 52, 122)}
        assert self.received.setdefault(int(message[34]), content) == content

    def resume(self):
        self.take(self.log_on("108=0"))
        self.send("2", "7=1 16=0")

    def take_until(self, exec_type, count):
        while len(self.reports(exec_type)) < count:
            self.take(self.receive())

    def take_the_rest(self):
        with suppress(OSError):
            for message in iter(self.receive, None):
                self.take(message)

    def reports(self, exec_type):
        return [message for message in self.received.values() if message.get(150) == exec_type]


def finish(day, traders):
    for trader in traders:
        trader.resume()
    for exec_type in "02":  # a fill needs the other's orders, which it resends only as it reads
        for trader in traders:
            trader.take_until(exec_type, len(trader.orders))
    pegboard("close", day)
    for trader in traders:
        trader.take_the_rest()


def check(day, traders):
    entered = Counter(
        (row["member"], row["id"]) for row in export(day, "sequenced") if row.get("id")
    )
    fills = export(day, "fills")
    for trader, side in zip(traders, ("buy", "sell"), strict=True):
        ids = sorted(f"O{number}" for number in trader.orders)
        assert [entered[trader.name, one] for one in ids] == [1] * len(ids)
        assert sorted(fill[f"{side}_id"] for fill in fills) == ids
        for exec_type in "02":
            assert sorted(message[11] for message in trader.reports(exec_type)) == ids
        assert sorted(trader.received) == list(range(1, len(trader.received) + 1))
        assert {message[35] for message in trader.received.values()} <= set("A2458")
    pegboard("audit", day)
