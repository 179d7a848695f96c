"""An exchange with standbys, and flow for it. `PEGBOARD_CHAOS_SEED` chooses another flow."""

import os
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
from support.live_days import assert_exactly_once, by_shard, records
from support.outsiders import Outsider, decoded
from support.processes import OPEN, eventually

SEED = int(os.environ.get("PEGBOARD_CHAOS_SEED", 1))
SHARDS = 2
STAGES = {"sequencer": 1, "matcher": SHARDS, "marketdata": SHARDS}


class Exchange:
    """A primary and a standby of each service."""

    def __init__(self, fleet, broker, shards=SHARDS):
        self.fleet, self.broker, self.shards = fleet, broker, shards
        self.address = f"kafka://{broker.address}/chaos"
        self.services = {}
        for stage in STAGES:
            for standby in (False, True):
                self.start(stage, standby)

    def start(self, stage, standby):
        flags = [*OPEN, "--shards", self.shards] * (stage == "sequencer") + ["--standby"] * standby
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
        print(f"seed {SEED}: {sent:,} inputs sequenced once, {len(fills):,} fills published once")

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


def watch_fills(address, seen, stop, shards=SHARDS, **settings):
    """What a member's own consumer is given while all this goes on."""
    consumer = Outsider(address, **settings).consumer("fills", shards)
    while not stop.is_set():
        seen += [decoded("fills", one) for one in consumer.consume(500, 0.2) if not one.error()]
    consumer.close()
