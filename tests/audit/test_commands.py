"""The operator's commands in the log, and in `orders`."""

import pytest

from pegboard.audit.envelope import Envelope
from pegboard.audit.inbound import InboundTopic
from pegboard_core.model.messages import (
    Bust,
    End,
    Halt,
    OrderMessage,
    Reinstate,
    Resume,
    Sequenced,
    Suspend,
)
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, SECOND, at_time_of_day
from pegboard_sequencer.stage import Sequencer
from support.small_days import DATE

SHARDS = 3
EVENTS = [Halt("A"), Bust(5), Resume("A"), Suspend("M"), Reinstate("M"), End("closed")]


@pytest.fixture
def day():
    """`orders`, and the log that it gives."""
    stage = Sequencer(load_settings(shards=SHARDS).for_log(DATE))
    start = at_time_of_day(DATE, 10 * HOUR)
    orders = [OrderMessage(start + n * SECOND, event) for n, event in enumerate(EVENTS)]
    arrivals = [Arrival(one.event, one.time, one.time, "orders", n) for n, one in enumerate(orders)]
    records = [record for arrival in arrivals for record in stage.handle(arrival)]
    return orders, [record for record in records if isinstance(record, Sequenced)]


def faults(orders, log):
    """The first of the log itself, and of `orders` against it, once the log is numbered afresh."""
    envelope, inbound, counts = Envelope("sequenced"), InboundTopic("orders", orders), [0] * SHARDS
    found = []
    for record in log:
        record.index = counts[record.shard]
        record.seq = counts[record.shard] = record.index + 1
        found.append(envelope.check(record))
        if record.source:
            inbound.expect(record, SHARDS)
    assert inbound.count_late() == 0
    return [
        fault and fault.problem for fault in (next(filter(None, found), None), inbound.difference)
    ]


def first(log, kind):
    return next(record for record in log if isinstance(record.event, kind))


def test_commands_as_the_sequencer_logs_them_are_no_fault(day):
    assert faults(*day) == [None, None]


@pytest.mark.parametrize("kind", [Suspend, Reinstate])
def test_a_change_of_member_must_be_in_every_shard(day, kind):
    orders, log = day
    log.remove(first(log, kind))
    of_log, of_orders = faults(orders, log)
    assert "suspensions and reinstatements are not shard 0's" in of_log
    assert "orders: record" in of_orders


def test_a_bust_must_be_in_the_shard_of_its_trade(day):
    orders, log = day
    first(log, Bust).shard = 2
    assert faults(orders, log)[0] == "belongs in shard 1"


def test_a_command_waits_in_the_speed_bump(day):
    orders, log = day
    first(log, Resume).time -= 1
    assert "the speed bump is 350,000 ns" in faults(orders, log)[0]
