"""A service that makes no progress says so, and lets another lead."""

from threading import Event

import pytest
from confluent_kafka import Producer

from pegboard_core.runtime import driver, monitor
from pegboard_core.store import open_day
from pegboard_core.store.kafka import watch
from pegboard_core.store.kafka.writer import TransactionalWriter
from pegboard_core.store.live import UnavailableError
from pegboard_matcher.service import MatcherService
from support.live_days import assert_exactly_once, await_fills, close, crossing, send, serving
from support.outsiders import Outsider, order
from support.processes import DEADLINE, OPEN, eventually


def test_a_leader_that_cannot_commit_is_not_ready_and_gives_up_the_lead(
    fleet, kafka_day, monkeypatch
):
    monkeypatch.setattr(driver, "_RESIGN_AFTER", 1)
    monkeypatch.setattr(monitor, "_STALLED_AFTER", 1)
    fleet.start("sequencer", kafka_day, *OPEN)
    fleet.start("marketdata", kafka_day)
    is_waiting, timed_out = Event(), Event()

    def unanswered(*_):
        is_waiting.set()
        timed_out.wait(DEADLINE)
        raise UnavailableError("no answer")

    with serving(kafka_day, MatcherService):
        eventually(lambda: any(one.leader._value.get() for one in monitor._watched.copy()))
        standby = fleet.start("matcher", kafka_day, "--standby")
        standby.logged("standing by")
        eventually(monitor._ready)
        monkeypatch.setattr(TransactionalWriter, "commit", unanswered)
        send(kafka_day, *crossing("one"))
        assert is_waiting.wait(DEADLINE)
        eventually(lambda: not monitor._ready())
        assert not standby.metric("leader")
        timed_out.set()
        await_fills(kafka_day, 1)
        assert standby.metric("leader")
    close(kafka_day)
    assert_exactly_once(kafka_day)


def test_a_follower_that_is_given_no_records_does_not_wait_for_ever(kafka_day, monkeypatch):
    monkeypatch.setattr(watch, "_LOOK_EVERY", 0.1)
    monkeypatch.setattr(watch, "_STUCK_AFTER", 1)
    send(kafka_day, *crossing("one"))
    with open_day(kafka_day).follow(["orders"]) as follower:
        follower._consumer.unassign()
        with pytest.raises(UnavailableError, match="no record has come"):
            eventually(lambda: follower.poll(0.05))


def test_another_producers_open_transaction_is_logged(fleet, kafka_day):
    exchange = fleet.start("up", kafka_day, *OPEN)
    eventually(exchange.is_ready)
    outsider = Outsider(kafka_day)
    settings = {"transactional.id": outsider.topic("member"), "transaction.timeout.ms": 300_000}
    producer = Producer({**outsider.settings, **settings})
    producer.init_transactions(DEADLINE)
    producer.begin_transaction()
    producer.produce(outsider.topic("orders"), order("never committed"))
    producer.flush(DEADLINE)
    send(kafka_day, *crossing("held up"))
    warning = exchange.logged("open transaction")["message"]
    assert warning.startswith(outsider.topic("orders"))
    assert "from offset 0 on" in warning
    producer.abort_transaction(DEADLINE)
    await_fills(kafka_day, 1)
    assert len(exchange.lines("open transaction")) == 1
