import pytest

from audit.test_sessions import checked, copied, find
from gateway.clients import assert_has
from gateway.rig import Rig
from pegboard_core.model.messages import FixReceived


@pytest.fixture
def rig():
    rig = Rig(day={"symbols": ["ZIEXT", "OTHER"], "shards": 2})
    rig.quote("10.00", "10.10")
    yield rig
    rig.flowing = True
    rig.settle()
    assert not checked(rig).fault


@pytest.fixture
def one(rig):
    return rig.client("ONE")


def status(client, cl_ord_id):
    client.drain()
    client.send("H", f"11={cl_ord_id} 54=1 55=ZIEXT")
    return client.expect(f"35=8 20=3 17=0 11={cl_ord_id} 31=0 32=0")


def mass_cancel(client, text):
    client.drain()
    client.send("q", client.terms(f"11=ALL 530=7 54=- 55=- {text}"))
    return client.drain()


def test_an_orders_status_through_its_life_and_a_restart(rig, one):
    two = rig.client("TWO")
    rig.flowing = False
    one.order("11=A 44=10.02 38=300")
    assert_has(status(one, "A"), "39=A 150=A 37=NONE 14=0 151=300")
    rig.flowing = True
    rig.settle()
    assert_has(status(one, "A"), "39=0 150=0 14=0 151=300 44=10.02")
    two.order("11=S 54=2 44=10.02")
    one.replace("11=B 41=A 44=10.03 38=400")
    for name in "AB":
        assert_has(status(one, name), "39=1 150=1 38=400 44=10.03 14=100 151=300 6=10.02")
    two.order("11=T 54=2 44=10.03")
    one.cancel("11=C 41=B")
    order_id = one.drain()[-1][37]
    rig.restart()
    one.log_on()
    assert_has(status(one, "A"), f"39=4 37={order_id} 38=400 14=200 151=0 6=10.025")


def test_the_status_of_a_rejected_an_unknown_and_anothers_order(rig, one):
    one.order("11=A 44=10.001")
    rig.client("TWO").order("11=THEIRS 44=10")
    assert_has(status(one, "A"), "39=8 151=0 103=-")
    for name in ("NOBODYS", "THEIRS"):
        assert_has(status(one, name), "39=8 150=8 103=5 37=NONE 44=-")


@pytest.mark.parametrize("change", ["14=100 14=0", "39=1 39=2", "151=200 151=300", "37=2 37=4"])
def test_the_audit_finds_a_wrong_status(change):
    rig = Rig()
    one = rig.client("ONE")
    one.order("11=X 44=9")
    one.order("11=A 44=10 38=300")
    one.order("11=B 44=10 54=2")
    status(one, "A")
    entries, (old, new) = copied(rig.entries), change.split()
    step = find(entries, "ONE", f"20=3 {old}").body
    step.text = step.text.replace(f"\x01{old}\x01", f"\x01{new}\x01")
    assert "to ONE" in checked(rig, entries).fault


def test_a_mass_cancel_takes_the_sessions_own_orders(rig, one):
    two = rig.client("TWO")
    two.order("11=THEIRS 44=10")
    for text in ("11=A", "11=B 55=OTHER", "11=C 115=FUND", "11=D 115=FUND 55=OTHER"):
        one.order(f"44=10 {text}")
    for text, reply, canceled in (
        ("11=M1 530=1 55=OTHER 115=FUND", "531=1 55=OTHER 128=FUND", "D"),
        ("11=M2", "531=7 530=7", "ABC"),
        ("11=M3", "531=7", ""),
    ):
        report, *cancels = mass_cancel(one, text)
        assert_has(report, f"35=r {text.split()[0]} {reply}")
        assert sorted((each[11], each[150]) for each in cancels) == [(n, "4") for n in canceled]
    assert [message[150] for message in two.drain()] == ["0"]


def test_a_mass_cancel_that_is_sent_again_does_not_take_newer_orders(rig, one):
    mass_cancel(one, "")
    rig.restart()
    one.log_on()
    one.order("11=A 44=10")
    assert mass_cancel(one, "97=Y") == []
    assert "duplicate_id" in mass_cancel(one, "")[0][58]
    assert_has(status(one, "A"), "39=0")
    assert_has(status(one, "ALL"), "103=5")


@pytest.mark.parametrize(
    ("text", "reason"),
    [("530=3", "0"), ("54=1", "0"), ("55=ZIEXT", "99"), ("530=1", "99"), ("530=1 55=NO", "1")],
)
def test_a_mass_cancel_that_cannot_be_done_as_meant_cancels_nothing(one, text, reason):
    one.order("11=A 44=10")
    assert_has(*mass_cancel(one, text), f"35=r 11=ALL 531=0 532={reason} 37=NONE")


def test_a_lenient_port_gets_only_messages_of_fix_42():
    one = Rig(lenient=True).client("ONE")
    one.order("11=A 44=10")
    assert_has(*mass_cancel(one, "11=BAD 54=1"), "35=j 372=q 379=BAD")
    assert_has(*mass_cancel(one, ""), "35=8 150=4 11=A")


def test_the_audit_holds_a_mass_cancel_against_orders(rig, one):
    mass_cancel(one, "530=1 55=OTHER")
    entries = copied(rig.entries)
    step = find(entries, "ONE", "35=q", FixReceived).body
    step.text = step.text.replace("55=OTHER", "55=ZIEXT")
    assert "Symbol (55) is ZIEXT" in checked(rig, entries).fault
    assert "orders does not have" in checked(rig, orders=[]).fault
