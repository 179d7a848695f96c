"""A standby takes over, and the clients lose and repeat nothing."""

import threading

import pytest
from broker import free_ports

from gateway.clients import SocketClient
from gateway.processes import Service
from gateway.trader import Trader, check, finish
from pegboard_core.model.messages import FixLogon, SessionEntry
from pegboard_core.store import open_day
from pegboard_core.store.live import FencedError
from pegboard_gateway.market.listings import Market
from pegboard_gateway.service import Gateway
from pegboard_gateway.session.link import Link
from pegboard_gateway.session.outbox import Outbox
from pegboard_gateway.settings import GatewaySettings
from support.commands import pegboard
from support.processes import eventually, listens


def stages(folder, day):
    return Service(folder, "up", day, "--clock", "10:00", "--shards", 2).start(fix=False)


def leads(gateway):
    return gateway.is_ready() and gateway.metric("leader", stage="gateway") == 1


def stands_by(gateway):
    return gateway.is_ready() and gateway.metric("leader", stage="gateway") == 0


@pytest.mark.parametrize(
    ("kind", "faults"),
    [
        ("folder", ["kill", "stop"]),
        pytest.param("folder", ["kill", "stop"] * 10, marks=pytest.mark.chaos),
        pytest.param("kafka", ["kill", "stop", "pause"] * 3, marks=pytest.mark.chaos),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_a_standby_takes_over_under_flow(request, tmp_path, fleet, kind, faults):
    day = request.getfixturevalue("kafka_day") if kind == "kafka" else str(tmp_path / "day")

    def start(port, *flags):
        gateway = fleet.start("gateway", day, "--fix-port", port, *flags)
        gateway.port = port
        return gateway

    with stages(tmp_path, day):
        leader, standby = start(*free_ports(1)), None
        eventually(lambda: leads(leader))
        traders = [Trader("BUYER", leader.port, 1), Trader("SELLER", leader.port, 2)]
        for fault in faults:
            # On the folder the two share a port. On Kafka a frozen leader would keep it.
            port = leader.port if kind == "folder" else free_ports(1)[0]
            standby = standby or start(port, "--standby")
            eventually(lambda gateway=standby: stands_by(gateway))
            assert kind == "folder" or not listens(standby.port)
            for trader in traders:
                trader.resume()
                trader.trade(30)
            traders[0].take_until("0", len(traders[0].orders) - 15)
            for trader in traders:
                trader.trade(5)
            getattr(leader, fault)()
            eventually(lambda gateway=standby: leads(gateway))
            if fault == "pause":
                for trader in traders:
                    trader.trade(5)  # for the old leader to find when it wakes
                leader.wake()
            for trader in traders:
                trader.take_the_rest()
                trader.port = standby.port
            leader, standby = standby, leader if fault == "pause" else None
            if standby is not None:
                standby.says("no longer the leader")
                assert not listens(standby.port)
        finish(day, traders)
        for gateway in filter(None, (leader, standby)):
            gateway.ends()
    check(day, traders)


def test_it_fences_a_gateway_of_an_earlier_release(tmp_path, kafka_day):
    with stages(tmp_path, kafka_day) as exchange:
        exchange.says("leading")
        with (
            open_day(kafka_day).writer("gateway") as old,
            Service(tmp_path, "gateway", kafka_day).start(),
            pytest.raises(FencedError),
        ):
            old.commit({"sessions": [SessionEntry(1, "ONE", FixLogon(False))]})


def test_close_finishes_a_folder_that_only_a_gateway_serves(tmp_path):
    with stages(tmp_path, tmp_path / "day") as exchange:
        gateway = Service(tmp_path, "gateway", exchange.day).start()
    with gateway:
        client = gateway.client("ONE")
        pegboard("close", exchange.day)
        assert client.expect("35=5")[58] == "The day has ended"
        gateway.ends()


@pytest.mark.parametrize(
    ("owner", "method"), [(Link, "tick"), (Link, "_take"), (Outbox, "take"), (Market, "see")]
)
def test_a_task_that_dies_stops_the_service(tmp_path, monkeypatch, owner, method):
    def die(*_):
        raise RuntimeError("a fault of ours")

    def trade():
        eventually(lambda: listens(port))
        client.connect().send("A", "108=30")
        client.subscribe()

    monkeypatch.setattr(owner, method, die)
    [port] = free_ports(1)
    client = SocketClient("ONE", port)
    with stages(tmp_path, tmp_path / "day") as exchange:
        threading.Thread(target=trade).start()
        with pytest.raises(RuntimeError, match="a fault of ours"):
            Gateway(GatewaySettings(), port).run(open_day(exchange.day), threading.Event())
    assert {message[35] for message in iter(client.receive, None)} <= {"A", "Y"}
    assert not listens(port)
