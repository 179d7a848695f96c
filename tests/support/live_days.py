"""Puts inputs on a live day, and checks what became of them."""

import threading
from collections import defaultdict
from contextlib import contextmanager

from pegboard_core.model import topics
from pegboard_core.model.messages import End, NewOrder, OrderMessage, Side
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.shards import only_shard
from pegboard_core.model.stage import Sharded
from pegboard_core.runtime.process import serve_day
from pegboard_core.runtime.service import ServiceOptions
from pegboard_core.store import open_day
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.stage import Matchers
from support.commands import pegboard
from support.processes import eventually


def records(address, topic):
    day = open_day(address)
    return list(day.read(topic)) if day.started() else []


def by_shard(records):
    return sorted(records, key=lambda record: record.shard)


def send(address, *events):
    day = open_day(address)
    day.prepare()
    with day.writer() as writer:
        writer.commit({"orders": [OrderMessage(1, event) for event in events]})


def crossing(name, symbol="ZIEXT"):
    """Two orders that make one fill."""
    return [NewOrder(symbol, f"{name}-{side}", side, 100, DOLLAR) for side in (Side.BUY, Side.SELL)]


def await_fills(address, count):
    eventually(lambda: len(records(address, "fills")) >= count)


def close(address):
    send(address, End("closed"))
    eventually(open_day(address).ended)


@contextmanager
def serving(address, *services, **options):
    """Services as threads of this process, which start far sooner than commands."""
    stop, errors = threading.Event(), []

    def serve():
        try:
            serve_day(open_day(address), services, ServiceOptions(**options), stop)
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        if errors:
            raise errors[0]


def assert_is_its_own_replay(address):
    reports, replayed = Matchers().process(records(address, "sequenced")), defaultdict(list)
    for record in [*reports, *Sharded(MarketData).process(reports)]:
        replayed[record.topic()].append(record)
    for topic in ("reports", *topics.MARKET_DATA):
        assert by_shard(records(address, topic)) == by_shard(replayed[topic]), topic


def assert_each_input_is_logged_once(address):
    """And in its topic's order, and with a time that never falls."""
    day, log = open_day(address), records(address, "sequenced")
    shards = day.manifest().header.shards
    for topic in topics.INBOUND:
        with day.follow([topic]) as follower:
            sent = {at: one.event for _, at, one in follower.to_end() if hasattr(one, "event")}
        logged = defaultdict(list)
        for record in log:
            if record.source == topic:
                logged[record.position].append(record)
        assert sorted(logged) == sorted(sent), topic
        for position, copies in logged.items():
            assert len(copies) == (shards if only_shard(sent[position], shards) is None else 1)
            assert all(copy.event == sent[position] for copy in copies)
    for shard in range(shards):
        own = [record for record in log if record.shard == shard]
        assert [record.time for record in own] == sorted(record.time for record in own)
        for topic in topics.INBOUND:
            positions = [record.position for record in own if record.source == topic]
            assert positions == sorted(positions)


def assert_exactly_once(address):
    assert_each_input_is_logged_once(address)
    assert_is_its_own_replay(address)
    pegboard("audit", address)
