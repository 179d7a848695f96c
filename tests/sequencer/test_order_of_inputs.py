"""Inputs take the order in which they reached the day, whenever the sequencer reads them."""

import json
import os

import pytest
from confluent_kafka import Producer
from confluent_kafka.cimpl import NewTopic

from pegboard_core.model.messages import (
    End,
    NewOrder,
    OrderType,
    Quote,
    Side,
    Tif,
)
from pegboard_core.model.prices import parse_price
from pegboard_core.model.times import HOUR, SECOND
from pegboard_core.runtime import clock
from pegboard_core.store import folder_follower
from pegboard_core.store.folder_stamps import LIVE
from pegboard_core.store.kafka import follower
from pegboard_sequencer import leader
from sequencer.stepped import Sequencing, order_reports
from support import outsiders, small_days
from support.live_days import crossing, records, send
from support.small_days import audited, call

MIDPOINT_SELL = NewOrder("ZIEXT", "S", Side.SELL, 100, type=OrderType.MIDPOINT_PEG)
MARKET_BUY = NewOrder("ZIEXT", "B", Side.BUY, 100, type=OrderType.MARKET, tif=Tif.IOC)


@pytest.fixture
def small_reads(monkeypatch):
    monkeypatch.setattr(follower, "_BATCH", 9)
    monkeypatch.setattr(folder_follower, "_BATCH", 10)


def quote(bid):
    return Quote("ZIEXT", "XNYS", parse_price(bid), 100, parse_price(bid) + 20_000, 100)


def rest_a_midpoint_sell(sequencer):
    sequencer.put(quote("10.00"))
    sequencer.put(MIDPOINT_SELL)
    sequencer.until(lambda: len(sequencer.inputs()) == 2)


def fill_prices(address):
    return [fill.price for fill in records(address, "fills")]


RISE = [quote(bid) for bid in ("10.50", "11.00", "11.99")]


@pytest.mark.parametrize("outage", ["restart", "freeze"])
@pytest.mark.parametrize(("is_first", "price"), [(False, "12.00"), (True, "10.01")])
def test_an_outage_changes_no_price(any_day, outage, is_first, price):
    with Sequencing(any_day) as sequencer:
        rest_a_midpoint_sell(sequencer)
        if is_first:
            sequencer.put(MARKET_BUY, sent=3)
        sequencer.put(*RISE, sent=2)
        if not is_first:
            sequencer.put(MARKET_BUY, sent=1)
        if outage == "restart":
            sequencer.restart()
        sequencer.finish()
    assert fill_prices(any_day) == [parse_price(price)]
    assert audited(any_day)["replay"]["topics"]["orders"]["late"] == 0


def test_a_new_leader_counts_the_bump_from_when_the_order_came(any_day):
    with Sequencing(any_day, speed_bump="60s") as sequencer:
        sequencer.put(MARKET_BUY)
        sent = clock.now(sequencer.day.settings())
        sequencer.until(lambda: sequencer.log[-1].time > sent)
        assert not sequencer.inputs()
        sequencer.restart()
        sequencer.finish()
    order, _ = sequencer.inputs()
    assert order.arrival_time < sent and order.time == order.arrival_time + 60 * SECOND


def test_an_order_expires_in_a_backlog_when_it_would_have(any_day, let_pass):
    with Sequencing(any_day) as sequencer:
        buy, sell = crossing("timed")
        buy.tif, buy.until = Tif.GTT, clock.now(sequencer.day.settings()) + HOUR
        sequencer.put(buy, sell)
        let_pass(2 * HOUR)
        sequencer.finish()
    assert len(fill_prices(any_day)) == 1


def test_a_topic_is_not_read_far_ahead_of_the_others_backlog(any_day, small_reads, monkeypatch):
    monkeypatch.setattr(leader, "_MOST_WAITING", 20)
    most_waiting = []

    def has_all():
        most_waiting.append(sequencer.service._leader._intake.waiting()["orders"])
        return len(sequencer.inputs()) == 200

    with Sequencing(any_day) as sequencer:
        for event, sent in ((quote("10.00"), 2), (MARKET_BUY, 1)):
            for _ in range(10):
                sequencer.put(*[event] * 10, sent=sent)
        sequencer.until(has_all)
    found = [(record.source, record.position) for record in sequencer.inputs()]
    assert found == [(topic, n) for topic in ("sip", "orders") for n in range(100)]
    assert max(most_waiting) <= 30


@pytest.mark.parametrize("is_started", [True, False])
def test_send_keeps_the_interleaving_of_its_file(any_day, tmp_path, is_started):
    rows = []
    for n in range(20):
        rows += [small_days.quote(f"{10 + n}.00", f"{10 + n}.02")]
        rows += [small_days.order(f"S{n}", "sell", 100, type="midpoint_peg")]
        rows += [small_days.order(f"B{n}", "buy", 100, type="market", tif="ioc")]
    file = tmp_path / "rows.jsonl"
    file.write_text("".join(f"{json.dumps(row)}\n" for row in small_days.timed(rows)))
    if not is_started:
        call("send", file, "--to", any_day)
    with Sequencing(any_day) as sequencer:
        if is_started:
            call("send", file, "--to", any_day)
        sequencer.finish()
    assert [one.source for one in sequencer.inputs()[:-1]] == ["sip", "orders", "orders"] * 20
    assert fill_prices(any_day) == [parse_price(f"{10 + n}.01") for n in range(20)]


def test_without_stamps_the_senders_times_decide(any_day, caplog):
    is_kafka = any_day.startswith("kafka://")
    if is_kafka:
        outsider = outsiders.Outsider(any_day)
        [made] = outsider.admin.create_topics([NewTopic(outsider.topic("orders"), 1)]).values()
        made.result()
    with Sequencing(any_day, speed_bump="0") as sequencer:
        rest_a_midpoint_sell(sequencer)
        sequencer.put(*RISE, sent=2)
        sequencer.put(MARKET_BUY, sent=1)
        if not is_kafka:
            os.truncate(f"{any_day}/{LIVE}/orders.stamps", 0)
        sequencer.restart()
        sequencer.finish()
    assert fill_prices(any_day) == [parse_price("10.01")]
    assert "a record of orders does not say when" in caplog.text


def open_transaction(address, value):
    outsider = outsiders.Outsider(address)
    producer = Producer({**outsider.settings, "transactional.id": outsider.topic("member")})
    producer.init_transactions()
    producer.begin_transaction()
    producer.produce(outsider.topic("orders"), value, partition=0)
    producer.flush()
    return producer


def test_an_open_transaction_holds_back_no_quote_but_holds_up_the_close(kafka_day, let_pass):
    with Sequencing(kafka_day) as sequencer:
        closed = sequencer.day.settings().hours.closed
        producer = open_transaction(kafka_day, outsiders.order("open"))
        sequencer.put(quote("10.00"))
        sequencer.until(sequencer.inputs)
        let_pass(7 * HOUR)
        sequencer.until(lambda: sequencer.log[-1].time > closed)
        producer.commit_transaction()
        sequencer.finish(close=False)
    assert [one.source for one in sequencer.inputs()] == ["sip", "orders"]
    assert [one.reason for one in order_reports(kafka_day)] == ["market_closed"]


def test_each_order_is_answered_if_the_sequencer_is_down_at_the_close(
    any_day, small_reads, let_pass
):
    def orders(numbers):
        return [NewOrder("ZIEXT", str(n), Side.BUY, 100, 10**6) for n in numbers]

    with Sequencing(any_day) as sequencer:
        for first in range(0, 40, 10):
            sequencer.put(*orders(range(first, first + 10)))
        let_pass(8 * HOUR)
        sequencer.restart()
        sequencer.finish(close=False)
    accepted = [one.id for one in order_reports(any_day) if one.status == "accepted"]
    assert accepted == list(map(str, range(40)))

    send(any_day, *orders(range(40, 43)))
    assert "3 more came too late" in call("audit", any_day).stdout


def test_an_order_behind_the_request_to_close_gets_one_dead_letter(any_day):
    with Sequencing(any_day) as sequencer:
        sequencer.put(End("closed"), MARKET_BUY, End("closed"))
        sequencer.finish(close=False)
    [letter] = records(any_day, "dead_letters")
    assert (letter.source, letter.offset) == ("orders", 1)
    assert "after the request to close" in letter.reason and b"ZIEXT".hex() in letter.payload
    assert audited(any_day)["replay"]["topics"]["orders"]["late"] == 1
