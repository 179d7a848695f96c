"""SIGKILL under flow loses no acknowledged order and repeats no fill."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from commands import export, pegboard
from gateway.clients import SocketClient, stamp
from gateway.processes import up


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

    def take_until(self, done):
        while not done():
            self.take(self.receive())

    def take_the_rest(self):
        with suppress(OSError):
            for message in iter(self.receive, None):
                self.take(message)

    def reports(self, exec_type):
        return [message for message in self.received.values() if message.get(150) == exec_type]


def trade_through_kills(victim, kills):
    dice = random.Random(kills)
    traders = [Trader("BUYER", victim.port, 1), Trader("SELLER", victim.port, 2)]
    for _ in range(kills):
        for trader in traders:
            trader.resume()
        for _ in range(8):
            for trader in traders:
                trader.trade(5)
        buyer = traders[0]
        goal = len(buyer.orders) - dice.randrange(10, 45)
        buyer.take_until(lambda: len(buyer.reports("0")) >= goal)  # noqa: B023
        for trader in traders:
            trader.trade(5)
        victim.kill()
        for trader in traders:
            trader.take_the_rest()
        victim.start()
    for trader in traders:
        trader.resume()
    for _ in range(2):  # a fill needs the other's orders, which it resends only as it reads
        for trader in traders:
            status = "0" if _ == 0 else "2"
            trader.take_until(lambda: len(trader.reports(status)) >= len(trader.orders))  # noqa: B023
    pegboard("close", victim.day)
    for trader in traders:
        trader.take_the_rest()
    check(victim.day, traders)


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


@pytest.mark.parametrize("kills", [3, pytest.param(25, marks=pytest.mark.chaos)])
def test_up_on_a_folder(tmp_path, kills):
    with up(tmp_path) as exchange:
        trade_through_kills(exchange, kills)
