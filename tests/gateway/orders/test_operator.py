"""What FIX sessions see of the operator, and that none of them can act as the operator."""

import pytest

from gateway.clients import assert_has
from gateway.processes import up
from gateway.rig import Rig, Standby
from pegboard_core.model.messages import (
    Bust,
    CancelAll,
    FixSent,
    Halt,
    NewOrder,
    Reinstate,
    Security,
    Side,
    Suspend,
    TradeBreak,
)
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.times import HOUR
from support.commands import export, pegboard
from support.processes import eventually


def operate(rig, command):
    rig.feed(command)
    rig.wait(0.001)
    rig.pipeline.advance(rig.time)


def bust_last(rig):
    operate(rig, Bust(rig.trade_ids()[-1]))


def test_a_bust_repeats_the_fill_and_changes_no_order():
    members = {"ONE": {"send_busts": True, "on_behalf_of": ["FUND"]}, "TWO": {}}
    rig = Rig(offset=HOUR, members=members, time_decimals=9)
    one, two = rig.client("ONE"), rig.client("TWO")
    terms = "55=AKO 65=A 115=FUND 38=300"
    one.order(f"11=A 44=10.02 {terms}")
    two.order("11=A 44=10 54=2 55=AKO.A")
    one.replace(f"11=B 41=A 44=10.04 {terms}")
    fill, _ = one.drain()[1], two.drain()
    bust_last(rig)
    bust = one.expect(f"35=UCC 20=1 19={fill[17]} 42={fill[60]} 11=A 128=FUND 109=-")
    assert all(bust[tag] == fill[tag] for tag in (31, 32, 37, 54, 55, 65, 9730))
    assert bust[17] != fill[17]
    bust_last(rig)
    assert one.drain() == two.drain() == []
    [record] = [record for record in rig.reports if isinstance(record.body, TradeBreak)]
    [step] = [e.body for e in rig.entries if getattr(e.body, "msg_type", "") == "UCC"]
    assert step == FixSent(step.number, "UCC", step.text, record.shard, record.index)
    two.order("11=B 44=10 54=2 55=AKO.A")
    one.expect("150=1 11=B 14=200 151=100 6=10.03")


def test_each_side_that_was_a_fix_order_gets_its_own_bust():
    rig = Rig(send_busts=True)
    one = rig.client("ONE")
    one.order("11=A 44=10 38=200")
    one.order("11=B 44=10 54=2")
    operate(rig, NewOrder("ZIEXT", "B", Side.SELL, 100, DOLLAR, "BYFILE", session="ONE"))
    fills = [message for message in one.drain() if 851 in message]
    for trade_id in rig.trade_ids():
        operate(rig, Bust(trade_id))
    busts = one.drain()
    assert [(m[35], m[11]) for m in busts] == [("UCC", "A"), ("UCC", "B"), ("UCC", "A")]
    assert sorted(message[19] for message in busts) == sorted(fill[17] for fill in fills)
    assert len({message[17] for message in busts + fills}) == 6


@pytest.mark.parametrize("resets", [False, True])
@pytest.mark.parametrize("by_standby", [False, True])
def test_a_bust_comes_once_to_a_client_that_was_away(resets, by_standby):
    rig = Rig(members={"ONE": {"send_busts": True}, "TWO": {}})
    one, two, standby = rig.client("ONE"), rig.client("TWO"), Standby(rig)
    one.order("11=A 44=10")
    two.order("11=A 44=10 54=2")
    fill = one.drain()[-1]
    one.close()
    bust_last(rig)  # and the leader dies before it commits
    standby.follow()
    rig.fail_over(standby) if by_standby else rig.restart()
    rig.commit()
    rig.restart()
    if resets:
        one.next_out = 1
    one.log_on("141=Y" * resets)
    if not resets:
        one.send("2", f"7={int(fill[34]) + 1} 16=0")
    assert [m[19] for m in one.drain() if m[35] != "4"] == [fill[17]]


def test_a_drop_copy_gets_a_bust_by_its_own_setting():
    copy = {"drop_copy_of": ["ONE"]}
    rig = Rig(members={"ONE": {}, "TWO": {}, "OLD": copy, "NEW": copy | {"send_busts": True}})
    one, two, old, new = clients = [rig.client(name) for name in ("ONE", "TWO", "OLD", "NEW")]
    one.order("11=A 44=10")
    two.order("11=B 44=10 54=2")
    fill, *_ = [client.drain()[-1] for client in clients]
    bust_last(rig)
    new.expect(f"35=UCC 19={fill[17]} 11=A 109=ONE")
    assert one.drain() == two.drain() == old.drain() == []
    rig.restart()
    assert_has(new.log_on(), "34=6")


def test_a_bust_and_the_close_through_kills_of_a_live_gateway(tmp_path):
    with up(tmp_path, "--shards", 2, settings="send_busts = true") as exchange:
        one = exchange.client("ONE")
        one.order("11=A 44=10 38=300")
        one.order("11=B 44=10 54=2")
        last = one.until("11=A 150=1")[-1][34]
        [fill] = eventually(lambda: export(exchange.day, "fills"))
        exchange.kill()
        exchange.operate(Bust(fill["trade_id"]))
        exchange.start()
        eventually(
            lambda: "UCC" in {row.get("msg_type") for row in export(exchange.day, "sessions")}
        )
        exchange.kill()
        exchange.start()
        one.log_on()
        one.send("2", f"7={int(last) + 1} 16=0")
        assert [(m[35], m[11]) for m in one.drain() if 11 in m] == [("UCC", "A"), ("UCC", "B")]
        for number in range(400):
            one.order(f"11={number} 44=9 55=S{number % 8}")
        one.until("11=399")
        pegboard("close", exchange.day)
        *reports, logout = iter(one.receive, None)
        assert {m[11] for m in reports if m[150] == "4"} == {"A", *map(str, range(400))}
        assert_has(logout, "35=5")
        exchange.ends()
    pegboard("audit", exchange.day)


@pytest.mark.parametrize(
    ("limit", "command", "code", "reason"),
    [
        ({"max_order_qty": 99}, None, 3, "risk_order_qty"),
        ({"max_order_value": 999}, None, 3, "risk_order_value"),
        ({"max_open_value": 999}, None, 3, "risk_open_value"),
        ({}, Suspend("ONE"), 0, "suspended"),
        ({}, Halt("ZIEXT"), 0, "operator_halt"),
    ],
)
def test_rejects_name_their_cause(limit, command, code, reason):
    rig = Rig(day={"risk_limits": {"ONE": limit}} if limit else {})
    one = rig.client("ONE")
    if command is not None:
        operate(rig, command)
    one.order("11=A 44=10")
    assert one.expect(f"150=8 103={code}")[58].startswith(f"{reason}: ")


@pytest.mark.parametrize(
    ("command", "reason"), [(Suspend("ONE"), "suspended"), (CancelAll("ONE"), "operator")]
)
def test_the_operators_cancels_say_so(command, reason):
    rig = Rig()
    one = rig.client("ONE")
    one.order("11=A 44=10")
    one.expect("150=0")
    operate(rig, command)
    assert one.expect("150=4 11=A 41=A")[58].startswith(f"{reason}: the operator")
    operate(rig, Reinstate("ONE"))
    one.order("11=B 44=10")
    one.expect("150=0")


@pytest.mark.parametrize("restarts", [False, True])
def test_cancel_on_disconnect_is_the_members_own_doing(restarts):
    rig = Rig(cancel_on_disconnect=True)
    one = rig.client("ONE")
    one.order("11=A 44=10")
    rig.restart() if restarts else one.close()
    rig.settle()
    canceled = [r.body for r in rig.reports if getattr(r.body, "status", "") == "canceled"]
    assert [report.reason for report in canceled] == ["requested"]
    one.log_on()
    one.send("2", "7=3 16=3")
    one.expect("150=4 58=-")


def test_no_message_of_a_member_becomes_an_operators_command():
    rig = Rig(send_busts=True)
    one = rig.client("ONE")
    one.order("11=A 44=10 38=200")
    one.order("11=B 44=10 54=2")
    fill = one.drain()[-1]
    as_operator = f"20=1 19={fill[17]} 326=2 530=7 50=operator 58=halt 41=A"
    for number, msg_type in enumerate(["UCC", "8", "Q", "f", "h", "K", "Uhalt", "halt"]):
        one.send(msg_type, one.terms(f"11={number} {as_operator}"))
        assert [message[35] for message in one.drain()] in (["j"], ["3"])
    one.order(f"11=C 44=9 {as_operator}")
    one.cancel(f"11=D {as_operator} 55=*")
    one.cancel(f"11=E {as_operator}")
    assert [(m[35], m.get(58, "")[:6]) for m in one.drain()] == [
        ("8", ""),
        ("9", "Symbol"),
        ("8", ""),
    ]
    assert [(type(one.event).__name__, one.event.session) for one in rig.orders] == [
        *[("NewOrder", "ONE")] * 3, ("Cancel", "ONE"),
    ]  # fmt: skip


def test_half_pennies_and_quarter_cents_pass_exactly():
    rig = Rig(send_busts=True)
    rig.feed(Security("ZIEXT", mpv=5000))
    rig.quote("10.00", "10.005")
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 40=P 18=M 44=10.005 38=200")
    one.expect("150=0 44=10.005")
    assert rig.orders[0].event.price == 10_005_000
    two.order("11=A 40=P 18=M 54=2")
    one.expect("150=1 31=10.0025 6=10.0025")
    bust_last(rig)
    one.expect("35=UCC 31=10.0025")
    rig.quote("10.00", "10.015")
    two.order("11=B 44=10.005 54=2 111=0")
    one.expect("150=2 31=10.005 6=10.00375")
    one.order("11=B 44=10.0025")
    assert one.expect("150=8")[58].startswith("off_mpv")
