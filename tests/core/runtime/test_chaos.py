"""Kills, pauses and broker restarts under flow. `PEGBOARD_CHAOS_SEED` chooses another schedule."""

import random
import time

import pytest

from support.brokers import own_broker
from support.chaos import SEED, STAGES, Exchange, under_flow
from support.processes import eventually


def survive(fleet, monkeypatch, kills, pauses, restarts):
    rng = random.Random(SEED)
    stages = list(STAGES)
    faults = [("kill", stages[n % 3]) for n in range(kills)]
    faults += [("pause", stages[n % 3]) for n in range(1, pauses + 1)]
    faults += [("restart", "broker")] * restarts
    rng.shuffle(faults)
    fleet.env = {"PEGBOARD_KAFKA_SESSION_TIMEOUT_MS": "2000"}

    broker = own_broker()
    exchange = Exchange(fleet, broker)
    for service in exchange.services.values():
        service.logged("cannot reach Kafka")
    with broker, under_flow(exchange, monkeypatch, 100) as flow:
        for service in exchange.services.values():
            assert len(service.lines("cannot reach Kafka")) == 1
        eventually(lambda: exchange.services["sequencer", True].metric("inputs_total") > 100)
        for number, (fault, stage) in enumerate(faults, 1):
            time.sleep(rng.uniform(0, 1.5))
            flow.assert_goes_on()
            print(f"{number}/{len(faults)}: {fault} {stage}", flush=True)
            if fault == "restart":
                exchange.restart_broker()
            elif fault == "pause":
                exchange.pause_leader(stage)
            else:
                exchange.kill(stage, exchange.leader(stage))


def test_a_little_chaos(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=3, pauses=1, restarts=1)


@pytest.mark.chaos
def test_a_hundred_kills(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=100, pauses=12, restarts=4)
