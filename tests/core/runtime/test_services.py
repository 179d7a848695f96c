"""The services as processes, on both kinds of day."""

import json
import shutil
import sys
from pathlib import Path

from pegboard_core.model.messages import NewOrder, Side
from pegboard_core.store import open_day
from support.commands import export, pegboard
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
from support.processes import OPEN, eventually

EXAMPLE = Path(__file__).parents[3] / "examples" / "consume_fills.py"


def printed(process):
    return [json.loads(line) for line in process.output.read_text().splitlines()]


def test_services_started_backwards_make_a_day_that_is_its_own_replay(
    fleet, any_day, sample_rows, tmp_path
):
    tail = fleet.start("tail", any_day, "fills")
    services = [
        fleet.start("marketdata", any_day),
        fleet.start("matcher", any_day, "--shard", 0, "--shard", 2),
        fleet.start("matcher", any_day, "--shard", 1, "--shards", 3),
    ]
    assert not services[0].is_ready()
    assert services[0].get("/healthz")[0] == 200
    services.append(fleet.start("sequencer", any_day, *OPEN, "--shards", 3))
    eventually(lambda: all(service.is_ready() for service in services))
    pegboard("send", sample_rows, "--to", any_day)
    assert "has ended" in pegboard("close", any_day, "--wait", 120).stderr
    for process in (*services, tail):
        process.ends()

    fills = export(any_day, "fills")
    assert len(fills) > 100
    assert sorted(printed(tail), key=str) == sorted(fills, key=str)
    assert len(records(any_day, "orders")) + len(records(any_day, "sip")) == 4000 + 1
    assert_each_input_is_logged_once(any_day)
    assert_is_its_own_replay(any_day)
    pegboard("copy", any_day, tmp_path / "archive")
    pegboard("audit", tmp_path / "archive")
    assert "has ended" in pegboard("send", sample_rows, "--to", any_day, status=2).stderr


def test_a_standby_takes_over_from_a_leader_that_stops(fleet, any_day):
    fleet.start("sequencer", any_day, *OPEN)
    fleet.start("marketdata", any_day)
    leader = fleet.start("matcher", any_day)
    leader.logged("leading")
    standby = fleet.start("matcher", any_day, "--standby")
    buy, sell = crossing("across")
    send(any_day, buy, NewOrder("ZIEXT", "bad", Side.BUY, 0, 1))
    eventually(lambda: leader.metric("rejects_total") == 1)
    eventually(lambda: standby.is_ready() and standby.metric("inputs_total") > 2)
    assert (leader.metric("leader"), standby.metric("leader")) == (1, 0)
    assert leader.metric("latency_seconds_count") > 0
    assert "pegboard_lag_records" in leader.get("/metrics")[1]
    assert standby.metric("published_total") == 0

    assert all(json.loads(line)["level"] == "info" for line in leader.stop().splitlines())
    send(any_day, sell)
    await_fills(any_day, 1)
    assert standby.metric("leader") == 1
    close(any_day)
    assert_is_its_own_replay(any_day)


def test_a_paused_leader_that_was_replaced_wakes_to_publish_nothing(fleet, kafka_day):
    fleet.start("sequencer", kafka_day, *OPEN)
    fleet.start("marketdata", kafka_day)
    old = fleet.start("matcher", kafka_day)
    old.logged("leading")
    old.pause()
    send(kafka_day, *crossing("while paused"))
    new = fleet.start("matcher", kafka_day)
    await_fills(kafka_day, 1)
    old.wake()
    old.logged("no longer the leader")
    old.logged("stands by")
    send(kafka_day, *crossing("after"))
    await_fills(kafka_day, 2)
    assert old.metric("published_total") <= 1  # the day's first status, if any
    assert (old.metric("leader"), new.metric("leader")) == (0, 1)
    close(kafka_day)
    assert_is_its_own_replay(kafka_day)


def test_the_services_and_the_example_consumer_go_on_to_the_next_date(fleet, broker, kafka_day):
    address = kafka_day + "-{date}"
    days = [address.format(date=date) for date in ("2024-03-05", "2024-03-06")]
    names = [day.rpartition("/")[2] for day in days]
    consumer = fleet.run(sys.executable, EXAMPLE, broker, *names)
    matcher = fleet.start("matcher", address)
    fleet.start("marketdata", address)
    fleet.start("sequencer", address, *OPEN, "--date", "2024-03-05", "--shards", 2)

    eventually(open_day(days[0]).started)
    send(address, *crossing("first", "ALFA"), *crossing("first", "ZIEXT"))
    close(days[0])
    consumer.says(f"{names[0]}: finished, with 2 fills")

    eventually(open_day(days[1]).started)
    matcher.kill()
    send(address, *crossing("second"))
    assert "has not ended yet" in pegboard("close", address, "--wait", 0).stderr
    consumer.says(f"{names[1]}: not finished")
    fleet.start("matcher", address)
    assert f"{names[1]}: finished, with 1 fills" in consumer.ends()
    assert [fill["buy_id"] for fill in printed(consumer)] == ["first-buy"] * 2 + ["second-buy"]


def test_a_folder_rolls_over_too(fleet, tmp_path):
    address = str(tmp_path / "days" / "{date}")
    exchange = fleet.start("up", address, *OPEN, "--date", "2024-03-05")
    for date in ("2024-03-05", "2024-03-06"):
        day = address.format(date=date)
        eventually(open_day(day).started)
        send(address, *crossing(date))
        close(day)
        [fill] = export(day, "fills")
        assert (fill["time"][:10], fill["buy_id"]) == (date, f"{date}-buy")
    exchange.stop()


def test_a_folder_has_one_writer_and_mends_itself_after_a_crash(fleet, tmp_path):
    day = str(tmp_path / "day")
    first = fleet.start("up", day, *OPEN)
    send(day, *crossing("one"))
    await_fills(day, 1)
    assert "another process is writing" in fleet.start("up", day).ends(2)
    first.kill()
    fills = tmp_path / "day" / "fills.avro"
    fills.write_bytes(fills.read_bytes()[:-5])
    with (tmp_path / "day" / "sequenced.avro").open("ab") as log:
        log.write(b"\x02\x40half a block")
    shutil.rmtree(tmp_path / "day" / ".live")
    pegboard("close", day)  # with no service running, it does their last work itself
    assert len(records(day, "fills")) == 1
    assert_exactly_once(day)
