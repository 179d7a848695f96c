"""Sweeps, makers and merged takers, case by case. The cases are model-labelled."""

import json
from collections import Counter
from pathlib import Path

import pytest

import pegboard
from pegboard_core.model.messages import NewOrder
from pegboard_core.model.prices import format_price
from pegboard_core.store import open_day
from support.runs import run, saved

FAULTS = Path(__file__).parents[1] / "formats/faults"


def market(folder, *steps):
    """`quote VENUE BID SIZE ASK SIZE`, `trade VENUE QTY PRICE`, `buy ID QTY PRICE` or any event,
    and then `field=value`. They are a second apart, but one that starts with + has the last time.
    """
    places = {
        "quote": ("venue", "bid", "bid_size", "ask", "ask_size"),
        "trade": ("venue", "qty", "price"),
        "order": ("id", "qty", "price"),
    }
    rows, second = [], 0
    for step in steps:
        second += not step.startswith("+")
        event, *words = step.lstrip("+").split()
        row = {"time": f"2024-03-05T10:00:{second:02}", "symbol": "XYZ", "event": event}
        if event in ("buy", "sell"):
            row |= {"event": "order", "side": event, "member": "ME"}
        plain = [word for word in words if "=" not in word]
        row |= zip(places.get(row["event"], ()), plain, strict=False)
        row |= [word.split("=") for word in words if "=" in word]
        rows.append(json.dumps(row))
    return saved(folder, "\n".join(rows), "rows.jsonl")


def mine(done):
    """Each of ME's orders' shares at each price, by who was on the other side."""
    shares = Counter()
    for fill in done.fills:
        sides = (fill.buy_member, fill.buy_id), (fill.sell_member, fill.sell_id)
        for (member, id), (other, _) in (sides, sides[::-1]):
            if member == "ME":
                shares[id, format_price(fill.price), other] += fill.qty
    return "; ".join(f"{id} {qty} {price} {other}" for (id, price, other), qty in shares.items())


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("traded_through.csv --takers iex", "A 100 10.00 TAPE"),
        ("traded_through.csv --sweeps", "A 100 10.00 TAPE"),
        ("traded_through.csv --takers iex --no-sweeps", ""),
        ("traded_through.csv", ""),
        ("no_liquidity.csv --makers iex", "A 100 10.02 BOOK"),
        ("min_qty_prints.csv --takers iex", "A 300 10.01 TAPE"),
    ],
)
def test_the_known_faults(command, expected):
    name, *options = command.split()
    assert mine(run(FAULTS / name, *options)) == expected


def test_a_sweep_is_an_iso_just_ahead_of_its_quote_and_names_its_row():
    done = run(FAULTS / "traded_through.csv", "--takers", "iex")
    sweep, quote = done.log[3:5]
    assert (sweep.event.member, sweep.event.iso, quote.event.ask) == ("TAPE", True, 9_520_000)
    assert (sweep.time, sweep.position) == (quote.time, quote.position)
    assert "--sweeps: 1 order of TAPE took 100 shares" in done.said


AWAY = "quote XNYS 10.00 100 10.05 100"
FALLS = "quote XNYS 9.90 100 9.98 100"
IEX = "quote IEXG 10.00 500 10.05 500"
TAKE = "buy T 2000 10.05 tif=ioc"

# fmt: off
CASES = {
    "a lock is enough": (
        "--sweeps", [AWAY, "buy A 300 10.01", "buy B 100 10.00", "quote ARCX 9.99 100 10.01 100"],
        "A 300 10.01 TAPE"),
    "every level that is passed, and hidden orders ahead first": (
        "--sweeps",
        [AWAY, "buy A 100 10.00", "buy B 100 9.99", "buy C 100 9.97",
         "buy H 250 10.02 flags=hidden", "buy BEHIND 100 9.99 flags=hidden", FALLS],
        "H 250 10.02 TAPE; A 100 10.00 TAPE; B 100 9.99 TAPE"),
    "a reserve goes whole": (
        "--sweeps", [AWAY, "buy A 700 10.00 max_floor=100", FALLS], "A 700 10.00 TAPE"),
    "a hidden order or an odd lot is not protected": (
        "--sweeps", [AWAY, "buy H 500 10.01 flags=hidden", "buy O 60 10.00", FALLS], ""),
    "odd lots that make a round lot are": (
        "--sweeps", [AWAY, "sell A 60 10.03", "sell B 60 10.04", "quote XNYS 10.04 100 10.06 100"],
        "A 60 10.03 TAPE; B 60 10.04 TAPE"),
    "a print at the price passes nothing": (
        "--sweeps", [AWAY, "buy A 300 10.01", "trade XNYS 100 10.01"], ""),
    "a print beyond it does": (
        "--sweeps", [AWAY, "buy A 300 10.01", "trade FINR 5 10.0099 conditions=I"],
        "A 300 10.01 TAPE"),
    "but not a late or an average price": (
        "--sweeps",
        [AWAY, "buy A 300 10.01", "trade FINR 100 9.50 conditions=Z",
         "trade FINR 100 9.50 conditions=B"], ""),
    "a print of IEX's trades its own shares once": (
        "--takers iex", [AWAY, "buy A 900 10.01", "trade IEXG 100 10.00"], "A 100 10.01 TAPE"),
    "even with no takers": (
        "--sweeps", [AWAY, "buy A 900 10.01", "trade IEXG 100 10.00"], "A 100 10.01 TAPE"),
    "a taker's shares count toward its print's sweep": (
        "--takers all",
        [AWAY, "buy A 100 10.01", "buy H 100 10.00 flags=hidden", "trade XNYS 100 10.00"],
        "A 100 10.01 TAPE"),
    "a quote that came in a halt sweeps at its end": (
        "--sweeps",
        [AWAY, "buy A 100 10.00", "status state=halted", FALLS, "status state=trading"],
        "A 100 10.00 TAPE"),
    "and so does one in the operator's": (
        "--sweeps", [AWAY, "buy A 100 10.00", "halt", FALLS, "resume"], "A 100 10.00 TAPE"),
    "nothing is swept below a band": (
        "--makers all", [AWAY, "buy A 100 10.00", "bands lower=10.01 upper=11.00", FALLS], ""),
    "an order that comes to IEX's quote gets that quote's shares, once": (
        "--sweeps", [AWAY, "quote IEXG 9.00 100 10.03 200", "buy A 900 10.03",
                     "quote IEXG 9.01 100 10.03 200"], "A 200 10.03 TAPE"),
    "with makers too": (
        "--makers iex", [AWAY, "quote IEXG 9.00 100 10.03 200", "buy A 900 10.03",
                         "quote IEXG 9.01 100 10.03 200"], "A 200 10.03 BOOK"),
    "a sweep goes round the makers": (
        "--makers iex", [AWAY, IEX, "buy A 100 10.00", FALLS], "A 100 10.00 TAPE"),
    "every venue's size at the best price": (
        "--makers all", [AWAY, IEX, "quote ARCX 9.00 100 10.06 900", TAKE], "T 600 10.05 BOOK"),
    "a quote with no size is a round lot": (
        "--makers all", ["quote XNYS bid=10.00 ask=10.05", TAKE], "T 100 10.05 BOOK"),
    "the queue is served first": (
        "--takers iex --makers iex", [IEX, "buy A 300 10.00", "trade IEXG 600 10.00"],
        "A 100 10.00 TAPE"),
    "new size joins the back, and leaves from it": (
        "--takers iex --makers iex",
        [IEX, "buy A 300 10.00", "quote IEXG 10.00 900 10.05 500", "quote IEXG 10.00 600 10.05 500",
         "trade IEXG 600 10.00"], "A 100 10.00 TAPE"),
    "a print's shares leave once": (
        "--takers iex --makers iex",
        [IEX, "buy A 300 10.00", "quote IEXG 10.00 300 10.05 500", "+trade IEXG 200 10.00",
         "trade IEXG 350 10.00"], "A 50 10.00 TAPE"),
    "another venue's quote does not put them back": (
        "--takers iex --makers all", [AWAY, IEX, "trade IEXG 200 10.05", AWAY, TAKE],
        "T 400 10.05 BOOK"),
    "their own venue's does, if it still shows them": (
        "--takers iex --makers iex", [IEX, "trade IEXG 200 10.05", "+" + IEX, TAKE],
        "T 500 10.05 BOOK"),
    "what a user took is not put back": (
        "--makers iex",
        [IEX, "buy A 500 10.05", IEX, "quote IEXG 10.00 500 10.05 700", TAKE],
        "A 500 10.05 BOOK; T 200 10.05 BOOK"),
    "nor removed twice": (
        "--makers iex", [IEX, "buy A 200 10.05", "quote IEXG 10.00 500 10.05 300", TAKE],
        "A 200 10.05 BOOK; T 300 10.05 BOOK"),
    "a better price for a moment does not move a user up": (
        "--takers iex --makers iex",
        [IEX, "buy A 300 10.00", "quote IEXG 10.01 100 10.05 500", IEX, "trade IEXG 600 10.00"],
        "A 100 10.00 TAPE"),
    "new size that would take is TAPE's": (
        "--makers iex",
        [AWAY, "buy H 100 type=midpoint_peg", "quote IEXG 9.00 100 10.02 300", TAKE],
        "H 100 10.025 TAPE; T 200 10.02 BOOK"),
    "with no sweeps it waits": (
        "--makers all --no-sweeps",
        [AWAY, "buy A 100 10.00", FALLS, "cancel id=A member=ME", TAKE], "T 100 9.98 BOOK"),
    "a quote from before the hours rests once they begin": (
        "--makers all", [AWAY + " time=2024-03-05T07:00", TAKE], "T 100 10.05 BOOK"),
    "and one from before --from": (
        "--makers all --from 10:00:02", [AWAY, TAKE], "T 100 10.05 BOOK"),
    "the makers are in the opening": (
        "--makers all",
        [AWAY + " time=2024-03-05T09:00", "buy A 100 10.10 time=2024-03-05T09:10", AWAY],
        "A 100 10.05 BOOK"),
    "they follow the record through a halt": (
        "--makers iex",
        [IEX, "status state=halted", "quote IEXG 10.00 500 10.05 200", "status state=trading",
         TAKE],
        "T 200 10.05 BOOK"),
    "prints of another price or time are other orders": (
        "--takers all",
        [AWAY, "buy A 900 type=midpoint_peg min_qty=300", "trade XNYS 200 10.00",
         "+trade ARCX 200 10.01", "trade XNYS 200 10.00"], ""),
    "those of several venues are one": (
        "--takers all",
        [AWAY, "buy A 900 type=midpoint_peg min_qty=300", "trade XNYS 200 10.00",
         "+trade XNYS 100 10.05", "+trade ARCX 200 10.00"], "A 400 10.025 TAPE"),
}
# fmt: on


@pytest.mark.parametrize("name", CASES)
def test_a_case(name, tmp_path):
    options, steps, expected = CASES[name]
    done = run(market(tmp_path, *steps), *options.split())
    assert mine(done) == expected
    assert "rejected" not in done.said


def test_no_order_is_above_the_days_largest(tmp_path):
    steps = [IEX, "buy A 200 10.01", "buy B 200 10.01", FALLS, "quote XNYS 10.00 100 10.05 100"]
    path = market(tmp_path, *steps, "trade IEXG 200 10.05", "+trade IEXG 200 10.05")
    limit = saved(tmp_path, "max_order_value = 2500", "day.toml")
    done = run(path, "--takers", "iex", "--makers", "iex", "--settings", limit)
    assert mine(done) == "A 200 10.01 TAPE; B 200 10.01 TAPE"
    assert sum(fill.qty for fill in done.fills if fill.sell_member == "BOOK") == 400
    assert "rejected" not in done.said


def test_what_the_makers_could_not_rest_is_said(tmp_path):
    path = market(tmp_path, "quote XNYS 10.001 100 10.05 100", "buy A 100 type=market tif=ioc")
    said = run(path, "--makers", "all").said
    assert "as 1 order of BOOK; left out 1 price as off_mpv" in said
    assert "yours: 1 order, 1 fill for 100 shares" in said
    assert "--makers all takes every venue's" in run(path, "--makers", "iex").said
    assert "--makers iex or --makers all rests" in run(path).said


def test_a_recorded_book_is_the_queue(tmp_path):
    """LOBSTER's bid is ahead of A and behind B. The sweep reaches A only once that has gone."""
    book = saved(
        tmp_path,
        "36001.5,1,7,400,100000,1\n36010.0,3,7,400,100000,1\n",
        "XYZ_2024-03-05_34200000_57600000_message_1.csv",
    )
    rows = market(tmp_path, AWAY, "buy A 100 10.00", "buy B 100 10.01", IEX, FALLS)
    done = run(rows, book, "--makers", "all")
    assert mine(done) == "B 100 10.01 TAPE; A 100 10.00 TAPE" and len(done.fills) == 2
    assert done.fills[1].time - done.fills[0].time > 5_000_000_000
    makers = [r for r in done.log if getattr(r.event, "member", "") == "BOOK"]
    assert [type(r.event).__name__ for r in makers] == ["NewOrder"] * 2 + ["Cancel"] * 2
    assert "gave way to the recorded orders in 1 symbol" in done.said


def test_the_options_add_nothing_to_a_real_order_by_order_day(data):
    (path,) = (data / "databento").glob("*mbo.csv*")
    plain, reacting = run(path), run(path, "--takers", "all", "--makers", "all")
    assert reacting.events == plain.events
    assert any(isinstance(event, NewOrder) for event in plain.events) and plain.fills


@pytest.mark.parametrize(
    ("options", "logged"),
    [
        ({}, ("none", "none", False)),
        ({"makers": "all"}, ("none", "all", True)),
        ({"takers": "iex", "sweeps": False}, ("iex", "none", False)),
    ],
)
def test_the_log_says_how_its_day_was_made(options, logged, tmp_path):
    pegboard.run(FAULTS / "no_liquidity.csv", tmp_path, **options)
    settings = open_day(str(tmp_path)).settings()
    assert (settings.takers, settings.makers, settings.sweeps) == logged


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"makers": "some"}, "makers: 'some' is not one of"),
        ({"sweeps": "no"}, "sweeps: 'no' is not"),
    ],
)
def test_a_wrong_choice_is_refused(options, problem):
    with pytest.raises(pegboard.InputError, match=problem):
        pegboard.run(FAULTS / "no_liquidity.csv", **options)
