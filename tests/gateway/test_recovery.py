"""SIGKILL under flow loses no acknowledged order and repeats no fill."""

import random

import pytest

from gateway.clients import DEADLINE
from gateway.processes import Service, up
from gateway.trader import Trader, check, finish
from support.brokers import own_broker
from support.processes import eventually, listens

KILLS = pytest.mark.parametrize("kills", [3, pytest.param(25, marks=pytest.mark.chaos)])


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


def test_a_second_gateway_replaces_the_first(tmp_path, stages):
    with Service(tmp_path, "gateway", stages.day).start() as first:
        client = first.client("ONE")
        client.order("11=A 44=10")
        client.expect("150=0")
        with Service(tmp_path, "gateway", stages.day).start() as second:
            client.order("11=B 44=10")
            assert client.receive() is None
            first.says("no longer the leader")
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
            # With no broker, the gateway gave up the lead and closed its port.
            eventually(lambda: listens(exchange.port), within=DEADLINE)
            finish(day, traders)
            assert exchange.child.wait(DEADLINE) == 0
        check(day, traders)
