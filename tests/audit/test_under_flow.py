"""The audit of a day that grows while it is read."""

import time

from pegboard.audit.day import audit_day
from pegboard_core.model.messages import Clock, NewOrder, Side
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, at_time_of_day
from pegboard_core.store import open_day
from pegboard_core.store.kafka import follower
from pegboard_sequencer.stage import Sequencer
from support.live_days import send
from support.small_days import DATE


def test_inputs_that_come_during_the_audit_are_no_fault(any_day, monkeypatch):
    monkeypatch.setattr(follower, "_BATCH", 10)
    day, now = open_day(any_day), at_time_of_day(DATE, 10 * HOUR)
    stage = Sequencer(load_settings(speed_bump="0").for_log(DATE))
    day.prepare(1)

    def flow(numbers):
        orders = {n: NewOrder("ZIEXT", str(n), Side.BUY, 100, DOLLAR) for n in numbers}
        send(any_day, *orders.values())
        log = [stage.handle(Arrival(order, now, 1, "orders", n))[0] for n, order in orders.items()]
        writer.commit({"sequenced": log})

    def growing(records, task, _):
        for number, record in enumerate(records):
            if (task, number) == ("Replaying", 3):
                flow(range(3, 9))
                time.sleep(0.3)  # for the reader to fetch them
            yield record

    with day.writer() as writer:
        stage.advance(now, first := [])
        header, settings = first
        writer.commit({"meta": [header], "sequenced": [settings]})
        flow(range(3))
        # The log is then more than one batch, and `orders` is not.
        ticks = [stage.handle(Arrival(Clock(), now, now, "", 0))[0] for _ in range(10)]
        writer.commit({"sequenced": ticks})
        audit = audit_day(day, growing)
    assert audit.replay["orders"].difference is None
    assert audit.passed() and audit.replay["orders"].matched >= 3
