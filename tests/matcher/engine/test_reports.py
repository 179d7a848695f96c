"""What reports say, where the conformance cases look only at fills and the book."""

import re
from pathlib import Path

import pytest

from matcher.engine.script import SYMBOL, Script
from pegboard_core.model import messages as m
from pegboard_core.model import reasons
from pegboard_matcher.engine.exchange import Exchange

QUOTE = "quote 10.00 10.10;"


def reports(bodies):
    return [body for body in bodies if isinstance(body, m.OrderReport)]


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
    first = reports(Script().play(f"{QUOTE} order A {order}"))[0]
    assert (first.status, first.reason) == ("rejected" if reason else "accepted", reason)
    assert first.rule and first.order_id == 1


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("order A buy 100 10.00; order A buy 100 10.00", ["A rejected duplicate_id"]),
        ("order A buy 0 10.00; order A buy 100 10.00", ["A accepted"]),
        ("cancel A", ["A cancel_rejected unknown_order"]),
        ("order A buy 100 10.00; cancel A", ["A canceled requested"]),
        ("order A buy 100 10.00; cancel A; cancel A", ["A cancel_rejected too_late"]),
        ("order A buy 200 10.00; replace A qty=100", ["A replaced requested"]),
        ("order A buy 200 10.00; replace A price=10.00", ["A replaced requested"]),
        ("order A buy 200 10.00; replace A qty=300", ["A replaced reentered"]),
        ("order A buy 200 10.00; replace A price=10.001", ["A cancel_rejected off_mpv"]),
        (
            "order A buy 200 10.00; order B sell 100 10.00; replace A qty=99",
            ["A cancel_rejected below_filled"],
        ),
        (
            "order A buy 200 10.00; order B sell 100 10.00; replace A qty=100 price=10.001",
            ["A canceled requested"],
        ),
        ("order A buy 200 10.00; status halted; replace A qty=100", ["A cancel_rejected halted"]),
        ("status halted; order A buy 100 10.00", ["A rejected halted"]),
        ("at 17:00:00; order A buy 100 10.00 tif=sys", ["A rejected market_closed"]),
        ("at 16:00:00; order A buy 100 10.00", ["A rejected wrong_session"]),
        ("order A buy 100 10.00 tif=ioc", ["A accepted", "A canceled unfilled"]),
        ("order A buy 100 10.00 tif=gtt for=1; clock", ["A canceled expired"]),
        ("order A buy 100 10.20", ["A accepted", "A repriced @10.09 slid"]),
        ("order A buy 100 10.05; bands 9.00 10.02", ["A repriced @10.02 band"]),
        ("status ssr_on; order A short 100 9.00", ["A accepted", "A repriced @10.01 short_sale"]),
        ("order A short 100 9.00", ["A accepted", "A repriced @10.01 slid"]),
        ("order A buy 100 10.00 d_limit; signal buy", ["A repriced @9.99 unstable"]),
        (
            "order A buy 100 10.00 d_limit after_signal=reprice; signal buy; clock",
            ["A repriced @10.00 restored"],
        ),
        (
            "order A buy 100 10.00 d_limit after_signal=cancel; signal buy; clock",
            ["A canceled left_behind"],
        ),
        ("order A buy 100 midpoint_peg; quote 10.02 10.10", []),
        ("order A buy 100 fixed_midpoint_peg; quote 10.02 10.10", ["A canceled would_reprice"]),
        (
            "quote 10.00 -; order A buy 100 fixed_midpoint_peg",
            ["A accepted", "A canceled no_midpoint"],
        ),
        (
            "order A buy 100 10.10 post_only cancel_if_slid",
            ["A accepted", "A canceled would_slide"],
        ),
        (
            "order A buy 300 10.00 member=M stp=decrement;"
            "order B sell 100 10.00 member=M stp=decrement",
            ["B accepted", "A replaced self_trade", "B canceled self_trade"],
        ),
        (
            "order A buy 300 midpoint_peg min_qty=200 min_qty_mode=cancel_remaining;"
            "order B sell 200 10.00",
            [
                "B accepted",
                "B filled 200 @10.05",
                "A filled 200 @10.05",
                "A canceled below_minimum",
            ],
        ),
        (
            "order A buy 100 10.12 hidden; order B sell 100 10.11 hidden; quote 10.00 10.20",
            ["A filled 100 @10.11 recheck", "B filled 100 @10.11"],
        ),
        (
            "order A buy 100 10.05 hidden; order B sell 100 10.05 post_only",
            ["B accepted", "A filled 100 @10.05 trade_now", "B filled 100 @10.05"],
        ),
    ],
)
def test_each_report_gives_its_reason(steps, expected):
    assert Script().tell(QUOTE + steps) == expected


def test_the_opening_gives_its_reasons():
    script = Script()
    assert script.tell(f"at 09:00:00; {QUOTE} order A buy 100 10.05") == ["A accepted queued"]
    assert script.tell("order B sell 100 10.05; at 09:30:00; clock") == [
        "A filled 100 @10.05 opening",
        "B filled 100 @10.05 opening",
    ]


def test_a_queued_order_enters_against_the_book_that_the_opening_left():
    script = Script()
    script.play(f"at 09:00:00; {QUOTE} order A buy 100 midpoint_peg min_qty=100")
    script.play("order H sell 100 10.05 hidden min_qty=100 tif=sys")
    script.play("order S sell 100 10.04 tif=sys; order B buy 100 10.04")
    assert script.tell("at 09:30:00; clock")[2:] == ["A filled 100 @10.05", "H filled 100 @10.05"]


@pytest.mark.parametrize(
    ("fees", "takes"),
    [
        ({"remove": "0.006", "add_displayed": "-0.004"}, True),
        ({"remove": "0.006", "add_displayed": "-0.004001"}, False),
        ({"remove": "0.006", "add_hidden": "-0.004001"}, False),
        ({"remove": "0.010001", "add_displayed": "0.005", "add_hidden": "0.005"}, False),
    ],
)
def test_post_only_takes_from_the_highest_fee_plus_the_highest_rebate(fees, takes):
    told = Script(fees=fees).tell("order S sell 100 10.04; order B buy 100 10.05 post_only")
    assert ("B filled 100 @10.04" in told) == takes


@pytest.mark.parametrize(("ask", "shown"), [("0.5020", True), ("0.5019", False)])
def test_retail_liquidity_is_shown_from_a_tenth_of_a_cent_inside_the_quote(ask, shown):
    bodies = Script().play(f"quote 0.5000 {ask}; order A buy 100 retail_liquidity")
    assert (m.StateChange(SYMBOL, m.State.RETAIL_BUY) in bodies) == shown


@pytest.mark.parametrize(
    ("terms", "lot", "sizes"),
    [
        ("max_floor=500 display_range=100", 100, {400, 500, 600}),
        ("max_floor=98 display_range=3", 100, set(range(95, 100))),
        ("max_floor=101 display_range=3", 100, set(range(100, 105))),
        ("max_floor=50 display_range=30", 50, {50}),
    ],
)
def test_random_refills_cover_their_range_and_keep_to_their_side_of_a_lot(terms, lot, sizes):
    script = Script()
    script.play(f"order A buy 1000000 10.00 {terms}; security round_lot={lot}")
    order, shown = script.exchange.books[SYMBOL].live_orders()[0], set()
    for number in range(40):
        script.play(f"order {number} sell {order.shown.qty} 10.00")
        shown.add(order.shown.qty)
    assert shown == sizes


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
        answers = reports(script.send(request))
        assert {(one.status, one.request) for one in answers} == {("canceled", "cancel_all")}
        return [one.id for one in answers]

    assert canceled(m.CancelAll("M", "A", "2")) == ["1"]
    assert canceled(m.CancelAll("M", session="1")) == ["0", "2"]
    assert canceled(m.CancelAll("M")) == ["3"]


def test_reports_echo_the_latest_request():
    def echo(steps):
        last = reports(script.play(steps))[-1]
        return last.request, last.request_id, last.session, last.account, last.capacity

    script, first = Script(), "request_id=r1 session=s1 account=a1 capacity=c1"
    assert echo(f"order A buy 200 10.00 {first}") == ("order", "r1", "s1", "a1", "c1")
    assert echo("replace A qty=300") == ("replace", "r1", "s1", "a1", "c1")
    second = first.replace("1", "2")
    assert echo(f"replace A qty=250 {second}") == ("replace", "r2", "s2", "a2", "c2")
    assert echo("replace A qty=-1 request_id=r3") == ("replace", "r3", "s2", "a2", "c2")
    assert echo("order B sell 100 10.00") == (None, "r2", "s2", "a2", "c2")
    assert echo(f"cancel A {first}") == ("cancel", "r1", "s1", "a1", "c1")
    assert reports(script.play("cancel A"))[0].order_id == 1


def test_a_report_has_the_limit_in_force_and_a_new_price_apart():
    script = Script()
    *_, slid = reports(script.play(f"{QUOTE} order A buy 100 10.20"))
    assert (slid.price, slid.limit) == (10_090_000, 10_200_000)
    script.play("order D sell 200 10.10 d_limit; signal sell")
    [smaller] = reports(script.play("replace D qty=100"))
    assert (smaller.price, smaller.limit, smaller.qty) == (10_110_000, 10_110_000, 100)


@pytest.mark.parametrize(
    ("steps", "flags"),
    [
        ("order S sell 100 10.05; order B buy 100 10.05", set()),
        ("order S sell 100 10.05; order B buy 99 10.05", {"odd_lot"}),
        ("order S sell 100 10.10; order B buy 100 10.10 iso tif=ioc", {"iso"}),
        ("order B buy 100 10.00; order S sell 100 10.00 iso tif=ioc", {"iso"}),
        (
            "order S sell 100 10.11; order B buy 100 10.11 iso tif=ioc",
            {"iso", "trade_through_exempt"},
        ),
        (
            "order S sell 100 10.05; quote 10.06 10.10; order B buy 100 10.05",
            {"trade_through_exempt"},
        ),
        ("signal buy for=9; order S sell 100 10.05; order B buy 100 10.05", {"unstable_bid"}),
        ("signal sell for=9; order S sell 100 10.05; order B buy 100 10.05", {"unstable_ask"}),
        ("order S sell 100 midpoint_peg; order B buy 100 midpoint_peg retail tif=ioc", {"retail"}),
        (
            "order S sell 100 10.05 tif=sys; at 16:00:00; order B buy 100 10.05 tif=sys",
            {"extended_hours"},
        ),
    ],
)
def test_a_fills_flags(steps, flags):
    taker, _ = [one.execution for one in reports(Script().play(QUOTE + steps)) if one.execution]
    fields = zip(taker.FIELDS, taker.values(), strict=True)
    assert {name for name, value in fields if value is True} == flags


def test_displayed_levels_are_published_best_first_and_the_last_says_so():
    script = Script()
    script.play(f"{QUOTE} order S sell 100 10.06; order T sell 100 10.05")
    bodies = script.play("order B buy 300 10.06")
    assert [body for body in bodies if not isinstance(body, m.OrderReport)] == [
        m.LevelChange(SYMBOL, m.Side.BUY, 10_060_000, 100, False),
        m.LevelChange(SYMBOL, m.Side.SELL, 10_050_000, 0, False),
        m.LevelChange(SYMBOL, m.Side.SELL, 10_060_000, 0, True),
        m.QuoteChange(SYMBOL, 10_060_000, 100, None, None),
    ]


def test_a_state_is_reported_when_it_changes():
    script = Script()
    for state in (m.State.HALTED, m.State.SSR_ON, m.State.TRADING, m.State.SSR_OFF):
        assert script.play(f"status {state}") == [m.StateChange(SYMBOL, state)]
        assert script.play(f"status {state}") == []


@pytest.mark.parametrize(
    "step",
    [
        *("quote 0.00001 10.00", "quote 10.00 1000000001", "trade 100 0", "trade 100 1000000001"),
        *("status regular", "bands -1 10.00", "bands 9.00 0.00001", "signal short"),
        *("security round_lot=0", "security round_lot=10000001"),
        *("security tick_group=4", "security tick_group=-1"),
    ],
)
def test_market_data_that_makes_no_sense_is_refused(step):
    assert Script().play(QUOTE + step) == [m.Refusal(SYMBOL, "bad_value")]


@pytest.mark.parametrize(
    "step",
    [
        *("quote 0.0001 1000000000", "trade 100 0.0001", "trade 100 1000000000", "bands 0 0"),
        *("security round_lot=1", "security round_lot=10000000"),
    ],
)
def test_market_data_at_its_bounds_is_taken(step):
    assert Script().play(QUOTE + step) == []


def test_ids_are_unique_across_shards():
    script = Script(shards=3)
    script.exchange = Exchange(script.settings, 1)
    script.play("order S sell 200 10.00; order A buy 100 10.00; order B buy 100 10.00")
    found = reports(report.body for report in script.reports)
    assert [one.order_id for one in found if one.status == "accepted"] == [2, 5, 8]
    assert [one.execution.trade_id for one in found if one.execution] == [2, 2, 5, 5]
    assert [(one.shard, one.index) for one in script.reports[:2]] == [(1, 0), (1, 1)]


def test_the_docs_list_every_reason():
    page = (Path(__file__).parents[3] / "docs" / "reasons.md").read_text()
    listed = re.findall(r"^\| `(\w+)` \| (.+?) \| (.+?) \|$", page, re.M)
    assert listed == [(reason.code, reason.rule, reason.meaning) for reason in reasons.ALL]
