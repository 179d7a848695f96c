"""A new day's topics, on a cluster that is starting, or one of whose brokers is behind."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import permutations

import pytest
from broker import free_ports
from cluster import Node, Nodes
from confluent_kafka.admin import ConfigResource, NewTopic

from pegboard.cli.live.services import all_services
from pegboard_core.model import topics
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.store import open_day
from support.live_days import close, crossing, records, send, serving
from support.outsiders import Outsider
from support.processes import eventually
from support.slow_link import Link

pytestmark = pytest.mark.cluster

FRESH_DAYS = int(os.environ.get("PEGBOARD_FRESH_DAYS", 100))
# A day spends most of its start waiting.
AT_ONCE = 5


@pytest.fixture(scope="module")
def cluster():
    """Node 1 is the controller, and what it tells node 3 comes 250 ms late."""
    [port] = free_ports(1)
    with (
        Link(port, 0.25) as late,
        Nodes([Node(1, {1: port}), Node(2, {1: port}), Node(3, {1: late.port})]) as nodes,
    ):
        yield nodes


def copies(address):
    """Of the day's `fills`: how many there are, and how many must be in sync."""
    outsider = Outsider(address)
    name, admin = outsider.topic("fills"), outsider.admin
    topic = eventually(lambda: admin.list_topics(timeout=30).topics.get(name))
    [asked] = admin.describe_configs([ConfigResource("topic", name)]).values()
    if asked.exception():  # the late broker
        return copies(address)
    return len(topic.partitions[0].replicas), int(asked.result()["min.insync.replicas"].value)


def test_a_topic_that_has_been_made_is_never_missing(cluster):
    for number in range(10):
        day = open_day(f"kafka://{cluster.address}/made-{number}")
        day.prepare(1)
        assert all(day.has(topic) for topic in topics.OUTPUT * 3)


def test_a_day_gets_three_copies_even_while_a_node_is_down(cluster):
    address = f"kafka://{cluster.nodes[0].address}/copies"
    admin = Outsider(address).admin
    cluster.nodes[1].kill()
    try:
        eventually(lambda: len(admin.list_topics(timeout=30).brokers) == 2)
        open_day(address).prepare(1)
    finally:
        cluster.nodes[1].start()
    assert copies(address) == (3, 2)


def test_a_topic_with_too_few_copies_is_warned_of(cluster, caplog):
    address = f"kafka://{cluster.address}/early"
    outsider = Outsider(address)
    [made] = outsider.admin.create_topics([NewTopic("early.orders", 1, 1)]).values()
    made.result()
    eventually(lambda: open_day(address).prepare(1) or "have a copy of" in caplog.text)
    assert "fewer than 3 nodes have a copy of early.orders, so" in caplog.text


def test_fresh_days_start_trade_and_end(cluster):
    start = DayStart(DaySettings(), clock=10 * HOUR)
    # Each order of the servers has a client of its own, so that the services share no more of what
    # they have seen than processes would.
    servers = [",".join(order) for order in permutations(cluster.address.split(","))]

    def fills_of_a_day(number):
        address, *others = (f"kafka://{each}/fresh-{number}" for each in servers)
        with ExitStack() as services:
            for service, own in zip(all_services(), others, strict=False):
                services.enter_context(serving(own, service, day_start=start))
            send(address, *crossing("one"))
            close(address)
        return len(records(address, "fills"))

    with ThreadPoolExecutor(AT_ONCE) as threads:
        assert list(threads.map(fills_of_a_day, range(FRESH_DAYS))) == [1] * FRESH_DAYS


def test_a_service_waits_for_the_brokers_that_the_clusters_default_needs(fleet):
    [port] = free_ports(1)
    first, second = (Node(n, {1: port}, {"default.replication.factor": "2"}) for n in (1, 2))
    address = f"kafka://{first.address}/starting"
    with first:
        sequencer = fleet.start("sequencer", address, "--clock", "10:00:00")
        sequencer.logged("replication factor")
        with second:
            eventually(open_day(address).started)
            assert copies(address) == (2, 1)
