"""`run --takers`, and the study that stands on it."""

import os
import subprocess
from pathlib import Path

import pytest

from pegboard.simulate.takers import Takers
from pegboard_core.model.messages import NewOrder, Print, Quote, Side, Tif
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import SECOND, parse_time
from support.commands import COMMAND, export
from support.runs import run, saved
from support.small_days import DATE

STUDY = Path(__file__).parents[2] / "examples/peg-study/run.sh"
KINDS = {
    "Midpoint Peg": "midpoint_peg",
    "Discretionary Peg": "discretionary_peg",
    "D-Limit": "d_limit",
}


def market(folder, *steps):
    """Each step is `TIME quote BID ASK`, `TIME trade QTY PRICE VENUE`, or an order's."""
    lines = ["time,event,symbol,venue,bid,ask,qty,price,conditions,id,side,type"]
    for step in steps:
        time, event, *rest = step.split()
        if event == "quote":
            row = "quote,XYZ,XNYS,{},{},,,,,,".format(*rest)
        elif event == "trade":
            row = "trade,XYZ,{2},,,{0},{1},{3},,,".format(*rest, "")
        else:
            price, kind = ("", rest[1]) if "peg" in rest[1] else (rest[1], "")
            row = f"order,XYZ,,,,{rest[0]},{price},,mine,{event},{kind}"
        lines.append(f"2024-03-05T{time},{row}")
    return saved(folder, "\n".join(lines))


def tape(done):
    return [e for e in done.events if isinstance(e, NewOrder) and e.member == "TAPE"]


def test_whose_prints_are_sent(tmp_path):
    path = market(
        tmp_path,
        "10:00:00 quote 10.00 10.10",
        "10:00:01 buy 500 10.00",
        "10:00:02 trade 7 10.00 IEXG",
        "10:00:03 trade 200 10.00 XNYS",
    )
    for takers, shares in (("none", []), ("iex", [7]), ("all", [7, 200])):
        done = run(path, "--takers", takers)
        assert [fill.qty for fill in done.fills] == shares
        assert all((o.side, o.tif) == (Side.SELL, Tif.IOC) for o in tape(done))
        assert done.log[0].event.takers == takers
        assert ("--takers iex or --takers all" in done.said) == (takers == "none")


@pytest.mark.parametrize(
    ("security", "expected"),
    [
        ("0.005,", [("limit", 10_015_000), ("midpoint_peg", 10_005_000)]),
        ("0.002,", [("limit", 10_010_000), ("midpoint_peg", 10_000_000)]),
        ("0.005,1", [("midpoint_peg", 10_050_000), ("midpoint_peg", 10_000_000)]),
    ],
)
def test_a_taker_has_its_symbols_tick(security, expected, tmp_path):
    rows = f"time,event,symbol,mpv,tick_group\n2024-03-05T09:00,security,XYZ,{security}\n"
    trades = ["10:00:01 trade 100 10.015 IEXG", "10:00:02 trade 100 10.0075 IEXG"]
    path = market(tmp_path, "10:00:00 quote 10.00 10.015", *trades)
    done = run(path, saved(tmp_path, rows, "ticks.csv"), "--takers", "iex")
    assert [(order.type, order.price) for order in tape(done)] == expected


def test_the_side_comes_from_the_quote_or_else_the_last_tick(tmp_path):
    prices = ["10.05", "10.10", "10.05", "10.05", "10.02", "10.05", "10.06"]
    trades = [f"10:00:0{n} trade 100 {price} IEXG" for n, price in enumerate(prices, 1)]
    done = run(market(tmp_path, "10:00:00 quote 10.00 10.10", *trades), "--takers", "iex")
    assert " ".join(order.side for order in tape(done)) == "buy sell sell sell buy buy"
    assert "left out 1 whose side nothing shows" in done.said


@pytest.mark.parametrize("bump", ["350us", "0", "2s"])
def test_a_taker_reaches_the_book_at_its_prints_time_ahead_of_that_times_quotes(bump, tmp_path):
    path = market(
        tmp_path,
        "10:00:00 quote 10.00 10.10",
        "10:00:01 buy 100 midpoint_peg",
        "10:00:04.9999 quote 10.02 10.10",
        "10:00:05 quote 9.90 10.00",
        "10:00:05 trade 100 10.02 IEXG",
    )
    done = run(path, "--takers", "iex", "--speed-bump", bump)
    *_, before, taker, after, trade, _ = done.log
    assert (type(before.event), taker.event.member, type(after.event)) == (Quote, "TAPE", Quote)
    assert before.time + 100_000 == taker.time == after.time == trade.time
    assert [(fill.price, fill.taker, fill.time) for fill in done.fills] == [
        (10_060_000, "sell", trade.time)
    ]


def test_a_print_at_a_half_penny_midpoint_takes_there_and_not_at_the_quote(tmp_path):
    def fills(resting):
        path = market(
            tmp_path,
            "10:00:00 quote 10.00 10.01",
            f"10:00:01 sell 100 {resting}",
            "10:00:02 trade 100 10.00 XNYS",
            "10:00:03 trade 100 10.005 IEXG",
        )
        return [fill.price for fill in run(path, "--takers", "iex").fills]

    assert fills("midpoint_peg") == [10_005_000]
    assert fills("10.01") == []


def test_prints_that_are_not_sent_are_counted(tmp_path):
    path = market(
        tmp_path,
        "07:00:00 quote 10.00 10.10",
        "07:00:01 trade 100 10.00 ARCX",
        "09:30:01 trade 100 10.00 ARCX Q",
    )
    done = run(path, "--takers", "all")
    assert not tape(done)
    assert "1 outside the exchange's hours, 1 that only repeat an official price" in done.said


def test_the_last_sale_that_is_carried_into_a_part_of_the_day_takes_nothing(tmp_path):
    path = market(
        tmp_path,
        "10:00:00 quote 10.00 10.10",
        "10:00:01 trade 100 10.00 IEXG",
        "11:00:01 trade 300 10.10 IEXG",
    )
    done = run(path, "--takers", "iex", "--from", "11:00")
    assert [(order.side, order.qty) for order in tape(done)] == [(Side.BUY, 300)]


def test_a_live_days_takers_are_merged_too_and_sent_a_speed_bump_early():
    settings, now = load_settings().for_log(DATE), parse_time("10:00:00", DATE)
    settings.takers = "iex"
    quote, trade = Quote("XYZ", "XNYS", 100_000, 1, 200_000, 1), Print("XYZ", 100_000, 70, "IEXG")
    rows = [(quote, now - SECOND), (trade, now), (trade, now)]
    arrivals = [Arrival(event, time, time, "rows", 0) for event, time in rows]
    first, taker, *rest = Takers(settings).added_to(arrivals)
    assert [first, *rest] == arrivals
    assert (taker.event.side, taker.event.qty) == (Side.SELL, 140)
    assert taker.time == now - settings.speed_bump


def study(data, folder, *options):
    files = [data / f"taq/XXX_2018-01-02_{kind}.csv.gz" for kind in ("quotes", "trades")]
    path = os.pathsep.join([str(Path(COMMAND).parent), os.environ["PATH"]])
    done = subprocess.run(
        [STUDY, *files, folder, *options],
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        timeout=1800,
    )
    assert done.returncode == 0, done.stderr
    assert "rejected" not in done.stderr
    return done.stdout


def test_the_study_fills_each_of_its_three_order_types(data, tmp_path):
    said = study(data, tmp_path, "--until", "10:30")
    for kind in KINDS.values():
        fills = export(tmp_path / kind, "fills")
        types = {f["buy_type"] if f["buy_member"] == "ME" else f["sell_type"] for f in fills}
        assert types == {kind}
        assert f"\n{kind} " in said


@pytest.mark.soak
def test_the_manual_has_the_studys_figures(data, tmp_path):
    manual = (STUDY.parents[2] / "docs/your-own-data.md").read_text()
    rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in manual.splitlines()]
    rows = [row for row in rows if row and row[0] in KINDS]
    folders = {row[1]: tmp_path / f"study{row[1].replace(' ', '')}" for row in rows}
    said = {options: study(data, folder, *options.split()) for options, folder in folders.items()}
    assert len(rows) == 5
    for name, options, *figures in rows:
        label = [KINDS[name], str(folders[options] / KINDS[name])]
        lines = map(str.split, said[options].splitlines())
        found = next(line for line in lines if line[:2] == label)
        assert [found[place] for place in (3, 4, 6, 9, 11)] == figures

    def pegs_fills(options):
        fills = export(folders[options] / "discretionary_peg", "fills")
        return [(fill["time"], fill["price"], fill["qty"]) for fill in fills]

    assert pegs_fills("") == pegs_fills("--signal off")
    assert f"Peg's {len(pegs_fills(''))} fills are the same" in manual
