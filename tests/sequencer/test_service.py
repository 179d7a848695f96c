"""The sequencer's service, on both kinds of day."""

from pegboard_core.model.messages import Clock, NewOrder
from pegboard_core.model.times import SECOND
from pegboard_core.store import open_day
from pegboard_core.wire.schemas import schema_of
from support.commands import export
from support.live_days import (
    assert_each_input_is_logged_once,
    assert_exactly_once,
    assert_is_its_own_replay,
    await_fills,
    close,
    crossing,
    records,
    send,
)
from support.outsiders import Outsider, order, single_object
from support.processes import OPEN, eventually


def test_a_killed_sequencer_loses_no_order_from_the_speed_bump(fleet, any_day):
    first = fleet.start("up", any_day, *OPEN, "--speed-bump", "3s")
    eventually(first.is_ready)
    send(any_day, *crossing("held"))
    ticks = len(records(any_day, "sequenced")) + 2
    eventually(lambda: len(records(any_day, "sequenced")) >= ticks)
    first.kill()
    before = records(any_day, "sequenced")
    assert isinstance(before[-1].event, Clock)

    # The log's clock wins over this one, which would turn time back.
    second = fleet.start("up", any_day, "--clock", "09:45:00")
    await_fills(any_day, 1)
    close(any_day)
    second.ends()
    log = records(any_day, "sequenced")
    assert log[: len(before)] == before
    orders = [record for record in log if isinstance(record.event, NewOrder)]
    assert [record.time - record.arrival_time for record in orders] == [3 * SECOND] * 2
    assert_each_input_is_logged_once(any_day)
    assert_is_its_own_replay(any_day)


def test_what_cannot_be_decoded_is_set_aside_once_and_the_day_goes_on(fleet, kafka_day):
    first = fleet.start("up", kafka_day, *OPEN)
    eventually(first.is_ready)
    good = order("good")
    bad = {
        None: "single-object",
        b'{"event": "order"}': "single-object",
        good[:-3]: "runs past the end",
        good + b"\0": "left over",
        good[:2] + bytes(8) + good[10:]: "its schema, 0000000000000000",
        good.replace(b"good", b"\xff\xfe\xfd\xfc"): "utf-8",
        order("x" * 900_000): "the most is",
    }
    outsider = Outsider(kafka_day)
    outsider.put("orders", good, *bad)
    eventually(lambda: first.metric("rejects_total", reason="dead_letter") == len(bad))
    first.kill()

    fleet.start("up", kafka_day)
    # These can be read, so they are the matcher's to refuse.
    extremes = [-(2**63), -1, 2**63 - 1]
    fields = ("qty", "price", "offset", "min_qty", "max_floor", "display_range", "until")
    outsider.put("orders", *[order(f"{f}{n}", **{f: n}) for f in fields for n in extremes])
    quote = {"symbol": "OTHER", "venue": "XNYS", "bid_size": 1, "ask_size": 1}
    quotes = [
        {"time": n, "event": ("pegboard.Quote", {**quote, "bid": n, "ask": n})} for n in extremes
    ]
    outsider.put("sip", *[single_object(schema_of("sip"), one) for one in quotes])
    outsider.put("orders", order("answer", "sell"))
    await_fills(kafka_day, 1)
    close(kafka_day)
    letters = export(kafka_day, "dead_letters")
    assert [letter["offset"] for letter in letters] == list(range(1, len(bad) + 1))
    for letter, words in zip(letters, bad.values(), strict=True):
        assert letter["source"] == "orders"
        assert words in letter["reason"]
    assert len(export(kafka_day, "sequenced")) > 24
    assert_exactly_once(kafka_day)


def test_a_day_ends_by_itself_at_its_closing_time(fleet, any_day):
    fleet.start("up", any_day, "--clock", "16:59:59.5").ends()
    *_, last = export(any_day, "sequenced")
    assert (last["event"], last["time"][11:16]) == ("end", "17:00")
    assert open_day(any_day).ended()
