"""Cancels and replaces."""

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script, order_reports
from pegboard_core.model import messages as m


def test_a_replaced_d_limit_is_valued_at_its_limit_in_force():
    script = Script(max_order_value="5000")
    script.play(f"{QUOTE} order A buy 100 10.05 d_limit; signal buy")
    assert script.tell("replace A qty=498") == ["A replaced reentered"]
    assert script.tell("replace A qty=499") == ["A cancel_rejected too_valuable"]


def test_cancel_all_keeps_to_its_member_symbol_and_session():
    script = Script()
    for number, (symbol, member, session) in enumerate(["AM1", "AM2", "BM1", "BM2", "AN1"]):
        script.send(m.NewOrder(symbol, str(number), m.Side.BUY, 1, 100, member, session=session))

    def canceled(request):
        answers = order_reports(script.send(request))
        assert {(one.status, one.request) for one in answers} == {("canceled", "cancel_all")}
        return [one.id for one in answers]

    assert canceled(m.CancelAll("M", "A", "2")) == ["1"]
    assert canceled(m.CancelAll("M", session="1")) == ["0", "2"]
    assert canceled(m.CancelAll("M")) == ["3"]


def test_a_replace_moves_its_order_to_its_own_session():
    script = Script()
    script.play("order A buy 200 10.00 member=M session=1")
    assert script.send(m.CancelAll("M", session="2")) == []
    script.play("replace A qty=100 member=M session=2")
    assert script.send(m.CancelAll("M", session="1")) == []
    (canceled,) = order_reports(script.send(m.CancelAll("M", session="2")))
    assert canceled.status == "canceled"


def test_reports_echo_the_latest_request():
    def echo(steps):
        last = order_reports(script.play(steps))[-1]
        return last.request, last.request_id, last.session, last.account, last.capacity

    script, first = Script(), "request_id=r1 session=s1 account=a1 capacity=c1"
    assert echo(f"order A buy 200 10.00 {first}") == ("order", "r1", "s1", "a1", "c1")
    assert echo("replace A qty=300") == ("replace", "r1", "s1", "a1", "c1")
    second = first.replace("1", "2")
    assert echo(f"replace A qty=250 {second}") == ("replace", "r2", "s2", "a2", "c2")
    assert echo("replace A qty=-1 request_id=r3") == ("replace", "r3", "s2", "a2", "c2")
    assert echo("order B sell 100 10.00") == (None, "r2", "s2", "a2", "c2")
    assert echo(f"cancel A {first}") == ("cancel", "r1", "s1", "a1", "c1")
    assert order_reports(script.play("cancel A"))[0].order_id == 1


def test_a_report_has_the_limit_in_force_and_a_new_price_apart():
    script = Script()
    *_, slid = order_reports(script.play(f"{QUOTE} order A buy 100 10.20"))
    assert (slid.price, slid.limit) == (10_090_000, 10_200_000)
    script.play("order D sell 200 10.10 d_limit; signal sell")
    [smaller] = order_reports(script.play("replace D qty=100"))
    assert (smaller.price, smaller.limit, smaller.qty) == (10_110_000, 10_110_000, 100)


@pytest.mark.parametrize("change", ["qty=100", "qty=300"])
def test_a_replace_keeps_every_other_field_and_leaves_the_logged_order_alone(change):
    script = Script()
    script.play(f"{QUOTE} order A buy 200 10.00 hidden min_qty=100 stp=decrement account=X")
    [order] = script.exchange.books[SYMBOL].live_orders()
    logged = order.terms
    script.play(f"replace A {change}")
    changed = [
        name for name in logged.FIELDS if getattr(logged, name) != getattr(order.terms, name)
    ]
    assert (changed, logged.qty) == (["qty"], 200)
