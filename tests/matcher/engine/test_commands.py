"""What the operator's commands report, and what of them a snapshot keeps."""

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script, order_reports, told
from pegboard_core.model import messages as m
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.book.trade_log import PAGE
from pegboard_matcher.engine.exchange import Exchange

TRADE = "order B buy 100 10.05; order S sell 100 10.05;"


def restart(script):
    script.exchange = snapshot.restore(snapshot.dump(script.exchange), script.settings)


def test_each_halt_reports_its_own_changes():
    script = Script()
    script.play("clock")
    steps = ["halt", "status trading", "status halted", "resume", "status trading"]
    states = [[body.state for body in script.play(step)] for step in steps]
    assert states == [["operator_halted"], [], ["halted"], ["operator_resumed"], ["trading"]]


def test_a_refused_halt_or_resume_leaves_no_book():
    script = Script(symbols=["A"])
    script.play("clock")
    assert script.send(m.Halt("B")) == [m.Refusal("B", "unknown_symbol")]
    assert script.send(m.Resume("B")) == [m.Refusal("B", "unknown_symbol")]
    assert script.send(m.Resume("A")) == [m.Refusal("A", "not_halted")]
    assert not script.exchange.books


def test_a_suspension_cancels_in_every_symbol_even_in_a_halt_or_the_openings_queue():
    script = Script()
    script.play("at 09:00:00; order A buy 100 10.00 member=M; order B buy 100 10.00; halt")
    script.send(m.NewOrder("U", "C", m.Side.BUY, 100, 10_000_000, "M", tif=m.Tif.SYS))
    first, *rest = script.send(m.Suspend("M"))
    assert first == m.MemberChange("M", True)
    assert [(one.symbol, told(one), one.request) for one in order_reports(rest)] == [
        (SYMBOL, "A canceled suspended", None),
        ("U", "C canceled suspended", None),
    ]
    assert rest[-1] == m.QuoteChange("U")
    assert script.tell("order D buy 100 10.00 member=M") == ["D rejected suspended"]
    assert script.tell("replace A qty=200 member=M") == ["A cancel_rejected too_late"]
    assert script.send(m.Reinstate("M")) == [m.MemberChange("M", False)]
    assert script.send(m.Reinstate("M")) == [m.Refusal("", "not_suspended")]


def test_a_suspended_members_orders_all_go_before_any_can_recheck():
    script = Script()
    script.play(
        f"{QUOTE} order A sell 100 10.04 member=M; order P sell 100 10.05 hidden member=M;"
        "order B buy 100 midpoint_peg"
    )
    assert script.tell("suspend M") == ["A canceled suspended", "P canceled suspended"]


@pytest.mark.parametrize(
    ("steps", "flags"),
    [
        (TRADE, {}),
        ("order S sell 100 10.05; order B buy 100 10.05", {}),
        ("order S sell 100 10.05 hidden; order B buy 100 10.05 post_only", {}),
        ("order S sell 100 10.05; order B buy 100 10.05 iso tif=ioc", {"iso"}),
        (f"security round_lot=200; {TRADE}", {"odd_lot"}),
        (f"at 16:30:00; {TRADE.replace(';', ' tif=sys;')}", {"extended_hours"}),
        (f"at 09:00:00; {QUOTE} {TRADE} at 09:30:00; clock", {"opening", "trade_through_exempt"}),
    ],
)
def test_a_bust_repeats_its_trade(steps, flags):
    script = Script()
    fills = [one for one in order_reports(script.play(steps)) if one.execution]
    ids = {one.side: one.order_id for one in fills}
    expected = m.TradeBreak(
        SYMBOL, 1, 10_050_000, 100, ids["buy"], ids["sell"], **dict.fromkeys(flags, True)
    )
    assert script.send(m.Bust(1)) == [expected]
    assert script.send(m.Bust(1)) == [m.Refusal(SYMBOL, "already_busted")]


def test_a_shard_busts_only_its_own_trades():
    script = Script(shards=3)
    script.exchange = Exchange(script.settings, 1)
    script.play("order B buy 200 10.05; order S sell 100 10.05; order U sell 100 10.05")
    bodies = [script.send(m.Bust(id))[0] for id in [-(1 << 63), *range(-4, 12), (1 << 63) - 1]]
    assert [one.trade_id for one in bodies if one != m.Refusal("", "unknown_trade")] == [2, 5]


def test_any_trade_can_be_busted_after_a_restart():
    script = Script()
    script.play("order B buy 10000000 10.00")
    for qty in range(1, PAGE + 3):
        script.send(m.NewOrder(SYMBOL, str(qty), m.Side.SELL, qty, 10_000_000))
        if qty in (5, PAGE):
            restart(script)
    restart(script)
    ids = [1, 5, 6, PAGE, PAGE + 1, PAGE + 2]
    assert [script.send(m.Bust(id))[0].qty for id in ids] == ids
    assert script.send(m.Bust(PAGE + 3)) == [m.Refusal("", "unknown_trade")]


def test_a_snapshot_keeps_what_the_operator_did():
    script = Script()
    script.play(f"{TRADE} bust 1; suspend M; halt; status halted")
    restart(script)
    assert script.play("bust 1") == [m.Refusal(SYMBOL, "already_busted")]
    assert script.tell("order A buy 100 10.00 member=M") == ["A rejected suspended"]
    assert script.tell("order A buy 100 10.00") == ["A rejected halted"]
    assert script.tell("status trading; order A buy 100 10.00") == ["A rejected operator_halt"]


def test_a_snapshot_keeps_the_tick_the_collar_and_the_open_value():
    script = Script(collar=True, risk_limits={"M": {"max_open_value": 2000}})
    script.play("security mpv=0.005; trade 100 10.06; bands 9.00 11.50")
    script.play("order A buy 100 12.00 member=M")
    restart(script)
    assert script.tell("order B buy 100 8.005 member=M") == ["B rejected risk_open_value"]
    assert script.tell("bands 9.00 11.60") == []
    restart(script)
    assert script.tell("trade 100 11.00") == ["A repriced @11.60 band"]


def test_a_signal_lowers_the_open_value_of_a_d_limit():
    script = Script(risk_limits={"M": {"max_open_value": 2000}})
    script.play(f"{QUOTE} order A buy 100 10.00 d_limit member=M; signal buy for=9")
    script.play("order B buy 100 10.00 d_limit member=M")
    assert script.tell("order C buy 1 2.01 member=M") == ["C rejected risk_open_value"]
    assert script.tell("order C buy 1 2.00 member=M") == ["C accepted"]


def test_close_does_what_five_oclock_does():
    closed, waited = Script(), Script()
    for script in (closed, waited):
        script.play("at 16:30:00; order A buy 100 10.00 tif=sys; order B sell 9 11.00 tif=gtx")
    bodies = closed.send(m.End("closed"))
    assert bodies == waited.play("at 17:00:00; clock")
    assert list(map(told, order_reports(bodies))) == ["A canceled expired", "B canceled expired"]
    assert waited.send(m.End("closed")) == []


def test_close_fires_the_timers_that_are_due():
    script = Script()
    script.play(f"at 09:29:57; {QUOTE} {TRADE}")
    assert [one.status for one in order_reports(script.send(m.End("closed")))] == ["filled"] * 2


@pytest.mark.parametrize(("version", "cause"), [(2, "closed"), (3, "end_of_input")])
def test_another_end_leaves_the_orders(version, cause):
    script = Script(version)
    script.play("order A buy 100 10.00")
    assert script.send(m.End(cause)) == []


def test_before_version_3_the_operators_cancel_was_requested():
    assert Script(2).tell("order A buy 100 10.00; cancel_all MA") == ["A canceled requested"]
