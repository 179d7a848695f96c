import random

import pytest

from pegboard.analysis.explain.order import find_order, first_unreplayed, narrate
from pegboard.analysis.explain.story import Story
from pegboard_core.model.messages import OrderReport
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.exchange import Exchange
from support.commands import pegboard
from support.small_days import (
    call,
    colliding,
    copy_of,
    event,
    make_day,
    order,
    quote,
    rewrite,
    rows_of,
)

MARKET = quote("10.00", "10.10")


def told(day, id, *args):
    steps = rows_of("explain", day, id, *args)
    return [(f"{step['nbb']} x {step['nbo']}", step["text"], step["rule"]) for step in steps]


def test_example_1_of_2022_04(tmp_path):
    rows = [
        quote("10.10", "10.20"),
        order("A", "buy", 100, "10.09"),
        order("B", "sell", 100, "10.21"),
        order("C", "buy", 300, "10.30", flags="hidden", min_qty=300),
        quote("10.10", "10.21"),
        order("D", "sell", 100, "10.20"),
    ]
    day = make_day(tmp_path / "day", rows)
    behind = "one MPV less aggressive than IEX's own displayed offer of"
    assert told(day, "C") == [
        (
            "10.10 x 10.20",
            "Order C arrives: a hidden limit order to buy 300 with a limit of $10.30"
            " (day; minimum quantity 300, composite). It is accepted.",
            "11.190(a)(1)",
        ),
        (
            "10.10 x 10.20",
            "It is booked at $10.20, with 300 hidden: that is the NBO, the contra-side protected"
            " quotation.",
            "11.190(h)(2)",
        ),
        ("10.10 x 10.21", f"It remains at $10.20: {behind} $10.21.", "11.190(h)(2)"),
        (  # The filing passes over this: B is now within its reach, and too small.
            "10.10 x 10.21",
            "Order C trades nothing: it reaches 100 shares, in order B, and its minimum quantity"
            " is 300.",
            "11.190(b)(11)",
        ),
        (
            "10.10 x 10.21",
            "Order C and order D do not match, because order D does not satisfy the minimum"
            " quantity of order C, 300 shares.",
            "11.190(b)(11)",
        ),
        ("10.10 x 10.20", f"It is repriced to $10.19: {behind} $10.20.", "11.190(h)(2)"),
    ]
    assert told(day, "A")[1][1].endswith("That price is IEX's protected best bid.")
    assert "order D does not satisfy the minimum" in told(day, "D")[1][1]
    assert told(day, "D")[2][1].endswith("IEX's protected best offer, and the NBO.")
    lines = pegboard("explain", day, "C").stdout.splitlines()
    assert lines[8].startswith("10:00:05.000000000  10.10 x 10.20  It is repriced to $10.19")
    assert lines[8].endswith("[11.190(h)(2)]") and "still open" in lines[-1]


def test_example_2_of_2022_04(tmp_path):
    rows = [
        MARKET,
        order("A", "sell", 10_000, "10.08", flags="hidden", min_qty=3000),
        order("B", "buy", 2000, "10.11", flags="hidden", min_qty=500),
    ]
    day = make_day(tmp_path / "day", rows)
    cause = "because order B does not satisfy the minimum quantity of order A, 3,000 shares."
    crossed = "IEX's book, hidden orders included, is crossed at $10.10 x $10.08."
    assert [text for _, text, _ in told(day, "A")[1:]] == [
        "It is booked at $10.08, with 10,000 hidden: that is its limit.",
        f"Order A and order B do not match, {cause}",
        crossed,
    ]
    assert [text for _, text, _ in told(day, "B")[1:]] == [
        f"Order B and order A do not match, {cause}",
        "It is booked at $10.10, with 2,000 hidden: that is the NBO, the contra-side protected"
        " quotation.",
        crossed,
    ]


X_HIDDEN = order("X", "buy", 100, "10.05", flags="hidden")
SELLER = order("S", "sell", 100, "10.00", tif="ioc")
SIGNAL = event("signal", side="buy", until="11:00:00")
# Rows in which X does not trade, then the reason's code and some of its words.
MISSES = {
    "locked": (
        [order("X", "buy", 100, type="market_peg"), quote("10.00", "10.00"), SELLER],
        *("locked", "order X cannot trade in a locked market"),
    ),
    "signal": (
        [order("X", "buy", 100, type="discretionary_peg"), SIGNAL, SELLER | {"price": "10.03"}],
        *("unstable", "so order X has no discretion"),
    ),
    "signal moved its limit": (
        [
            *(order("X", "buy", 100, "10.00", type="d_limit"), order("A", "buy", 100, "10.00")),
            *(SIGNAL, SELLER),
        ],
        *("unstable", "a signal moved it to $9.99"),
    ),
    "its Post Only test": (
        [order("A", "sell", 100, "10.05"), order("X", "buy", 100, "10.05", flags="post_only")],
        *("fee_test", "order X fails the Post Only test"),
    ),
    "another's Post Only test": (
        [order("X", "sell", 100, "10.05"), order("A", "buy", 100, "10.05", flags="post_only")],
        *("fee_test", "order A fails the Post Only test"),
    ),
    "no Trade Now": (
        [
            order("X", "buy", 100, type="midpoint_peg"),
            order("A", "sell", 100, "10.05", flags="post_only"),
        ],
        *("no_trade_now", "order X lacks Trade Now"),
    ),
    "displayed first": (
        [X_HIDDEN, order("A", "buy", 100, "10.05", member="ANN"), SELLER],
        *("priority", "order A (ANN), which is displayed"),
    ),
    "earlier": (
        [X_HIDDEN | {"id": "A"}, X_HIDDEN, SELLER],
        *("priority", "order A, which is earlier in time"),
    ),
    "resting before discretion": (
        [order("X", "buy", 100, type="discretionary_peg"), X_HIDDEN | {"id": "A"}, SELLER],
        *("priority", "order A, which rests at a better price, $10.05"),
    ),
    "another's fok": (
        [X_HIDDEN, SELLER | {"qty": 200, "tif": "fok"}],
        *("not_whole", "it reaches 100 shares, in order X, and a fok's whole size is 200"),
    ),
    "self-trade prevention cancels the other": (
        [row | {"stp": "cancel_newest", "member": "ANN"} for row in (X_HIDDEN, SELLER)],
        *("self_trade", "they are in one group"),
    ),
    "retail only": (
        [order("X", "buy", 100, type="retail_liquidity"), SELLER],
        *("retail_only", "order X trades only with retail orders"),
    ),
    "a rival meets a minimum": (
        [
            *(order("S", "sell", 500, "10.04", flags="hidden", min_qty=500), X_HIDDEN),
            order("A", "buy", 500, "10.05"),
        ],
        *("minimum", "did not take those shares: order X does not satisfy the minimum"),
    ),
    "the away quote": (
        [order("S", "sell", 100, "10.11"), order("X", "buy", 100, "10.20", tif="ioc")],
        *("out_of_reach", "$10.10, the away quote"),
    ),
    "the tape": (
        [X_HIDDEN, event("trade", price="10.04", qty=300, venue="XNYS")],
        *(None, "The tape shows 300 at $10.04 on XNYS"),
    ),
}


@pytest.mark.parametrize("name", MISSES)
def test_why_it_did_not_trade(tmp_path, name):
    rows, reason, words = MISSES[name]
    steps = rows_of("explain", make_day(tmp_path / "day", [MARKET, *rows]), "X")
    assert [step["reason"] for step in steps if words in step["text"]][:1] == [reason], steps
    assert "filled" not in [step["kind"] for step in steps]


def test_a_whole_life_among_other_symbols(tmp_path):
    rows = [
        MARKET | {"time": "09:00:00"},
        order("X", "buy", 500, "10.02", max_floor=100, time="09:00:01"),
        order("X", "buy", 0, "10.02", symbol="ABC", member="ANN"),
        SELLER,
        event("replace", id="X", qty=400),
        event("replace", id="X", qty=50),
        quote("1.00", "1.10", symbol="ABC", time="16:30:00"),
    ]
    day = make_day(tmp_path / "day", rows)
    steps = rows_of("explain", day, "X", "--symbol", "XYZ", "--member", "")
    assert [(step["time"][11:19], step["kind"]) for step in steps] == [
        *[("09:00:01", "accepted"), ("09:30:00", "booked"), ("09:30:00", "booked")],
        *[("10:00:03", "filled"), ("10:00:03", "refilled"), ("10:00:04", "replaced")],
        *[("10:00:05", "cancel_rejected"), ("16:00:00", "canceled")],
    ]
    assert steps[3]["text"] == (
        "It buys 100 at $10.02 from order S, as the displayed maker, for a rebate of $0.04."
        " It has 400 left."
    )
    assert "rejected: an order is for 1 to" in told(day, "X", "--member", "ANN")[0][1]


def test_the_opening_passes_it_by(tmp_path):
    rows = [MARKET, X_HIDDEN | {"min_qty": 100}, X_HIDDEN | {"id": "A"}, X_HIDDEN | {"id": "B"}]
    rows = [row | {"time": "09:00"} for row in (*rows, order("S", "sell", 100, "10.05"))]
    day = make_day(tmp_path / "day", [*rows, event("clock")])
    opening = "The opening, at $10.05, leaves 100 unfilled:"
    assert told(day, "X")[1][1].startswith(f"{opening} orders with a minimum")
    assert told(day, "B")[1][1] == f"{opening} the orders ahead of it use up the other side."


def at_the_opening(tmp_path, rows, **settings):
    rows = [row | {"time": "09:00"} for row in rows]
    day = make_day(tmp_path / "day", [*rows, event("clock")], **settings)
    return [text for _, text, rule in told(day, "X") if rule == "11.231" and "The opening" in text]


@pytest.mark.parametrize(
    ("market", "why"),
    [
        (quote("10.00", None), "the away market lacks a side, and there is no last sale."),
        (quote("10.10", "10.00"), "the away market is crossed."),
        (
            quote("10.06", "10.10"),
            "no eligible buy and sell meet at or inside the away quotes. It takes part at its"
            " limit, $10.05.",
        ),
    ],
)
def test_the_opening_makes_no_trade(tmp_path, market, why):
    rows = [market, order("X", "buy", 100, "10.05"), order("S", "sell", 100, "10.05")]
    assert at_the_opening(tmp_path, rows) == [f"The opening makes no trade: {why}"]


def test_a_peg_misses_a_one_sided_opening(tmp_path):
    rows = [quote("10.00", None), event("trade", price="10.05", qty=100)]
    rows += [order("X", "buy", 100, type="midpoint_peg")]
    rows += [order("B", "buy", 100, "10.05"), order("S", "sell", 100, "10.05")]
    [text] = at_the_opening(tmp_path, rows)
    assert text.endswith("a peg takes no part while the away market lacks a side.")


def test_the_midpoint_constraint_keeps_an_order_out_of_the_opening(tmp_path):
    rows = [MARKET, order("X", "buy", 100, "10.09", flags="hidden", tif="sys")]
    rows += [order("B", "buy", 100, "10.07"), order("S", "sell", 200, "10.07")]
    assert at_the_opening(tmp_path, rows, rules="pre-2022-04") == [
        "The opening, at $10.07, leaves 100 unfilled: it takes part only at $10.05, the midpoint,"
        " by the Midpoint Price Constraint."
    ]


@pytest.mark.parametrize("tif", ["ioc", "day"])
def test_a_primary_peg_arrives_during_a_signal(tmp_path, tif):
    rows = [MARKET, order("S", "sell", 100, "10.00", flags="hidden")]
    rows += [event("signal", side="buy", until="10:01:00")]
    day = make_day(tmp_path / "day", [*rows, order("X", "buy", 100, type="primary_peg", tif=tif)])
    assert told(day, "X")[1][1:] == (
        "It does not reach the shares at $10.00: the signal marks the quote as unstable, so order X"
        " has no discretion.",
        "11.190(b)(8)",
    )


def test_a_long_run_is_folded(tmp_path):
    quotes = [quote(f"10.{n:02}", f"10.{n + 10}") for n in range(1, 41)]
    day = make_day(tmp_path / "day", [MARKET, order("X", "buy", 100, type="midpoint_peg"), *quotes])
    folded, whole = rows_of("explain", day, "X"), rows_of("explain", day, "X", "--all")
    assert sum(step["count"] for step in folded) == len(whole) == 42
    assert folded[6]["text"] == "... 35 more changes of price, between $10.10 and $10.44."
    assert folded[:6] + folded[7:] == whole[:6] + whole[-1:]


def test_an_id_that_is_not_one_order(tmp_path):
    rows = [X_HIDDEN | {"member": member} for member in ("ANN", "BOB")]
    rows += [rows[0] | {"symbol": "ABC"}, event("cancel", id="GHOST")]
    day = make_day(tmp_path / "day", rows, shards=3)
    assert "'ANN', 'BOB': choose one with --member" in call("explain", day, "X", status=2).stderr
    assert "with --symbol" in call("explain", day, "X", "--member", "ANN", status=2).stderr
    assert "only by 'ANN'" in call("explain", day, "X", "--member", "CY", status=2).stderr
    assert "no order" in call("explain", day, "GHOST", status=2).stderr
    assert call("explain", day, "X", "--member", "BOB").stdout.startswith("Order X of BOB in XYZ")


def test_it_tells_no_story_that_the_stored_reports_deny(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    rewrite(day, "sequenced", lambda log: log[3]["event"][1].update(qty=300))
    done = call("explain", day, "B0", status=1)
    assert "reports.avro: index" in done.stderr and not done.stdout


def trades_past(log):
    """By order: the inputs in which others traded at its resting price or worse, and it not."""
    exchange, past = Exchange(log[0].event), {}
    for record in log:
        before = prices_in(exchange)
        bodies = [at.body for at in exchange.apply(record.seq, record.time, record.event)]
        named = [body for body in bodies if isinstance(body, OrderReport)]
        # Only a new order's own walk is sure to come before every change of price.
        if not named or named[0].status != "accepted" or bodies[0] is not named[0]:
            continue
        taken = [b for b in named if b.execution and b.execution.liquidity == "removed"]
        involved = {(body.symbol, body.member, body.id) for body in named}
        for name, (sign, price) in before.items() & prices_in(exchange).items():
            prices = [b.execution.last_price for b in taken if b.symbol == name[0]]
            if name not in involved and any(sign * (price - one) >= 0 for one in prices):
                past.setdefault(name, set()).add(record.seq)
    return past


def prices_in(exchange):
    return {
        (symbol, one.order.terms.member, one.order.terms.id): (one.order.sign, one.price)
        for symbol, book in exchange.books.items()
        for side in (book.bids, book.asks)
        for one in resting(book, side)
        if one.price
    }


@pytest.mark.parametrize(
    "seeds", [range(64), pytest.param(range(64, 1500), marks=pytest.mark.soak)]
)
def test_every_trade_that_goes_past_an_order_is_explained(seeds):
    explained = 0
    for seed in seeds:
        log, reports = colliding(seed, 120)
        past = trades_past(log)
        for symbol, member, id in random.Random(seed).sample(sorted(past), min(len(past), 4)):
            found, story = find_order(reports, id, member, symbol), Story(fold=False)
            assert first_unreplayed(found, narrate(log, found, story)) is None
            missed = {step.seq for step in story.finish() if step.kind == "missed"}
            assert past[symbol, member, id] <= missed, (seed, id)
            explained += len(past[symbol, member, id])
    assert explained > 100
