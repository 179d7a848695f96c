"""Kills, pauses and broker restarts under flow. `PEGBOARD_CHAOS_SEED` chooses another schedule."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from support.brokers import own_broker
from support.chaos import SEED, STAGES, Exchange, trade, watch_fills
from support.live_days import close, records
from support.processes import eventually


def survive(fleet, monkeypatch, kills, pauses, restarts):
    rng = random.Random(SEED)
    stages = list(STAGES)
    faults = [("kill", stages[n % 3]) for n in range(kills)]
    faults += [("pause", stages[n % 3]) for n in range(1, pauses + 1)]
    faults += [("restart", "broker")] * restarts
    rng.shuffle(faults)
    fleet.env = {"PEGBOARD_KAFKA_SESSION_TIMEOUT_MS": "2000"}
    # On a busy machine a broker can take longer to restart than a sender usually waits.
    monkeypatch.setenv("PEGBOARD_KAFKA_DELIVERY_TIMEOUT_MS", "300000")
    fleet.env["PEGBOARD_KAFKA_DELIVERY_TIMEOUT_MS"] = "15000"
    enough, over = Event(), Event()
    seen = []

    broker = own_broker()
    exchange = Exchange(fleet, broker)
    address = exchange.address
    for service in exchange.services.values():
        service.logged("cannot reach Kafka")
    with broker, ThreadPoolExecutor() as threads:
        try:
            for service in exchange.services.values():
                eventually(service.is_ready)
                assert len(service.lines("cannot reach Kafka")) == 1
            sending = threads.submit(trade, address, enough)
            watching = threads.submit(watch_fills, address, seen, over)
            eventually(lambda: exchange.services["sequencer", True].metric("inputs_total") > 100)
            for number, (fault, stage) in enumerate(faults, 1):
                time.sleep(rng.uniform(0, 1.5))
                assert not sending.done(), sending.result()
                print(f"{number}/{len(faults)}: {fault} {stage}", flush=True)
                if fault == "restart":
                    exchange.restart_broker()
                elif fault == "pause":
                    exchange.pause_leader(stage)
                else:
                    exchange.kill(stage, exchange.leader(stage))
            enough.set()
            sent = sending.result()
            close(address)
            fills = records(address, "fills")
            eventually(lambda: len(seen) >= len(fills))
        finally:
            enough.set()
            over.set()
        watching.result()
        exchange.assert_whole(sent, seen)


def test_a_little_chaos(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=3, pauses=1, restarts=1)


@pytest.mark.chaos
def test_a_hundred_kills(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=100, pauses=12, restarts=4)
