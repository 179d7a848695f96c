"""Which orders are rejected, and what a rejected order leaves behind."""

import gc
import sys

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script, order_reports
from pegboard_core.model import messages as m
from pegboard_core.model.versions import SIGNALS
from pegboard_matcher.engine import snapshot


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ("unknown 100 10.00", "bad_value"),
        ("buy 100 10.00 unknown", "bad_value"),
        *[
            (f"buy 100 10.00 {field}=unknown", "bad_value")
            for field in ("tif", "min_qty_mode", "stp", "after_signal")
        ],
        ("buy 0 10.00", "bad_qty"),
        ("buy 1 10.00", ""),
        ("buy 10000000 10.00", ""),
        ("buy 10000001 10.00", "bad_qty"),
        ("buy 100", "needs_price"),
        ("buy 100 0", "bad_price"),
        ("buy 100 price=-1", "bad_price"),
        ("sell 100 1000000000", ""),
        ("sell 100 1000000000.01", "bad_price"),
        ("buy 100 10.005", "off_mpv"),
        ("buy 100 0.99995", "off_mpv"),
        ("buy 100 0.0001", ""),
        ("buy 100 10.00 market", "bad_market_order"),
        ("buy 100 market hidden", "bad_market_order"),
        ("buy 100 market tif=sys", "bad_market_order"),
        ("buy 100 offset_peg tif=ioc", "must_rest"),
        ("buy 100 10.00 d_limit tif=fok", "must_rest"),
        ("buy 100 10.00 tif=gtt", "bad_until"),
        ("buy 100 10.00 for=5", "bad_until"),
        ("buy 100 10.00 tif=gtt for=0", "bad_until"),
        ("buy 100 10.00 tif=gtt for=43197", ""),
        ("buy 100 10.00 tif=gtt for=43198", "bad_until"),
        ("buy 100 10.00 min_qty=100", "bad_min_qty"),
        ("buy 100 10.00 hidden min_qty=-1", "bad_min_qty"),
        ("buy 100 10.00 hidden min_qty=1", ""),
        ("buy 100 10.00 min_qty=0", ""),
        ("buy 100 10.00 max_floor=0", "bad_max_floor"),
        ("buy 100 10.00 max_floor=1", ""),
        ("buy 500 10.00 display_range=100", "bad_display_range"),
        ("buy 500 10.00 max_floor=200 display_range=200", "bad_display_range"),
        ("buy 500 10.00 max_floor=200 display_range=-100", "bad_display_range"),
        ("buy 500 10.00 max_floor=200 display_range=50", "bad_display_range"),
        ("buy 500 10.00 max_floor=250 display_range=1", ""),
        ("buy 100 10.00 iso", "bad_iso"),
        ("buy 100 midpoint_peg offset=0.01", "bad_offset"),
        ("buy 100 offset_peg offset=-100", ""),
        ("buy 100 offset_peg offset=-100.01", "bad_offset"),
        ("buy 100 midpoint_peg retail", "bad_retail"),
        ("sell 100 corporate_peg", "buy_only"),
        ("buy 99 10.00 post_only", "bad_post_only"),
        ("buy 100 10.00 cancel_if_slid", "bad_cancel_if_slid"),
        ("buy 100 10.00 trade_now", "bad_trade_now"),
        ("buy 100 10.00 after_signal=cancel", "bad_after_signal"),
    ],
)
def test_entry_rules(order, reason):
    first = order_reports(Script().play(f"{QUOTE} order A {order}"))[0]
    assert (first.status, first.reason) == ("rejected" if reason else "accepted", reason)
    assert first.rule and first.order_id == 1


def test_the_operators_limits():
    script = Script(symbols=[SYMBOL], max_order_value="1010")
    assert script.tell("order A buy 101 10.00") == ["A accepted"]
    assert script.tell("order B buy 102 10.00") == ["B rejected too_valuable"]
    assert script.tell("order C buy 9999 midpoint_peg") == ["C accepted"]
    assert script.tell("trade 100 20.00; order D buy 51 midpoint_peg") == [
        "D rejected too_valuable"
    ]
    assert script.tell(f"{QUOTE} order E buy 101 midpoint_peg") == ["E rejected too_valuable"]
    assert script.tell("order F sell 101 10.10 tif=ioc") == ["F rejected too_valuable"]
    assert script.tell("order G sell 101 primary_peg")[0] == "G accepted"
    [refusal] = script.send(m.NewOrder("OTHER", "X", m.Side.BUY, 1, 10_000))
    assert (refusal.status, refusal.reason) == ("rejected", "unknown_symbol")
    [refusal] = script.send(m.Cancel("OTHER", "X"))
    assert (refusal.status, refusal.reason) == ("cancel_rejected", "unknown_order")
    assert script.send(m.Notice("OTHER", m.State.HALTED)) == []


def requests_in(symbol, member="M"):
    """None of them is granted."""
    return [
        m.NewOrder(symbol, "1", m.Side.BUY, 0, 10_000, member),
        m.NewOrder(symbol, "2", m.Side.BUY, 1, 10_000, member, m.OrderType.UNKNOWN),
        m.Cancel(symbol, "1", member),
        m.Replace(symbol, "1", member, 100),
        m.CancelAll(member, symbol),
    ]


@pytest.mark.parametrize(("version", "opened"), [(1, [SYMBOL, "JUNK"]), (2, [SYMBOL])])
def test_a_rejected_symbol_is_not_opened(version, opened):
    script = Script(version)
    script.play(f"at 09:00:00; {QUOTE}")
    for request in requests_in("JUNK"):
        script.send(request)
    states = script.play("at 09:30:00; clock")
    assert [one.symbol for one in states if one.state == "opened"] == opened


def test_a_rejected_symbol_or_member_is_in_no_snapshot():
    script = Script()
    script.play(QUOTE)
    for request in requests_in("JUNK") + requests_in(SYMBOL, "JUNK"):
        script.send(request)
    assert list(script.exchange.books) == [SYMBOL]
    assert b"JUNK" not in snapshot.dump(script.exchange)


@pytest.mark.parametrize("signal", SIGNALS)
def test_rejected_names_hold_no_memory_even_with_the_collector_off(signal):
    script = Script(signal=signal)
    script.play(QUOTE)
    exchange, now = script.exchange, script.exchange.context.writer.time

    def blocks_after(numbers):
        for number in numbers:
            for request in requests_in(f"S{number}") + requests_in(SYMBOL, f"M{number}"):
                exchange.apply(3, now, request)
        return sys.getallocatedblocks()

    gc.disable()
    try:
        warm = blocks_after(range(2000))  # fills the interpreter's free lists
        assert blocks_after(range(2000, 4000)) - warm < 200
    finally:
        gc.enable()


@pytest.mark.parametrize("version", [1, 2])
def test_a_rejected_order_uses_an_order_id_and_not_its_own_id(version):
    script = Script(version)
    script.play("order A buy 0 10.00; order A buy 100 10.00; order A buy 100 10.00")
    found = order_reports(report.body for report in script.reports)
    assert [(one.order_id, one.status, one.reason) for one in found] == [
        (1, "rejected", "bad_qty"),
        (2, "accepted", ""),
        (3, "rejected", "duplicate_id"),
    ]


def test_an_accepted_order_makes_its_symbol_known_even_if_it_never_rests():
    script = Script()
    script.play("at 09:00:00; order A buy 100 10.00 tif=ioc")
    assert script.tell("order A buy 100 10.00") == ["A rejected duplicate_id"]
    assert m.StateChange(SYMBOL, m.State.OPENED) in script.play("at 09:30:00; clock")


def test_an_order_with_no_symbol_is_rejected():
    [report] = Script().send(m.NewOrder("", "A", m.Side.BUY, 1, 10_000))
    assert report.reason == "unknown_symbol"
