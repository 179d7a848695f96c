"""Whatever sums trades leaves out those that were busted."""

import json
import re

import pytest

import pegboard
from support.commands import write_rows
from support.small_days import call, copy_of, event, make_day, order, quote, rewrite, rows_of, timed

ROWS = [
    quote("10.00", "10.10"),
    order("S1", "sell", 100, "10.06", flags="hidden", member="ANN"),
    order("S2", "sell", 200, "10.07", flags="hidden", member="CY"),
    order("B", "buy", 300, "10.08", member="BOB"),
    event("bust", trade_id=1),
    event("clock", time="10:05:00"),
]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return make_day(tmp_path_factory.mktemp("busted") / "day", ROWS)


def compared(*args):
    done = call("compare", *args, "--format", "json")
    return json.loads(done.stdout) | {"said": done.stderr}


def volumes(result):
    return [row["volume"] for row in result["measures"] if row["type"] == "all"]


def test_the_trade_keeps_its_rows_and_gains_one_in_busts(day):
    assert [len(rows_of("export", day, topic)) for topic in ("fills", "trades")] == [2, 2]
    [bust] = rows_of("export", day, "busts")
    assert (bust["trade_id"], bust["qty"], bust["price"]) == (1, 100, "10.06")
    assert pegboard.open_day(day).table("busts")["trade_id"].to_pylist() == [1]
    assert json.loads(call("tail", day, "busts").stdout) == bust
    assert "trade_id=1 qty=100 buy_order_id=3" in call("export", day, "reports").stdout


@pytest.mark.parametrize(("member", "busts"), [("ANN", [1]), ("BOB", [1]), ("CY", [])])
def test_a_members_reports_have_the_busts_of_its_trades(day, member, busts):
    rows = rows_of("export", day, "reports", "--member", member, "--from", "10:00:04")
    assert [row["trade_id"] for row in rows] == busts


def test_outcomes(day):
    whole, _, part = rows_of("export", day, "outcomes")
    expected = {
        "fate": "busted",
        "filled_qty": 200,
        "busted_qty": 100,
        "average_price": "10.07",
        "time_to_fill_ns": None,
        "fees": "0.20",
        "price_improvement": "6.00",  # 200 x (10.10 - 10.07)
        "markout_60s": "-4.00",  # 200 x (10.05 - 10.07)
        "shortfall": "4.20",  # 200 x (10.07 - 10.05) + 0.20; the rest at an unchanged midpoint
    }
    assert {name: part[name] for name in expected} == expected
    names = ("fate", "filled_qty", "fees", "markout_1s", "time_to_first_fill_ns")
    assert [whole[name] for name in names] == ["busted", 0, "0.00", None, None]


def test_a_live_day_is_net_of_a_bust_that_market_data_has_not_reached(day, tmp_path):
    live = copy_of(day, tmp_path)
    rewrite(live, "meta", list.pop)
    rewrite(live, "busts", list.clear)
    assert rows_of("export", live, "outcomes") == rows_of("export", day, "outcomes")


def test_the_report(day, tmp_path):
    call("report", day, "--out", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    totals = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page))
    assert (totals["fills"], totals["shares"], totals["value"]) == ("1", "200", "$2,014")
    assert totals["fees less rebates"] == "$0.40"
    assert "net of 1 busted trade<" in page
    assert "ANN" not in page.partition("<script>")[0]


def test_what_run_says(tmp_path):
    rows = [*ROWS, *(event("bust", trade_id=n, time="10:06:00") for n in (1, 3, 4))]
    path = write_rows(tmp_path / "rows.jsonl", timed(rows))
    said = call("run", path, "--date", "2024-03-05", "--out", tmp_path / "day").stderr
    assert "1 fills for 200 shares, net of 1 busted trade" in said
    assert "changed nothing: 2 unknown_trade, 1 already_busted" in said
    assert "market-data rows" not in said


def test_two_days_are_each_net_of_their_own(day, tmp_path):
    clean = make_day(tmp_path / "day", [row for row in ROWS if row["event"] != "bust"])
    result = compared(day, clean)
    assert (volumes(result), result["busted_trades"]) == ([400, 600], [1, 0])
    text = call("compare", day, clean).stdout
    assert "net of busts" in text and "busted but for 200 at 10.07" in text


# Only the rules of 2023 know Post Only, so under earlier ones every later trade has a lower id.
SHIFTED = [
    quote("10.00", "10.10"),
    order("P", "buy", 100, "10.01", flags="post_only"),
    order("Q", "sell", 100, "10.01", tif="ioc"),
    *(order(f"{side}{qty}", side, qty, "10.05") for qty in (200, 400) for side in ("buy", "sell")),
]


def test_under_other_rules_a_bust_breaks_the_same_trade_and_not_the_same_id(tmp_path):
    day = make_day(tmp_path / "day", [*SHIFTED, event("bust", trade_id=2)])
    result = compared(day, "--rules", "2022-04")
    assert result["busted_trades"] == [1, 1]
    assert [pair[0]["id"] for pair in result["first_differences"]] == ["Q"]
    assert volumes(result) == [900, 800]


def test_a_busted_trade_that_the_other_rules_never_make_breaks_none(tmp_path):
    day = make_day(tmp_path / "day", [*SHIFTED, event("bust", trade_id=1)])
    result = compared(day, "--rules", "2022-04")
    assert (result["busted_trades"], volumes(result)) == ([1, 0], [1200, 1200])
    assert "1 of the day's 1 busted trades are not made under 2022-04" in result["said"]


def test_one_of_two_trades_between_the_same_orders_is_carried_alone(tmp_path):
    rows = [quote("10.00", "10.10"), order("R", "buy", 300, "10.05", max_floor=100)]
    rows += [order("S", "sell", 300, "10.05"), event("bust", trade_id=2)]
    result = compared(make_day(tmp_path / "day", rows), "--rules", "2023-06")
    assert (volumes(result), result["orders_that_differ"]) == ([200, 200], 0)
