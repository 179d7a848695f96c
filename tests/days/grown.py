"""Tests for the tree that `test_grown_format.py` grows, which runs them there."""

import re
import shutil
import time
from datetime import date
from pathlib import Path

import fastavro
import pytest

from pegboard_core.model import messages as m
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, at_time_of_day
from pegboard_core.model.versions import FORMAT_VERSION, NotInFormatError
from pegboard_core.store import open_day
from pegboard_core.wire import container
from pegboard_core.wire.formats import CURRENT, Encoder, format_of
from pegboard_core.wire.records import Decoder
from pegboard_core.wire.schemas import schema_of
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.exchange import Exchange
from pegboard_sequencer.stage import Sequencer
from support.live_days import await_fills, crossing, records, send
from support.outsiders import Outsider, fingerprint_of, single_object
from support.processes import OPEN, eventually
from support.small_days import audited, call, rows_of

RELEASED = Path(__file__).parent / "1ee37cd"
FIRST = format_of(1)


def noted(id="noted"):
    return m.NewOrder("ZIEXT", id, m.Side.BUY, 100, DOLLAR // 2, note="kept")


def order_in(version, id, side):
    """As a producer would write it with fastavro."""
    event = {"symbol": "ZIEXT", "id": id, "side": side, "qty": 100, "price": DOLLAR}
    record = {"time": 1, "event": ("pegboard.NewOrder", event)}
    return single_object(schema_of("orders", version), record)


def test_a_new_day_is_of_the_grown_format(tmp_path):
    rows, day = tmp_path / "rows.jsonl", tmp_path / "day"
    call("generate", "--events", 300, "--out", rows)
    call("run", rows, "--out", day)
    assert audited(day)["seals"]["final_hash"]
    header, closing = rows_of("export", day, "meta")
    assert header["format_version"] == FORMAT_VERSION > 1
    assert {"topic": "rumors", "records": 0} in closing["counts"]
    assert {fill["later"] for fill in rows_of("export", day, "fills")} == {7}


def test_an_old_day_has_no_records_of_a_later_topic():
    assert rows_of("export", RELEASED / "every-record", "rumors") == []


def test_a_replace_and_a_snapshot_keep_a_later_field():
    today = date(2024, 3, 5)
    settings, now = DaySettings().for_log(today), at_time_of_day(today, 10 * HOUR)
    exchange = Exchange(settings, 0)
    for seq, event in enumerate([settings, noted(), m.Replace("ZIEXT", "noted", qty=300)], 1):
        exchange.apply(seq, now, event)
    for one in (exchange, snapshot.restore(snapshot.dump(exchange), settings)):
        terms = one.books["ZIEXT"].blotters[""].find("noted").terms
        assert (terms.qty, terms.note) == (300, "kept")


NOT_IN_FORMAT_1 = {
    "NewOrder.note = 'kept'": m.OrderMessage(1, noted()),
    "Cancel.tags = []": m.OrderMessage(1, m.Cancel("ZIEXT", "A", tags=[])),
    "Status.later = 0": m.Status(1, 2, 0, 0, "A", m.State.HALTED, later=0),
    "the State dozing": m.Status(1, 2, 0, 0, "A", m.State.DOZING),
    "the kind Aside": m.Report(1, 2, 0, 0, last=True, body=m.Aside()),
    "the kind Rumor": m.Rumor(1, 2, 0, 0, "A"),
    "no topic rumors": m.Meta(1, 2, 0, 1, m.Closing([m.Count("rumors", 1)], "")),
}


@pytest.mark.parametrize("what", NOT_IN_FORMAT_1)
def test_an_older_format_refuses_what_it_cannot_hold(what):
    assert CURRENT.encode(NOT_IN_FORMAT_1[what])
    with pytest.raises(NotInFormatError, match=f"^format 1 .*{re.escape(what)}$"):
        FIRST.encode(NOT_IN_FORMAT_1[what])


def test_sealed_bytes_never_go_to_a_day_of_another_format():
    status = m.Status(1, 2, 0, 0, "A", m.State.HALTED)
    for sealed, written in ((CURRENT, FIRST), (FIRST, CURRENT)):
        Encoder(sealed).keep(status)
        assert Decoder("status", written).decode(written.encode(status)) == status
        blocks = [container.block(written, "status", [one]) for one in (status, status.copy())]
        assert blocks[0] == blocks[1]


@pytest.mark.parametrize("topic", ["sequenced", "reports", "fills"])
def test_a_later_value_put_into_an_old_day_fails_its_audit(tmp_path, topic):
    day = shutil.copytree(RELEASED / "every-record", tmp_path / "day")
    changed = records(str(day), topic)
    changed[3].later = 8
    data = container.header(CURRENT, topic) + container.block(CURRENT, topic, changed)
    (day / f"{topic}.avro").write_bytes(data)
    assert ".later = 8" in call("audit", day, status=1).stderr


def test_an_old_live_day_takes_none_of_a_batch_that_it_cannot_hold(any_day):
    call("copy", RELEASED / "live-killed", any_day)
    before = records(any_day, "orders")
    with pytest.raises(NotInFormatError, match=r"orders(\.avro)?: format 1 cannot hold NewOrder"):
        send(any_day, *crossing("fits"), noted())
    send(any_day, *crossing("fits"))
    assert [one.event for one in records(any_day, "orders")[len(before) :]] == crossing("fits")


def test_a_folder_understands_orders_that_an_older_sender_left_before_the_day(fleet, tmp_path):
    day = tmp_path / "day"
    day.mkdir()
    waiting = [m.OrderMessage(1, event) for event in crossing("early")]
    data = container.header(FIRST, "orders") + container.block(FIRST, "orders", waiting)
    (day / "orders.avro").write_bytes(data)
    up = fleet.start("up", day, *OPEN)
    await_fills(str(day), 1)
    call("close", day)
    up.ends()
    assert audited(day)["ended"] and open_day(str(day)).format() is CURRENT
    with (day / "orders.avro").open("rb") as file:
        assert len(list(fastavro.reader(file))) == 3


def test_kafka_understands_a_producer_of_format_1(fleet, kafka_day):
    up = fleet.start("up", kafka_day, *OPEN)
    eventually(open_day(kafka_day).started)
    old, new = order_in(1, "old", "buy"), order_in(FORMAT_VERSION, "new", "sell")
    assert old[:10] != new[:10]
    Outsider(kafka_day).put("orders", old, new)
    await_fills(kafka_day, 1)
    call("close", kafka_day)
    up.ends()
    assert [(one.buy_id, one.sell_id) for one in records(kafka_day, "fills")] == [("old", "new")]
    assert audited(kafka_day)["replay"]["topics"]["orders"]["matched"] == 3
    assert open_day(kafka_day).format() is CURRENT


def test_an_old_day_on_kafka_ends_in_its_format_and_sets_later_input_aside(fleet, kafka_day):
    # A day that has only started. A copy of a busier one cannot be resumed in another place.
    settings = DaySettings().for_log(date.today())
    settings.format_version, settings.engine_version, settings.max_special_orders = 1, 1, None
    start = at_time_of_day(date.today(), 10 * HOUR)
    settings.clock_offset = start - time.time_ns()
    with open_day(kafka_day).create(False, FIRST) as files:
        Sequencer(settings).advance(start, first := [])
        files.write(first)
    outsider = Outsider(kafka_day)
    later = order_in(FORMAT_VERSION, "later", "sell")
    outsider.put("orders", order_in(1, "B", "buy"), later, order_in(1, "S", "sell"))
    up = fleet.start("up", kafka_day)
    await_fills(kafka_day, 1)
    call("close", kafka_day)
    up.ends()
    assert [fill.sell_id for fill in records(kafka_day, "fills")] == ["S"]
    [letter] = records(kafka_day, "dead_letters")
    assert letter.reason == f"it has format {FORMAT_VERSION}, and the day has 1"
    assert audited(kafka_day)["ended"] and not open_day(kafka_day).has("rumors")
    for topic in ("sequenced", "reports", "fills", "meta"):
        count = len(records(kafka_day, topic))
        prefixes = {message.value()[2:10].hex() for message in outsider.take(topic, count)}
        assert prefixes == {fingerprint_of(schema_of(topic, 1))}, topic
