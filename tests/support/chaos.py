"""An exchange with standbys, and flow for it. `PEGBOARD_CHAOS_SEED` chooses another flow."""

import os
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event

import pytest

from pegboard.simulate.days import MadeUpFlow
from pegboard_core.model.messages import Settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import SECOND
from pegboard_core.runtime import clock
from pegboard_core.runtime.play import play
from pegboard_core.runtime.threads import retry_while_unavailable
from pegboard_core.store import open_day
from pegboard_core.store.kafka import writer
from pegboard_core.store.live import UnavailableError
from support.live_days import assert_exactly_once, by_shard, close, records
from support.outsiders import Outsider, decoded
from support.processes import OPEN, eventually

SEED = int(os.environ.get("PEGBOARD_CHAOS_SEED", 1))
SHARDS = 2
STAGES = {"sequencer": 1, "matcher": SHARDS, "marketdata": SHARDS}


def client_id(stage, standby):
    return f"{stage}-{'standby' if standby else 'primary'}"


class Exchange:
    """A primary and a standby of each service."""

    def __init__(self, fleet, broker, shards=SHARDS, via=None):
        """`via` has other addresses of the brokers, for the services."""
        self.fleet, self.broker, self.shards = fleet, broker, shards
        self.address = f"kafka://{broker.address}/chaos"
        self._served = f"kafka://{via or broker.address}/chaos"
        self.services = {}
        for stage in STAGES:
            for standby in (False, True):
                self.start(stage, standby)

    def start(self, stage, standby):
        flags = [*OPEN, "--shards", self.shards] * (stage == "sequencer") + ["--standby"] * standby
        env = {"PEGBOARD_KAFKA_CLIENT_ID": client_id(stage, standby)}
        self.services[stage, standby] = self.fleet.start(
            stage, self._served, "--snapshot-every", 1000, *flags, env=env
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

    def is_ready(self):
        return all(service.is_ready() for service in self.services.values())

    def assert_whole(self, sent, seen):
        """Of a day that has ended: each input was sequenced once, and each fill was seen once."""
        address, fills = self.address, records(self.address, "fills")
        seen.sort(key=lambda fill: fill["shard"])
        for service in self.services.values():
            service.ends()

        assert len(records(address, "orders")) + len(records(address, "sip")) == sent + 1
        assert len(fills) > 20
        assert [(fill["index"], fill["trade_id"], fill["qty"]) for fill in seen] == [
            (fill.index, fill.trade_id, fill.qty) for fill in by_shard(fills)
        ]
        assert_exactly_once(address)
        assert_each_request_is_answered(address, self.shards)
        print(f"seed {SEED}: {sent:,} inputs sequenced once, {len(fills):,} fills published once")

    def restart_broker(self):
        day = open_day(self.address)
        with retry_while_unavailable(lambda: day.follow(["reports"]), Event()) as reports:
            self.broker.kill()
            # A leader that took this silence for an empty topic would publish all of it again.
            with pytest.raises(UnavailableError):
                reports.mark_end()
        self.broker.start()


def trade(address, stop, per_second, burst):
    """Gives how many inputs it sent."""
    day = open_day(address)
    settings = day.settings()
    flow = MadeUpFlow(settings, SEED, 8)

    def arrivals():
        for number in range(10**9):
            now = start + (number - number % burst) * SECOND // per_second
            event = flow.next_event(now)
            yield Arrival(type(event)(*event.values()), now, now, "", 0)

    start = clock.now(settings)
    return play(arrivals(), day, 1, stop)


def assert_each_request_is_answered(address, shards):
    """By a consumer that shares no code with the services."""
    outsider = Outsider(address)
    kinds = {
        "pegboard.NewOrder": "order",
        "pegboard.Cancel": "cancel",
        "pegboard.Replace": "replace",
    }
    asked = Counter(
        (kinds[kind], event["member"], event["id"])
        for kind, event in (one["event"] for one in outsider.read_all("orders"))
        if kind in kinds
    )
    answers = {
        "order": ("accepted", "rejected"),
        "cancel": ("canceled", "cancel_rejected"),
        "replace": ("replaced", "canceled", "cancel_rejected"),
    }
    answered = Counter(
        (body["request"], body["member"], body["id"])
        for kind, body in (one["body"] for one in outsider.read_all("reports", shards))
        if kind == "pegboard.OrderReport" and body["status"] in answers.get(body["request"], ())
    )
    assert asked
    assert answered == asked
    print(f"{asked.total():,} requests answered once")


def watch_fills(address, seen, stop, shards, **settings):
    """What a member's own consumer is given while all this goes on."""
    consumer = Outsider(address, **settings).consumer("fills", shards)
    while not stop.is_set():
        seen += [decoded("fills", one) for one in consumer.consume(500, 0.2) if not one.error()]
    consumer.close()


class Sightings(list):
    """A list that notes when it grows."""

    def __init__(self):
        self.times = []

    def __iadd__(self, more):
        self.times += [time.monotonic()] * bool(more)
        return super().__iadd__(more)


@dataclass
class Flow:
    settings: Settings
    # What a member's own consumer has been given.
    fills: Sightings
    # The sender's and that consumer's, which end early only by failing.
    jobs: list[Future]

    def assert_goes_on(self):
        for job in self.jobs:
            assert not job.done(), job.result()

    def await_new_fill(self):
        """Of an input that is sent from now on, in each shard: so no backlog is left."""
        now, seen = clock.now(self.settings), len(self.fills)

        def has_come():
            self.assert_goes_on()
            shards = {fill["shard"] for fill in self.fills[seen:] if fill["time"] > now}
            return len(shards) == self.settings.shards

        eventually(has_come)


@contextmanager
def under_flow(exchange, monkeypatch, per_second, burst=1, **consumer_settings):
    """At the end it closes the day, and checks that nothing was lost or repeated."""
    # On a busy machine a broker can take longer to restart than a sender usually waits.
    monkeypatch.setattr(writer, "_DELIVERY_SECONDS", 300)
    address, fills, enough, over = exchange.address, Sightings(), Event(), Event()
    eventually(exchange.is_ready)
    with ThreadPoolExecutor() as threads:
        try:
            sending = threads.submit(trade, address, enough, per_second, burst)
            watching = threads.submit(
                watch_fills, address, fills, over, exchange.shards, **consumer_settings
            )
            flow = Flow(open_day(address).settings(), fills, [sending, watching])
            flow.await_new_fill()
            yield flow
            enough.set()
            sent = sending.result()
            close(address)
            published = len(records(address, "fills"))
            eventually(lambda: len(fills) >= published)
        finally:
            enough.set()
            over.set()
        watching.result()
    exchange.assert_whole(sent, fills)
