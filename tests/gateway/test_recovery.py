"""SIGKILL under flow loses no acknowledged order and repeats no fill."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from gateway.clients import DEADLINE, SocketClient, stamp
from gateway.processes import Service, up
from support.brokers import own_broker
from support.commands import export, pegboard

KILLS = pytest.mark.parametrize("kills", [3, pytest.param(25, marks=pytest.mark.chaos)])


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


def trade_through_kills(victim, kills):
    rng = random.Random(kills)
    traders = [Trader("BUYER", victim.port, 1), Trader("SELLER", victim.port, 2)]
    for _ in range(kills):
        for trader in traders:
            trader.resume()
        for _ in range(8):
            for trader in traders:
                trader.trade(5)
        buyer = traders[0]
        buyer.take_until("0", len(buyer.orders) - rng.randrange(10, 45))
        for trader in traders:
            trader.trade(5)
        victim.kill()
        for trader in traders:
            trader.take_the_rest()
        victim.start()
    finish(victim.day, traders)
    return traders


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


@KILLS
def test_up_on_a_folder(tmp_path, kills):
    with up(tmp_path) as exchange:
        traders = trade_through_kills(exchange, kills)
        assert exchange.child.wait(DEADLINE) == 0
    check(exchange.day, traders)


@pytest.fixture
def stages(tmp_path, kafka_day):
    """All but the gateway, on Kafka."""
    service = Service(tmp_path, "up", kafka_day, "--clock", "10:00", "--shards", 2)
    with service.start(fix=False):
        yield service


@KILLS
def test_the_gateway_on_kafka(tmp_path, stages, kills):
    with Service(tmp_path, "gateway", stages.day).start() as gateway:
        traders = trade_through_kills(gateway, kills)
        assert gateway.child.wait(DEADLINE) == stages.child.wait(DEADLINE) == 0
    check(stages.day, traders)


def test_a_second_gateway_fences_the_first(tmp_path, stages):
    with Service(tmp_path, "gateway", stages.day).start() as first:
        client = first.client("ONE")
        client.order("11=A 44=10")
        client.expect("150=0")
        with Service(tmp_path, "gateway", stages.day).start() as second:
            client.order("11=B 44=10")
            assert client.receive() is None
            assert first.child.wait(DEADLINE) == 1
            assert "fenced" in first.log.read_text()
            client.port = second.port
            client.log_on()
            client.expect("35=2 34=4 7=3")


@pytest.mark.chaos
def test_the_gateway_outlives_its_broker(tmp_path):
    with own_broker() as broker:
        day = f"kafka://{broker.address}/day"
        with Service(tmp_path, "up", day, "--clock", "10:00", "--no-made-up").start() as exchange:
            traders = [Trader("BUYER", exchange.port, 1), Trader("SELLER", exchange.port, 2)]
            for trader in traders:
                trader.resume()
                trader.trade(20)
            traders[0].take_until("0", 5)
            broker.kill()
            for trader in traders:
                trader.trade(20)
            for trader in traders:
                trader.take_the_rest()
            broker.start()
            finish(day, traders)
            assert exchange.child.wait(DEADLINE) == 0
        check(day, traders)
