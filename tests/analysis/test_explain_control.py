"""What `explain` and `book` say of the operator, the collar, risk limits and ticks."""

from datetime import date

import pytest

from pegboard.runs.days import match_day
from pegboard_core.model.messages import End, NewOrder, Side
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import parse_time
from pegboard_core.store import open_day
from support.small_days import call, event, make_day, order, quote, rows_of

MARKET = [quote("10.00", "20.00"), event("trade", price="10.03", qty=100)]
X = order("X", "buy", 100, "10.01", member="ANN")
COLLAR = "The collar is $9.03 to $11.03, around the last sale of $10.03."


@pytest.fixture
def steps(tmp_path):
    def steps(*rows, id="X", **settings):
        if not (tmp_path / "day").exists():
            make_day(tmp_path / "day", rows, **settings)
        told = rows_of("explain", tmp_path / "day", id)
        return [(step["reason"], step["text"]) for step in told]

    return steps


def test_each_halt_is_named_and_neither_lifts_the_other(steps):
    sip = [event("status", state=state) for state in ("halted", "trading")]
    halt, resume = event("halt"), event("resume")
    assert [
        text for _, text in steps(X, halt, *sip, sip[0], resume, sip[1], halt, resume)[2:6]
    ] == [
        "The operator halts the symbol: nothing trades until that is lifted.",
        "The symbol is halted: nothing trades until it resumes.",
        "The SIP's halt ends, but the operator's goes on.",
        "The symbol is halted: nothing trades until it resumes.",
    ]
    assert steps()[-1] == ("operator_resumed", "The operator lifts its halt, and trading resumes.")


def test_the_sips_halt_outlasts_the_operators(steps):
    told = steps(X, event("halt"), event("status", state="halted"), event("resume"))
    assert told[-1][1] == "The operator lifts its halt, but the SIP's goes on."


def test_a_suspension(steps):
    told = steps(X, event("suspend", member="ANN"), X | {"id": "Y"}, shards=2)
    why = "the operator has suspended the member (suspended)."
    assert told[-1] == ("suspended", f"It is canceled with 100 unfilled: {why}")
    assert steps(id="Y")[0][1].endswith(f"It is rejected: {why}")


@pytest.mark.parametrize(
    ("closing", "why"),
    [("12:00:00", "the operator closed the day"), ("16:30:00", "its time in force ran out")],
)
def test_the_close_is_named_only_for_what_it_canceled(tmp_path, steps, closing, why):
    events = {"10:00:00": NewOrder("XYZ", "X", Side.BUY, 100, 10**7), closing: End("closed")}
    day = date(2024, 3, 5)
    timed = [(parse_time(time, day), one) for time, one in events.items()]
    arrivals = [Arrival(one, time, time, "rows", 1) for time, one in timed]
    match_day(arrivals, open_day(str(tmp_path / "day")), load_settings(), day, False)
    assert steps()[-1] == ("expired", f"It is canceled with 100 unfilled: {why} (expired).")


def test_a_bust_is_told_to_its_own_orders_alone(steps):
    def trade(name, symbol):
        return [order(f"{name}{side}", side, 100, "10.01", symbol=symbol) for side in sides]

    sides = ("buy", "sell")
    rows = [*trade("A", "ABC"), *trade("X", "XYZ"), *trade("Y", "XYZ"), event("bust", trade_id=2)]
    reason, text = steps(*rows, id="Xbuy")[-1]
    assert reason == "operator"
    assert text.startswith("The operator busts trade 2, its fill of 100 at $10.01.")
    assert steps(id="Xsell")[-1] == (reason, text)
    assert all("busts" not in steps(id=id)[-1][1] for id in ("Abuy", "Ybuy"))


@pytest.mark.parametrize("flags", [None, "hidden"])
def test_an_order_rests_at_the_collar_and_one_beyond_it_is_not_reached(steps, flags):
    rows = [*MARKET, order("S", "sell", 100, "12.00"), X | {"price": "13.00", "flags": flags}]
    reason, text = steps(*rows, collar=True)[1]
    assert reason == "collar" and "booked at $11.03" in text and text.endswith(COLLAR)
    missed = f"Order X (ANN) may not go as far as $12.00. {COLLAR}"
    assert steps(id="S")[-1] == ("collar", missed)


def test_a_market_order_stops_at_the_collar(steps):
    rows = [*MARKET, order("S", "sell", 100, "12.00"), X | {"price": None, "type": "market"}]
    assert steps(*rows, collar=True)[1] == (
        "collar",
        f"No shares rest within its reach of $11.03, the end of the collar. {COLLAR}",
    )


@pytest.mark.parametrize(
    ("limit", "figures"),
    [
        ({"max_order_qty": 1000}, "(risk_order_qty). The limit is 1,000 shares."),
        (
            {"max_order_value": 30000},
            "(risk_order_value). This one is worth $40000.00, at $20.00 a share, and the limit is"
            " $30000.00.",
        ),
        (
            {"max_open_value": 40500},
            "(risk_open_value). The member's live orders here are worth $1001.00. This one is worth"
            " $40000.00, at $20.00 a share, and the limit is $40500.00.",
        ),
    ],
)
def test_a_risk_limit_is_given_with_its_figures(steps, limit, figures):
    rows = [*MARKET, X | {"id": "W"}, X | {"qty": 2000, "price": None, "type": "midpoint_peg"}]
    rows.append(event("replace", id="W", member="ANN", qty=5000))
    assert steps(*rows, risk_limits={"ANN": limit})[0][1].endswith(figures)
    assert "The limit is" in steps(id="W")[-1][1]


def test_the_limit_on_special_orders_is_named(steps):
    peg = X | {"price": None, "type": "midpoint_peg"}
    told = steps(*MARKET, peg | {"id": "W"}, peg, max_special_orders=1)
    assert told[0][1].endswith("(too_many_orders). The limit, max_special_orders, is 1.")


def test_the_tick_is_named(steps):
    half = event("security", mpv="0.005")
    peg = order("P", "buy", 100, type="primary_peg")
    told = steps(X | {"price": "10.005"}, *MARKET, peg, half, half, X | {"price": "10.001"})
    assert [text.rpartition("At that price ")[2] for _, text in told] == [
        "the MPV is $0.01.",
        "the MPV is $0.005.",
    ]
    assert [text for _, text in steps(id="P")[2:]] == [
        "The MPV from $1.00 up becomes $0.005.",
        "It is repriced to $9.995: one MPV behind the NBB.",
    ]


def test_the_books_title(tmp_path):
    day = make_day(tmp_path / "day", [*MARKET, event("halt")], collar=True)
    title = call("book", day).stdout.splitlines()[0]
    assert title.endswith("NBBO 10.00 x 20.00; halted by the operator; collar 9.03 to 11.03")
