"""Kills, pauses and broker restarts under flow. `PEGBOARD_CHAOS_SEED` chooses another schedule."""

import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from pegboard.simulate.days import MadeUpFlow
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MILLISECOND
from pegboard_core.runtime import clock
from pegboard_core.runtime.play import play
from pegboard_core.runtime.threads import retry_while_unavailable
from pegboard_core.store import open_day
from pegboard_core.store.live import UnavailableError
from support.brokers import own_broker
from support.live_days import assert_exactly_once, by_shard, close, records
from support.outsiders import Outsider, decoded
from support.processes import OPEN, eventually

SEED = int(os.environ.get("PEGBOARD_CHAOS_SEED", 1))
SHARDS = 2
STAGES = {"sequencer": 1, "matcher": SHARDS, "marketdata": SHARDS}


class Exchange:
    """A primary and a standby of each service."""

    def __init__(self, fleet, broker):
        self.fleet, self.broker = fleet, broker
        self.address = f"kafka://{broker.address}/chaos"
        self.services = {}
        for stage in STAGES:
            for standby in (False, True):
                self.start(stage, standby)

    def start(self, stage, standby):
        flags = [*OPEN, "--shards", SHARDS] * (stage == "sequencer") + ["--standby"] * standby
        self.services[stage, standby] = self.fleet.start(
            stage, self.address, "--snapshot-every", 1000, *flags
        )

    def pair(self, stage):
        return [self.services[stage, standby] for standby in (False, True)]

    def leader(self, stage):
        """Whether it is the standby that leads, once one does."""
        return eventually(
            lambda: [bool(n) for n, one in enumerate(self.pair(stage)) if one.metric("leader")]
        )[0]

    def kill(self, stage, standby):
        process = self.services[stage, standby]
        assert process.child.poll() is None, process.log.read_text()
        process.kill()
        self.start(stage, standby)

    def pause_leader(self, stage):
        standby = self.leader(stage)
        old, new = self.services[stage, standby], self.services[stage, not standby]
        old.pause()
        eventually(lambda: new.metric("leader") == STAGES[stage] and new.is_ready())
        old.wake()
        eventually(lambda: old.metric("leader") == 0)

    def restart_broker(self):
        day = open_day(self.address)
        with retry_while_unavailable(lambda: day.follow(["reports"]), Event()) as reports:
            self.broker.kill()
            # A leader that took this silence for an empty topic would publish all of it again.
            with pytest.raises(UnavailableError):
                reports.mark_end()
        self.broker.start()


def trade(address, stop):
    """Gives how many inputs it sent."""
    day = open_day(address)
    settings = day.settings()
    flow = MadeUpFlow(settings, SEED, 8)

    def arrivals():
        for number in range(10**9):
            now = start + number * 10 * MILLISECOND
            event = flow.next_event(now)
            yield Arrival(type(event)(*event.values()), now, now, "", 0)

    start = clock.now(settings)
    return play(arrivals(), day, 1, stop)


def watch_fills(address, seen, stop):
    """What a member's own consumer is given while all this goes on."""
    consumer = Outsider(address).consumer("fills", SHARDS)
    while not stop.is_set():
        seen += [decoded("fills", one) for one in consumer.consume(500, 0.2) if not one.error()]
    consumer.close()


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
        seen.sort(key=lambda fill: fill["shard"])
        for service in exchange.services.values():
            service.ends()

        assert len(records(address, "orders")) + len(records(address, "sip")) == sent + 1
        assert len(fills) > 20
        assert [(fill["index"], fill["trade_id"], fill["qty"]) for fill in seen] == [
            (fill.index, fill.trade_id, fill.qty) for fill in by_shard(fills)
        ]
        assert_exactly_once(address)
        print(f"seed {SEED}: {sent:,} inputs sequenced once, {len(fills):,} fills published once")


def test_a_little_chaos(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=3, pauses=1, restarts=1)


@pytest.mark.chaos
def test_a_hundred_kills(fleet, monkeypatch):
    survive(fleet, monkeypatch, kills=100, pauses=12, restarts=4)
