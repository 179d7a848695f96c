"""One Kafka node of three is killed or frozen, under flow.

`PEGBOARD_FAULTS=kill-1,freeze-3` chooses the faults, and `PEGBOARD_CHAOS_SEED` the flow.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from threading import Event

import pytest
from cluster import three_nodes
from confluent_kafka import KafkaException, Producer
from confluent_kafka.admin import NewTopic

from support.chaos import Exchange, trade, watch_fills
from support.live_days import close, records
from support.outsiders import Outsider
from support.processes import eventually

pytestmark = pytest.mark.cluster

EVERY_FAULT = ",".join(f"{fault}-{node}" for fault in ("kill", "freeze") for node in (1, 2, 3))
FAULTS = os.environ.get("PEGBOARD_FAULTS", EVERY_FAULT).split(",")
# What the docs advise for other clients. With the defaults, a frozen node holds them for a minute.
ALERT = {
    "socket.timeout.ms": 8000,
    "socket.connection.setup.timeout.ms": 8000,
    "topic.metadata.refresh.interval.ms": 2000,
    "reconnect.backoff.max.ms": 500,
}
# Seconds that a node stays down at least, so that a stall which starts late is seen too.
DOWN = 25
LONGEST_STALL, LONGEST_BEYOND_KAFKA = 30, 10


class Sightings(list):
    """A list that notes when it grows."""

    def __init__(self):
        self.times = []

    def __iadd__(self, more):
        self.times += [time.monotonic()] * bool(more)
        return super().__iadd__(more)

    def flows_after(self, moment):
        return sum(seen > moment for seen in self.times) >= 5

    def longest_gap(self, start):
        times = [start, *(seen for seen in self.times if seen > start), time.monotonic()]
        return max(later - earlier for earlier, later in pairwise(times))


def commit_barely(outsider, commits, stop):
    """The least that Kafka's own recovery costs: one transaction over a partition on each node."""
    topic = outsider.topic("bare")
    new = NewTopic(topic, 3, 3, config={"min.insync.replicas": "2"})
    outsider.admin.create_topics([new])[topic].result()
    while not stop.is_set():
        with suppress(KafkaException):
            producer = Producer({**outsider.settings, "transactional.id": topic})
            producer.init_transactions(15)
            while not stop.wait(0.25):
                producer.begin_transaction()
                for partition in range(3):
                    producer.produce(topic, b"x", partition=partition)
                producer.commit_transaction(60)
                commits += [True]


def all_in_sync(outsider):
    with suppress(KafkaException):
        topics = outsider.admin.list_topics(timeout=5).topics.values()
        return all(len(one.isrs) == 3 for topic in topics for one in topic.partitions.values())


def stalls_of(fault, cluster, watched):
    """The longest gap in the fills, and in the bare commits, while the node is lost."""
    kind, number = fault.split("-")
    node = cluster.nodes[int(number) - 1]
    harm, mend = {"kill": (node.kill, node.start), "freeze": (node.freeze, node.thaw)}[kind]
    ready = time.monotonic()
    eventually(lambda: all(each.flows_after(ready) for each in watched))
    start = time.monotonic()
    harm()
    eventually(lambda: all(each.flows_after(start + DOWN) for each in watched))
    ours, kafkas = (each.longest_gap(start) for each in watched)
    print(f"\n{fault}: no fill for {ours:.1f} s, no bare commit for {kafkas:.1f} s", flush=True)
    mend()
    return fault, ours, kafkas


def test_the_market_stays_open_when_a_node_is_lost(fleet, monkeypatch):
    # A sender that gave up would end the test, and leave the stall unmeasured.
    monkeypatch.setenv("PEGBOARD_KAFKA_DELIVERY_TIMEOUT_MS", "300000")
    fleet.env["PEGBOARD_KAFKA_DELIVERY_TIMEOUT_MS"] = "15000"
    enough, over = Event(), Event()
    seen, commits, stalls = Sightings(), Sightings(), []
    with three_nodes() as cluster, ThreadPoolExecutor() as threads:
        exchange = Exchange(fleet, cluster, shards=1)
        address, outsider = exchange.address, Outsider(exchange.address, **ALERT)
        try:
            bare = threads.submit(commit_barely, outsider, commits, enough)
            eventually(exchange.is_ready)
            sending = threads.submit(trade, address, enough)
            watching = threads.submit(watch_fills, address, seen, over, shards=1, **ALERT)
            for fault in FAULTS:
                eventually(lambda: all_in_sync(outsider) and exchange.is_ready())
                stalls.append(stalls_of(fault, cluster, [seen, commits]))
            enough.set()
            sent = sending.result()
            eventually(lambda: all_in_sync(outsider))
            close(address)
            fills = records(address, "fills")
            eventually(lambda: len(seen) >= len(fills))
        finally:
            enough.set()
            over.set()
        bare.result()
        watching.result()
        exchange.assert_whole(sent, seen)
    for fault, ours, kafkas in stalls:
        assert ours <= min(LONGEST_STALL, kafkas + LONGEST_BEYOND_KAFKA), fault
