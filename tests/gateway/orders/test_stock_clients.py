"""What an ordinary FIX client sends: defaults, a lenient port, routing tags, and echoes."""

import uuid
from pathlib import Path
from xml.etree import ElementTree

import pytest

from audit.test_sessions import checked
from gateway.clients import assert_has
from gateway.rig import Rig
from pegboard_core.model.messages import Bust, OrderType, Tif

RELEASED = Path(__file__).parents[1] / "quickfixj" / "released-fix42.xml"
ROUTE = "50=DESK 57=GATE 115=FUND 116=TRADER 144=LONDON"
BACK = "57=DESK 50=GATE 128=FUND 129=TRADER 145=LONDON"


def market(**settings):
    rig = Rig(**settings)
    rig.quote("10.00", "10.10")
    return rig


def test_an_order_with_no_time_in_force_is_a_day_order_and_a_replace_keeps_its_own():
    rig = market()
    one = rig.client("ONE")
    one.order("11=A 44=10 59=-")
    one.expect("150=0 59=0")
    assert rig.orders[0].event.tif is Tif.DAY
    one.order("11=B 44=10 59=5")
    one.replace("11=C 41=B 44=10.01 59=-")
    assert_has(one.drain()[-1], "150=5 59=5")
    assert not checked(rig).fault


def test_only_a_lenient_port_takes_what_iex_would_not():
    rig = market(members={"STRICT": {}, "EASY": {"lenient": True}})
    strict, easy, name = rig.client("STRICT"), rig.client("EASY"), f"{uuid.uuid4()}@desk"
    for client, replies in ((strict, ["35=3 371=18", "150=8"]), (easy, ["150=0 18=-", "150=0"])):
        for text, reply in zip(["11=A 18=-", f"11={name}"], replies, strict=True):
            client.order(f"44=10 {text}")
            client.expect(reply)
    easy.replace(f"11=B 41={name} 44=10.01 18=-")
    easy.expect("150=5")
    easy.cancel("11=C 41=B 38=-")
    easy.expect("150=4")
    easy.order("11=D 40=1 18=- 59=3")
    assert rig.orders[-1].event.type is OrderType.MARKET
    easy.drain()
    easy.order("11=E 40=P 18=-")
    assert "needs ExecInst (18)" in easy.expect("150=8")[58]
    easy.order(f"11={'x' * 65} 44=10")
    assert "up to 64" in easy.expect("150=8")[58]


def test_a_lenient_port_answers_as_whatever_its_logon_called_it():
    client = market(lenient=True).client("ONE", "56=BROKER")
    client.order("11=A 44=10 56=BROKER")
    client.expect("150=0 49=BROKER")
    client.send("2", "7=2 16=2 56=BROKER")
    client.expect("43=Y 49=BROKER")
    client.order("11=B 44=10")
    client.expect("35=3 373=9 371=56")


def test_a_lenient_port_gets_no_tag_of_iexs_and_its_drop_copy_still_does():
    members = {"ONE": {"lenient": True}, "TWO": {}, "RISK": {"drop_copy_of": ["ONE"]}}
    rig = market(members=members, send_busts=True)
    one, two, risk = map(rig.client, members)
    one.order("11=A 18=j 44=10.01 38=300 59=M 50=DESK")
    one.expect("150=0 18=- 59=- 9690=-")
    two.order("11=S 54=2 44=10.01")
    fill = one.expect("150=1 851=- 9730=-")
    rig.feed(Bust(*rig.trade_ids()))
    rig.time += 10**6
    rig.pipeline.advance(rig.time)
    one.expect(f"35=8 20=1 19={fill[17]} 11=A 31=10.01 32=100 39=1 14=100 151=200 9730=- 57=DESK")
    copies = risk.drain()
    assert_has(copies[1], "150=1 18=j 59=M 851=1 9730=ML 57=-")
    assert_has(copies[2], "35=UCC 9730=ML 57=-")
    rig.restart()
    one.log_on()
    one.cancel("11=B 41=A")
    one.expect("150=4 14=100 6=10.01")
    assert not checked(rig).fault


def test_a_port_may_ask_for_the_trades_id():
    rig = market(members={"ONE": {"send_trade_ids": True}, "TWO": {}}, send_busts=True)
    one, two = rig.client("ONE"), rig.client("TWO")
    one.order("11=A 44=10.01")
    two.order("11=B 44=10.01 54=2")
    [trade_id] = rig.trade_ids()
    rig.feed(Bust(trade_id))
    rig.pipeline.advance(rig.time + 10**6)
    assert [message.get(880) for message in one.drain()] == [None, *[str(trade_id)] * 2]
    assert [message.get(880) for message in two.drain()] == [None] * 3
    assert not checked(rig).fault


def test_sub_ids_come_back_on_every_answer():
    rig = market()
    one = rig.client("ONE", "50=LOGIN")
    one.order("11=A 44=10 38=200 50=DESK 57=GATE")
    one.expect("150=0 57=DESK 50=GATE")
    rig.restart()
    assert_has(one.log_on("50=LOGIN"), "57=LOGIN 50=-")
    rig.client("TWO").order("11=A 44=10 54=2")
    one.expect("150=1 57=DESK 50=GATE")
    one.cancel("11=B 41=A 50=OTHER")
    one.expect("150=4 57=OTHER")


@pytest.mark.parametrize(
    ("msg_type", "text", "reply"),
    [
        ("D", f"55=- {ROUTE}", f"35=3 {BACK}"),
        ("D", "55=- 128=A 129=B 145=C", "35=3 115=A 116=B 144=C"),
        ("E", ROUTE, f"35=j {BACK}"),
        ("D", f"59=2 {ROUTE}", f"35=8 150=8 {BACK}"),
        ("D", f"44=10.001 {ROUTE}", f"35=8 150=8 {BACK}"),
        ("F", f"41=NONE {ROUTE}", f"35=9 {BACK}"),
    ],
)
def test_a_reject_goes_back_the_way_its_message_came(msg_type, text, reply):
    one = market(full_echoes=True).client("ONE")
    one.send(msg_type, one.terms(f"11=A 44=10 {text}"))
    one.expect(reply)


def test_a_replace_with_no_account_ends_its_echo():
    one = market().client("ONE")
    one.order("11=A 44=10 1=FIRST")
    one.replace("11=B 41=A 44=10 1=SECOND")
    one.replace("11=C 41=B 44=10")
    one.cancel("11=D 41=C")
    assert [message.get(1) for message in one.drain()] == ["FIRST", "SECOND", None, None]


@pytest.mark.parametrize(
    ("text", "echo"), [("", "R"), ("47=P", "-"), ("59=0", "-"), ("18=R", "-"), ("20004=Y", "-")]
)
def test_the_retail_flag_is_echoed_only_on_a_retail_order(text, echo):
    rig = market()
    one = rig.client("ONE")
    one.order(f"11=A 40=P 18=M 59=3 9416=R {text}")
    one.expect(f"9416={echo}")
    assert rig.orders[0].event.retail == (echo == "R")


@pytest.mark.parametrize(
    ("port", "echo"),
    [({}, "1=- 65=-"), ({"full_echoes": True}, "1=ACCT 65=A"), ({"lenient": True}, "1=ACCT 65=-")],
)
def test_a_cancel_reject_repeats_the_account_and_suffix_if_the_port_asks(port, echo):
    one = market(**port).client("ONE")
    one.order("11=A 44=10 59=3 55=AKO 65=A 1=ACCT")
    one.cancel("11=B 41=A 55=AKO 65=A")
    one.cancel("11=C 41=NONE 55=AKO 65=A 1=ACCT")
    for reject in one.drain()[-2:]:
        assert_has(reject, f"35=9 {echo}")


def test_a_port_that_asks_for_nothing_gets_only_what_the_first_dictionary_has():
    root = ElementTree.parse(RELEASED).getroot()
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}

    def tags(*parents):
        return {numbers[one.get("name")] for parent in parents for one in parent.iterfind(".//*")}

    one = market().client("ONE", "50=LOGIN")
    extras = f"55=AKO 65=A 1=ACCT {ROUTE}"
    one.order(f"11=A 44=10 38=200 {extras}")
    one.order(f"11=B 44=10 54=2 {extras}")
    one.replace(f"11=C 41=A 44=10.001 {extras}")
    one.cancel(f"11=D 41=A {extras}")
    one.order(f"11=E 59=2 {extras}")
    messages = one.drain()
    assert {message.get(150, message[35]) for message in messages} == set("012489")
    for message in messages:
        layout = root.find(f"messages/message[@msgtype='{message[35]}']")
        assert set(message) <= tags(root.find("header"), root.find("trailer"), layout)
