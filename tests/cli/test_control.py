"""`halt`, `resume`, `suspend`, `reinstate` and `bust`, on a live day."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pytest

from pegboard.cli.live.services import all_services
from pegboard.control import tracking
from pegboard.control.recent import stretches_back
from pegboard_core.model.messages import (
    Bust,
    Cancel,
    End,
    Halt,
    MemberChange,
    NewOrder,
    Notice,
    Quote,
    Side,
    SipMessage,
    State,
    Suspend,
)
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.settings import load_settings
from pegboard_core.model.times import HOUR
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.store import open_day
from pegboard_matcher.service import MatcherService
from sequencer.stepped import Sequencing, order_reports
from support.live_days import (
    assert_each_input_is_logged_once,
    await_fills,
    close,
    crossing,
    records,
    send,
    serving,
)
from support.processes import DEADLINE, eventually
from support.small_days import call


def command(*words, status=0, wait=DEADLINE):
    return call(*words, "--wait", wait, status=status).stderr


def queued(*words):
    assert "the command is queued" in command(*words, status=3, wait=0)


def refused(name, address, subject):
    """What it says. It must write nothing."""
    day = open_day(address)
    before = day.ends(["orders"]) if day.has("orders") else None
    said = command(name, address, subject, status=1, wait=0)
    assert (day.ends(["orders"]) if day.has("orders") else None) == before
    return said


def bid(id, symbol, member="ANN"):
    return NewOrder(symbol, id, Side.BUY, 100, DOLLAR // 2, member)


def publish(address, *events):
    with open_day(address).writer() as writer:
        writer.commit({"sip": [SipMessage(1, event) for event in events]})


def live(address, **settings):
    day_start = DayStart(load_settings(**settings), date(2024, 3, 5), 10 * HOUR)
    return serving(address, *all_services(), day_start=day_start)


def test_each_command_takes_effect_and_says_what_it_did(any_day):
    with live(any_day, shards=3):
        eventually(open_day(any_day).started)
        send(any_day, *(bid(str(n), symbol) for n, symbol in enumerate("AABC")))
        assert "suspended ANN, and canceled 4 orders in 3 symbols" in command(
            "suspend", any_day, "ANN"
        )
        assert "ANN was already suspended; nothing changed" in command("suspend", any_day, "ANN")
        send(any_day, bid("late", "B"))
        assert "reinstated ANN" in command("reinstate", any_day, "ANN")
        assert "ANN was not suspended" in command("reinstate", any_day, "ANN")

        assert command("halt", any_day, "A").endswith(": halted A\n")
        assert records(any_day, "status")[-1].state is State.OPERATOR_HALTED
        assert "A was already halted" in command("halt", any_day, "A")
        send(any_day, bid("halted", "A"))
        assert command("resume", any_day, "A").endswith("lifted the operator's halt of A\n")
        assert "A was not halted" in command("resume", any_day, "A")
        publish(any_day, Notice("B", State.HALTED))
        command("halt", any_day, "B")
        assert "still halted by the SIP" in command("resume", any_day, "B")

        send(any_day, *crossing("x"))
        await_fills(any_day, 1)
        [fill] = records(any_day, "fills")
        said = command("bust", any_day, fill.trade_id)
        assert f"busted trade {fill.trade_id}: 100 shares of ZIEXT at $1.00" in said
        assert [bust.trade_id for bust in records(any_day, "busts")] == [fill.trade_id]
        assert "was already busted, at 10:0" in refused("bust", any_day, fill.trade_id)
        for trade_id in {0, 1, 2, 3, fill.trade_id + 3, 10**30} - {fill.trade_id}:
            assert f"no trade has the id {trade_id}" in refused("bust", any_day, trade_id)
        close(any_day)
    rejects = {one.id: one.reason for one in order_reports(any_day) if one.status == "rejected"}
    assert rejects == {"late": "suspended", "halted": "operator_halt"}
    assert "the day has ended" in refused("halt", any_day, "A")
    assert_each_input_is_logged_once(any_day)
    call("audit", any_day)


def test_what_exists_is_what_has_been_sent_or_set(any_day):
    with Sequencing(any_day, risk_limits={"CY": {"max_order_qty": 1}}):
        send(any_day, bid("1", "ABR-A"), *(Cancel("XYZ", "none", "BOB") for _ in range(600)))
        publish(any_day, Quote("QUOTED"))
        for name, subject in [("halt", "ABR.PRA"), ("halt", "QUOTED"), ("suspend", "ANN")]:
            queued(name, any_day, subject)
        queued("suspend", any_day, "CY")
        sent = [one.event for one in records(any_day, "orders")[-4:]]
        assert [one.values()[0] for one in sent] == ["ABR-A", "QUOTED", "ANN", "CY"]
        for name in ("halt", "resume"):
            assert "has named the symbol 'xyz'" in refused(name, any_day, "xyz")
        assert "has named the symbol ''" in refused("halt", any_day, "")
        for name in ("suspend", "reinstate"):
            assert "the member 'DEE' has sent no request" in refused(name, any_day, "DEE")


def test_a_list_of_symbols_decides_and_a_date_means_the_latest_day(tmp_path):
    address, rolling = str(tmp_path / "iex-2024-03-05"), tmp_path / "iex-{date}"
    assert "no date has a day" in command("halt", rolling, "XYZ", status=1)
    with Sequencing(address, symbols=["XYZ"]):
        send(address, bid("1", "ABC"))
        assert "is not among those" in refused("halt", address, "ABC")
        queued("halt", rolling, "XYZ")
    assert records(address, "orders")[-1].event.symbol == "XYZ"


def test_a_day_that_cannot_take_a_command(tmp_path, small_day):
    address = str(tmp_path / "day")
    assert "there is no day here" in refused("halt", address, "XYZ")
    assert not Path(address).exists()
    send(address, bid("1", "XYZ"))
    assert "no sequencer has started it" in refused("halt", address, "XYZ")
    with Sequencing(address):
        send(address, End("closed"))
        assert "told to close" in refused("halt", address, "XYZ")
    assert "the day has ended" in refused("bust", str(small_day), 1)
    old = shutil.copytree(Path(__file__).parents[1] / "days/1ee37cd/live-killed", tmp_path / "old")
    assert "in format 1, which cannot hold" in refused("suspend", str(old), "ANN")


def test_queued_commands_keep_their_place_are_never_too_old_and_are_answered_at_the_close(any_day):
    with Sequencing(any_day, shards=2, max_order_age="1ms") as sequencing:
        sequencing.put(Cancel("XYZ", "before", "ANN"))
        queued("suspend", any_day, "ANN")
        sequencing.put(Cancel("XYZ", "between", "ANN"))
        queued("halt", any_day, "XYZ")
        sequencing.put(bid("after", "XYZ"))
        sequencing.restart()
        sequencing.finish()
    shard = next(one.shard for one in sequencing.log if isinstance(one.event, Halt))
    log = [one for one in sequencing.inputs() if one.shard == shard]
    assert [(type(one.event), bool(one.too_old)) for one in log] == [
        (Cancel, False), (Suspend, False), (Cancel, False), (Halt, False), (NewOrder, True),
        (End, False),
    ]  # fmt: skip
    changes = [one for one in records(any_day, "reports") if one.body == MemberChange("ANN", True)]
    assert sorted(one.shard for one in changes) == [0, 1]
    assert State.OPERATOR_HALTED in [one.state for one in records(any_day, "status")]


def test_a_new_sequencer_takes_a_command_once_whether_or_not_it_had_left_the_speed_bump(tmp_path):
    address = str(tmp_path / "day")
    with Sequencing(address, shards=3, speed_bump="200ms") as sequencing:
        sequencing.put(Suspend("ANN"), Bust(2))
        sequencing.until(lambda: len(sequencing.inputs()) == 4)
        sequencing.put(bid("1", "XYZ"), Suspend("BOB"))
        sequencing.until(lambda: True)
        sequencing.restart()
        sequencing.finish()
    assert_each_input_is_logged_once(address)


def test_a_command_that_loses_the_race_with_the_close_says_so(tmp_path, monkeypatch):
    address = str(tmp_path / "day")
    with Sequencing(address) as sequencing, ThreadPoolExecutor() as threads:
        sequencing.put(bid("1", "XYZ"))
        monkeypatch.setattr(tracking, "require_open", lambda day: send(address, End("closed")))
        said = threads.submit(command, "halt", address, "XYZ", status=1)
        eventually(lambda: len(records(address, "orders")) == 3)
        sequencing.finish(close=False)
        assert "ended just before the command, which had no effect" in said.result()
    assert len(records(address, "dead_letters")) == 1
    call("audit", address)


def test_a_second_bust_is_refused_though_the_first_is_not_published(tmp_path):
    address = str(tmp_path / "day")
    day_start = DayStart(load_settings(), date(2024, 3, 5), 10 * HOUR)
    with serving(address, all_services()[0], MatcherService, day_start=day_start):
        eventually(open_day(address).started)
        send(address, *crossing("x"), Bust(1))
        eventually(lambda: len(order_reports(address)) == 4)
        assert "trade 1: the trade is busted already" in command("bust", address, 1, status=1)


@pytest.mark.parametrize("count", [0, 512, 3000])
def test_the_stretches_cover_a_topic_once_from_its_end(any_day, count):
    for start in range(0, count or 1, 300):
        send(any_day, *(Bust(n) for n in range(start, min(start + 300, count))))
    stretches = [
        [one.event.trade_id for one in stretch]
        for stretch in stretches_back(open_day(any_day), "orders")
    ]
    assert [n for stretch in reversed(stretches) for n in stretch] == list(range(count))
    assert len(stretches[0] if count else []) == min(count, 512)
