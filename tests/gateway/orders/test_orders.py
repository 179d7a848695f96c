"""Orders in, reports out: the tags of each, and who may see them."""

import pytest

from gateway.clients import assert_has, stamp
from gateway.rig import Rig, Standby
from pegboard_core.model.messages import Cancel, Clock, NewOrder, Side, Signal
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.times import HOUR, SECOND
from pegboard_gateway.session import untold


@pytest.fixture
def rig():
    rig = Rig()
    rig.quote("10.00", "10.10")
    return rig


@pytest.fixture
def one(rig):
    return rig.client("ONE")


@pytest.fixture
def two(rig):
    return rig.client("TWO")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("44=10.01 1=ACC 47=P", "type=limit price=10010000 account=ACC capacity=P member=ONE"),
        ("55=AKO 65=A 47=-", "symbol=AKO.A capacity=A session=ONE request_id=A id=A"),
        ("55=ABR 65=PRA", "symbol=ABR-A"),
        ("40=1 44=- 59=3", "type=market tif=ioc"),
        ("18=j 20005=R", "type=d_limit after_signal=reprice"),
        ("18=f 59=3", "type=limit iso=True"),
        ("18=y 59=3", "iso=True"),
        ("18=u 59=4", "type=limit iso=False tif=fok"),
        ("54=5 114=N 59=5", "side=short tif=gtx"),
        ("54=6 114=N 59=M", "side=short_exempt tif=sys"),
        ("40=P 18=R 111=0", "type=primary_peg hidden=False max_floor=None"),
        ("40=P 18=M 20003=Y", "type=midpoint_peg trade_now=True"),
        ("40=P 18=M 20004=Y", "type=fixed_midpoint_peg"),
        ("40=P 18=d 110=100", "type=discretionary_peg min_qty=100 min_qty_mode=composite"),
        ("40=P 18=z", "type=corporate_peg"),
        ("40=P 18=o 211=-0.02", "type=offset_peg offset=-20000"),
        ("40=P 18=P", "type=market_peg"),
        ("40=P 18=M 9416=T", "type=retail_liquidity"),
        ("40=P 18=M 9416=T 59=3", "type=midpoint_peg retail=False"),
        ("40=P 18=d 9416=R 59=3", "retail=True"),
        ("40=P 18=d 9416=R 59=3 47=P", "retail=False"),
        ("9416=R", "retail=False"),
        ("111=0 110=100 9500=A", "hidden=True min_qty_mode=aon_remaining"),
        ("111=100", "hidden=False max_floor=None"),
        ("38=900.0 111=300 8020=100", "qty=900 max_floor=300 display_range=100"),
        ("20001=Y 20002=Y", "post_only=True cancel_if_slid=True"),
        ("7928=a1", "stp=cancel_oldest stp_group=a1"),
        ("7928=ABS", "stp=cancel_smaller stp_group=AB"),
        ("7928=--- 21=1 58=hello 8484=x 100=IEXG", "stp=None"),
    ],
)
def test_each_instruction_reaches_the_exchange(rig, one, text, expected):
    one.order(f"11=A 44=10 {text}")
    one.expect("35=8 150=0 39=0 11=A 20=0 14=0 6=0")
    wanted = dict(word.split("=") for word in expected.split())
    assert {name: str(getattr(rig.orders[0].event, name)) for name in wanted} == wanted


@pytest.mark.parametrize(
    ("text", "blamed"),
    [
        ("59=2", "(59)"), ("59=7", "(59)"), ("59=1", "(59)"), ("40=P 18=Q", "(18)"),
        ("18=M", "(18)"), ("40=3", "(40)"), ("54=3", "(54)"), ("47=I", "(47)"), ("54=5", "(114)"),
        ("54=6 114=Y", "(114)"), ("38=1.5", "(38)"), (f"38={'9' * 30}", "(38)"),
        ("44=1.0000001", "(44)"), ("7928=A", "(7928)"), ("20004=Y", "(20004)"),
        ("9416=T", "(9416)"), ("11=a@b", "(11)"), (f"11={'x' * 21}", "(11)"),
    ],
)  # fmt: skip
def test_what_the_exchange_has_no_word_for_is_rejected(rig, one, text, blamed):
    one.order(f"11=A 44=10 {text}")
    assert blamed in one.expect("35=8 150=8 39=8 103=0 31=0 32=0 151=0 37=NONE")[58]
    assert rig.orders == []


@pytest.mark.parametrize(
    ("start", "text", "code", "reason"),
    [
        ("10:00", "55=OTHER", 1, "unknown_symbol"),
        ("07:00", "", 2, "market_closed"),
        ("10:00", "38=5000", 3, "too_valuable"),
        ("10:00", "44=10.001", 0, "off_mpv"),
        ("10:00", "44=-", 0, "needs_price"),
    ],
)
def test_the_matcher_rejects_with_its_reason(start, text, code, reason):
    client = Rig(start, day={"symbols": ["ZIEXT"], "max_order_value": 9000}).client("ONE")
    client.order(f"11=A 44=10 {text}")
    assert client.expect(f"150=8 39=8 103={code} 151=0")[58].startswith(f"{reason}: ")


def test_a_chain_through_fills_a_replace_a_restart_and_a_cancel(rig, one, two):
    one.order("11=A 38=300 44=10.02 1=X 111=300")
    order_id = one.expect("150=0 151=300 1=X 18=i 38=300 40=2 44=10.02 47=A 54=1 59=0 111=300")[37]
    two.order("11=A 54=2 44=10.02")
    one.expect("150=1 39=1 11=A 31=10.02 32=100 14=100 151=200 30=IEXG 382=1 375=IEXG 851=1")
    one.replace("11=B 41=A 38=500 44=10.05 1=Y")
    one.expect(f"150=5 39=5 11=B 41=A 37={order_id} 38=500 44=10.05 151=400 1=Y 31=0 111=500")
    rig.restart()
    one.log_on()
    two.log_on()
    two.order("11=B 54=2 44=10.02 38=200")
    one.expect("150=1 11=B 41=- 14=300 151=200 6=10.04 44=10.05 1=Y")
    one.cancel("11=C 41=B")
    one.expect(f"150=4 39=4 11=C 41=B 37={order_id} 31=0 32=0 151=0 14=300")
    one.cancel("11=D 41=C")
    one.expect(f"35=9 11=D 41=C 37={order_id} 39=4 434=1 102=0")
    assert {message.event.id for message in rig.orders if message.event.member == "ONE"} == {"A"}


def test_a_replace_keeps_an_absent_minimum_and_removes_a_zero(rig, one):
    one.order("11=A 40=P 18=o 211=-0.01")
    one.order("11=M 40=P 18=M 38=500 110=200")
    one.replace("11=B 41=A 40=P 18=o 211=-0.02")
    one.replace("11=N 41=M 40=P 18=M 38=400")
    one.replace("11=O 41=N 40=P 18=M 38=400 110=0")
    assert [(m[150], m.get(110), m.get(211)) for m in one.drain()[2:]] == [
        ("5", None, "-0.02"), ("5", "200", None), ("5", "0", None),
    ]  # fmt: skip
    assert [message.event.min_qty for message in rig.orders[3:]] == [None, 0]


@pytest.mark.parametrize(
    ("kind", "text", "reply"),
    [
        ("cancel", "41=nobody", "102=1 37=NONE 39=8 434=1"),
        ("replace", "41=nobody", "102=1 37=NONE 434=2"),
        ("cancel", "11=A", "102=2 39=5"),
        ("cancel", "41=A", "102=2"),
        ("cancel", "54=2", "102=2"),
        ("cancel", "55=OTHER", "102=2"),
        ("replace", "59=5", "102=2 434=2"),
        ("replace", "18=j", "102=2"),
        ("replace", "111=0", "102=2"),
        ("replace", "38=500 111=100", "102=2"),
        ("replace", "44=10.001", "102=2 434=2 39=5"),
    ],
)
def test_cancel_rejects_leave_the_order_as_it_was(one, kind, text, reply):
    one.order("11=A 44=10")
    one.replace("11=B 41=A 44=10.01")
    one.drain()
    getattr(one, kind)(f"11=C 41=B 44=10 {text}")
    assert one.expect(f"35=9 {reply}")[58]
    one.cancel("11=Z 41=B")
    one.expect("150=4 41=B 44=10.01 38=100")


def test_requests_that_overtake_their_answers(rig, one):
    rig.flowing = False
    one.order("11=I 44=10 59=3")
    one.replace("11=J 41=I 44=10 59=3")
    one.expect("35=9 11=J 102=2")
    one.order("11=A 44=10")
    one.replace("11=B 41=A 44=10.01")
    one.replace("11=C 41=B 44=10.02")
    one.expect("35=9 11=C 102=3")
    one.cancel("11=D 41=B")
    one.cancel("11=E 41=B")
    one.expect("35=9 11=E 102=3")
    rig.flowing = True
    rig.settle()
    assert [(m[150], m[11], m.get(41)) for m in one.drain() if m[35] == "8"] == [
        ("0", "I", None), ("4", "I", "I"), ("0", "A", None), ("5", "B", "A"), ("4", "D", "B"),
    ]  # fmt: skip


def test_a_used_cl_ord_id_is_rejected_in_any_symbol(rig, one):
    one.order("11=A 44=10")
    one.order("11=A 44=10 55=OTHER")
    one.cancel("11=B 41=A")
    assert [message[150] for message in one.drain()] == ["0", "8", "4"]


@pytest.mark.parametrize(
    ("resting", "taking", "maker", "taker"),
    [
        ("44=10.02", "44=10.02", "851=1 9730=ML", "851=2 9730=TL"),
        ("44=10.02 111=0", "44=10.02", "851=1 9730=MI", "851=2 9730=TI"),
        ("40=P 18=M 9416=T", "40=P 18=M 59=3 9416=R", "9730=MIA 31=10.05", "9730=TIR"),
        ("44=10.02 111=0 20003=Y", "44=10.02 20001=Y", "851=2 9730=TL", "851=1 9730=ML"),
    ],
)
def test_liquidity_and_fee_codes(one, two, resting, taking, maker, taker):
    one.order(f"11=A {resting}")
    two.order(f"11=A 54=2 {taking}")
    first, second = one.drain()[-1], two.drain()[-1]
    assert_has(first, f"150=2 39=2 151=0 9882=- {maker}")
    assert_has(second, f"150=2 {taker}")
    assert first[17] != second[17]


def test_codes_for_the_same_member_under_a_signal(rig, one):
    one.order("11=A 44=10.00")
    rig.feed(Signal("ZIEXT", Side.BUY, rig.time + SECOND))
    one.order("11=B 44=10.00 54=2")
    assert [message[9730] for message in one.drain()[2:]] == ["TLSQ", "MLS"]


def test_codes_for_the_opening_and_a_recheck():
    rig = Rig("09:29:59")
    rig.quote("10.00", "10.10")
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 44=10.05")
    two.order("11=A 44=10.05 54=2 111=0")
    rig.wait(2)
    rig.feed(Clock())
    assert_has(one.drain()[-1], "851=4 9730=XD")
    assert_has(two.drain()[-1], "851=4 9730=X")
    one.order("11=B 40=P 18=M")
    two.order("11=B 54=2 44=10.08 111=0")
    rig.quote("10.06", "10.10")
    assert {one.drain()[-1][851], two.drain()[-1][851]} == {"9", "1"}


def test_only_a_signal_restates_a_price(rig, one):
    one.order("11=A 18=j 44=10.00")
    one.expect("150=0 9690=10.00")
    rig.feed(Signal("ZIEXT", Side.BUY))
    one.expect("150=D 39=0 378=3 9690=9.99 44=10.00 11=A")
    one.order("11=B 44=10.20")
    rig.quote("10.00", "10.15")
    assert [message[150] for message in one.drain()] == ["0"]


def test_self_trade_prevention_cancels_and_decrements(one):
    one.order("11=A 44=10.02 38=300 7928=G1D")
    one.order("11=B 44=10.02 54=2 7928=G1D")
    decremented, canceled = one.drain()[2:]
    assert_has(decremented, "11=A 150=D 378=4 38=200 151=200")
    assert_has(canceled, "11=B 41=B 150=4 151=0")
    assert 198 not in decremented and 198 not in canceled


def test_a_session_may_ask_which_order_it_would_have_traded_with():
    one = Rig(name_self_trades=True).client("ONE")
    one.order("11=A 44=10.02 38=300 7928=G1D")
    one.order("11=B 44=10.02 54=2 7928=G1D")
    decremented, canceled = one.drain()[2:]
    assert (decremented[198], canceled[198]) == (canceled[37], decremented[37])


def test_times_on_the_wire_are_the_walls_whatever_the_days_clock():
    rig = Rig(offset=7 * HOUR, time_decimals=9)
    client = rig.client("ONE")
    sent, until = client.now(), client.now() + 5 * SECOND
    client.order(f"11=A 44=10 59=6 126={stamp(until)}")
    client.expect(f"150=0 126={stamp(until)} 60={stamp(sent)}350000")
    rig.wait(6)
    rig.feed(Clock())
    client.expect(f"150=4 41=A 60={stamp(until)}000000")


def test_requests_after_the_end_of_the_day_are_answered(rig, one):
    one.order("11=A 44=10")
    rig.flowing = False
    one.order("11=B 44=10")
    one.cancel("11=C 41=A")
    rig.end()
    _, closed, cancel, order = one.drain()
    assert_has(closed, "11=A 150=4")
    assert_has(order, "11=B 150=8 103=2")
    assert_has(cancel, "35=9 11=C")
    assert rig.order_entry.day_ended


def test_a_cancel_from_outside_fix_is_unsolicited(rig, one):
    one.order("11=A 44=10")
    rig.feed(Cancel("ZIEXT", "A", "ONE", "R1", "operator"))
    rig.wait(1)
    rig.feed(Clock())
    assert_has(one.drain()[-1], "150=4 11=A 41=A")


@pytest.mark.parametrize("kept", [1, 100])
def test_a_standby_tells_what_the_leader_had_not(monkeypatch, kept):
    monkeypatch.setattr(untold, "MAX_KEPT", kept)
    rig = Rig()
    one, standby = rig.client("ONE"), Standby(rig)
    one.order("11=A 44=10")
    one.expect("150=0")
    rig.flowing = False
    one.order("11=B 44=10 54=2")
    rig.order_entry = Standby(rig).order_entry  # the leader dies before it hears of B
    rig.flowing = True
    rig.settle()
    standby.follow()
    rig.fail_over(standby)
    one.log_on()
    one.send("2", "7=3 16=5")
    for expected in ("34=3 11=B 150=0", "34=4 150=2", "34=5 150=2"):
        one.expect(expected)
    assert one.drain() == []


def test_reports_of_several_shards_are_told_once_after_a_restart():
    rig = Rig(day={"shards": 4})
    client = rig.client("ONE")
    for symbol in "ABCDEFGH":
        client.order(f"11={symbol} 55={symbol} 44=10")
    exec_ids = {message[17] for message in client.drain()}
    assert len(exec_ids) == 8
    assert len({exec_id.split("-")[0] for exec_id in exec_ids}) > 1
    rig.restart()
    assert_has(client.log_on(), "34=11")


@pytest.mark.parametrize("restarts", [False, True])
def test_cancel_on_disconnect_takes_only_that_sessions_orders(restarts):
    members = {"ONE": {"cancel_on_disconnect": True}, "TWO": {"on_behalf_of": ["ONE"]}}
    rig = Rig(members=members)
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 44=10")
    two.order("11=B 44=10 115=ONE")
    two.close()
    rig.restart() if restarts else one.close()
    rig.settle()
    assert [r.body.id for r in rig.reports if getattr(r.body, "status", "") == "canceled"] == ["A"]
    one.log_on()
    one.send("2", "7=3 16=3")
    one.expect("150=4 11=A 41=A 43=Y")


def test_a_drop_copy_sees_its_members_and_cannot_trade():
    rig = Rig(members={"ONE": {}, "TWO": {}, "COPY": {"drop_copy_of": ["ONE"]}})
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 44=10")
    copy = rig.client("COPY")
    copy.send("2", "7=1 16=1")
    two.order("11=B 44=10 54=2")
    copies = copy.drain()
    assert [(m[17], m[150], m[109]) for m in copies] == [
        (m[17], m[150], "ONE") for m in one.drain()
    ]
    copy.cancel("11=C 41=A 115=ONE")
    copy.expect("35=j 372=F")


@pytest.mark.parametrize("members", [{}, {"ONE": {}, "TWO": {"on_behalf_of": ["FIRM"]}}])
def test_tag_115_never_reaches_another_member(members):
    rig = Rig(members=members)
    one, two = rig.client("ONE"), rig.client("TWO")
    rig.feed(NewOrder("ZIEXT", "F", Side.BUY, 100, DOLLAR, "BYFILE"))
    one.order("11=A 44=10")
    for firm in ("ONE", "BYFILE"):
        two.order(f"11=A 44=10 115={firm}")
        assert "(115)" in two.expect("150=8")[58]
    two.cancel("11=B 41=A 115=ONE")
    two.expect("35=9 102=1 37=NONE")
    two.replace("11=C 41=A 44=9 115=ONE")
    two.expect("35=9 102=1 37=NONE")
    two.order("11=A 44=9 115=FIRM")
    two.expect("150=0 128=FIRM")
    two.cancel("11=D 41=A 115=ONE")
    two.expect("35=9 102=1")
    assert [message[150] for message in one.drain()] == ["0"]
    rig.restart()
    one.log_on()
    one.order("11=E 44=9 115=FIRM")
    one.expect("150=8")
    assert [message.event.member for message in rig.orders] == ["ONE", "FIRM"]


def test_two_sessions_of_one_member_keep_their_orders_apart():
    rig = Rig(members={"ONE": {}, "TWO": {"on_behalf_of": ["ONE"]}})
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 44=10")
    two.order("11=A 44=10 115=ONE")
    two.cancel("11=B 41=A 115=ONE")
    assert [message[39] for message in two.drain()] == ["8", "8"]
    assert len(one.drain()) == len(rig.orders) == 1


def test_a_port_may_demand_the_capacity():
    client = Rig(capacity="").client("ONE")
    client.order("11=A 44=10 47=-")
    client.expect("35=3 373=1 371=47")
