"""Each Kafka node of three is killed, and frozen, under flow. It prints a table for the docs.

`PEGBOARD_NODE_LOSSES=freeze,freeze` chooses other rounds, and `PEGBOARD_CHAOS_SEED` another flow.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, islice, pairwise
from threading import Event

import pytest
from cluster import three_nodes
from confluent_kafka import KafkaException, Producer
from confluent_kafka.admin import NewTopic

from support.chaos import Exchange, under_flow
from support.outsiders import Outsider
from support.processes import eventually
from support.roles import ALERT, ROLES, TRANSACTION, Roles

pytestmark = pytest.mark.cluster

ROUNDS = os.environ.get("PEGBOARD_NODE_LOSSES", "kill,freeze").split(",")
# Seconds that a node stays down at least, so that a stall which starts late is seen too.
DOWN = 25
LONGEST_STALL, LONGEST_BEYOND_KAFKA = 30, 10
HEADING = """
| Fault | The node was | No fill for | No bare commit for | Load |
|---|---|---|---|---|"""


def longest_gap(times, start):
    times = [start, *(seen for seen in times if seen > start), time.monotonic()]
    return max(later - earlier for earlier, later in pairwise(times))


def await_flow(watched, after):
    eventually(lambda: all(sum(seen > after for seen in times) >= 5 for times in watched))


@contextmanager
def bare_commits(outsider, name, pause=0.1):
    """The times at which a producer that does nothing else commits to a partition on each node."""
    times, stop = [], Event()

    def commit():
        while not stop.is_set():
            with suppress(KafkaException):
                producer = Producer({**outsider.settings, "transactional.id": outsider.topic(name)})
                producer.init_transactions(15)
                while not stop.wait(pause):
                    producer.begin_transaction()
                    for partition in range(3):
                        producer.produce(outsider.topic("bare"), b"x", partition=partition)
                    producer.commit_transaction(60)
                    times.append(time.monotonic())

    with ThreadPoolExecutor() as threads:
        committing = threads.submit(commit)
        try:
            yield times
        finally:
            stop.set()
        committing.result()


def make_bare_topic(address):
    outsider = Outsider(address)  # with no short timeouts
    bare = NewTopic(outsider.topic("bare"), 3, 3, config={"min.insync.replicas": "2"})
    outsider.admin.create_topics([bare])[bare.topic].result()


def lose(kind, node, roles, outsider, fills):
    """Gives its roles, and the longest gap in fills and in bare commits until it is back."""
    harm, mend = {"kill": (node.kill, node.start), "freeze": (node.freeze, node.thaw)}[kind]
    held = [role for role in ROLES if node in roles.holders(role)]
    # The bare producer loses its coordinator only if one of the services does.
    name = next(
        name
        for name in map("bare.{}".format, count())
        if (roles.coordinator(TRANSACTION, name) is node) == ("transaction coordinator" in held)
    )
    with bare_commits(outsider, name) as commits:
        watched = fills, commits
        await_flow(watched, time.monotonic())
        start = time.monotonic()
        harm()
        await_flow(watched, start + DOWN)
        mend()
        roles.await_all_in_sync()
        await_flow(watched, time.monotonic())
        return held, *(longest_gap(times, start) for times in watched)


def test_the_market_stays_open_when_a_node_is_lost(fleet, monkeypatch):
    stalls = []
    with three_nodes() as cluster:
        exchange = Exchange(fleet, cluster, shards=1)
        roles, outsider = Roles(cluster, exchange.address), Outsider(exchange.address, **ALERT)
        make_bare_topic(exchange.address)
        with under_flow(exchange, monkeypatch, 100, **ALERT) as flow:
            print(HEADING)
            for kind in ROUNDS:
                left, roles_lost = list(cluster.nodes), set()
                while left:
                    roles.spread()
                    eventually(exchange.is_ready)
                    node = roles.holders("active controller")[0] if len(left) == 3 else left[0]
                    left.remove(node)
                    held, ours, kafkas = lose(kind, node, roles, outsider, flow.fills.times)
                    print(
                        f"| {kind.capitalize()} | {', '.join(held) or 'a follower'} | {ours:.1f} s"
                        f" | {kafkas:.1f} s | {os.getloadavg()[0]:.0f} |",
                        flush=True,
                    )
                    stalls.append((ours, kafkas))
                    roles_lost.update(held)
                assert roles_lost == set(ROLES)
    for ours, kafkas in stalls:
        assert ours <= min(LONGEST_STALL, kafkas + LONGEST_BEYOND_KAFKA)


def test_a_commit_marker_that_a_frozen_node_swallows_is_sent_again_in_time():
    """Of so many busy producers, some have a marker on its way. By default they wait for 30 s."""
    with three_nodes() as cluster, ExitStack() as stack:
        address, node = f"kafka://{cluster.address}/markers", cluster.nodes[-1]
        roles, outsider = Roles(cluster, address), Outsider(address, **ALERT)
        make_bare_topic(address)
        names = map("bare.{}".format, count())
        elsewhere = (name for name in names if roles.coordinator(TRANSACTION, name) is not node)
        watched = [stack.enter_context(bare_commits(outsider, n, 0)) for n in islice(elsewhere, 12)]
        await_flow(watched, time.monotonic())
        start = time.monotonic()
        node.freeze()
        await_flow(watched, start + DOWN)
        assert max(longest_gap(times, start) for times in watched) < DOWN
