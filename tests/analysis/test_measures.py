"""`export DAY outcomes` and `compare`, against figures that are worked out in the comments."""

import json

import pytest

from support.small_days import call, make_day, order, quote, rows_of


def compared(*args):
    return json.loads(call("compare", *args, "--format", "json").stdout)


def test_each_measure_of_an_order(tmp_path):
    rows = [
        quote("10.00", "10.10"),
        order("S", "sell", 100, "10.06", flags="hidden"),
        order("B", "buy", 300, "10.08", flags="hidden"),
        quote("10.10", "10.20", time="10:00:02.5"),
        quote("10.20", "10.30", time="10:00:30"),
        order("BAD", "buy", 0, "10.00", time="10:00:40"),
    ]
    seller, buyer, bad = rows_of("export", make_day(tmp_path / "day", rows), "outcomes")
    expected = {
        "fate": "open",
        "filled_qty": 100,
        "fill_rate": 0.333333,
        "average_price": "10.06",
        "time_to_first_fill_ns": 0,
        "time_to_fill_ns": None,
        "arrival_midpoint": "10.05",
        "fees": "0.10",
        "price_improvement": "4.00",  # 100 x (10.10 - 10.06)
        "markout_10ms": "-1.00",  # 100 x (10.05 - 10.06)
        "markout_1s": "9.00",  # 100 x (10.15 - 10.06)
        "markout_60s": None,  # the log ends first
        "shortfall": "41.10",  # 100 x (10.06 - 10.05) + 200 x (10.25 - 10.05) + 0.10
    }
    assert {name: buyer[name] for name in expected} == expected
    names = ("fate", "time_to_fill_ns", "price_improvement", "markout_1s", "shortfall")
    assert [seller[name] for name in names] == ["filled", 10**9, None, "-9.00", "-0.90"]
    assert (bad["fate"], bad["reason"], bad["shortfall"]) == ("rejected", "bad_qty", None)


ROWS = [
    quote("10.00", "10.10"),
    order("H", "buy", 100, "10.08", flags="hidden", member="ANN"),
    order("S", "sell", 100, "10.07", tif="ioc", member="BOB"),
    order("P", "buy", 100, "9.00", type="market_peg", member="ANN"),
]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return make_day(tmp_path_factory.mktemp("compare") / "day", ROWS)


def test_another_rule_set(day):
    """Before SR-IEX-2022-04, H rests at the midpoint, and there is no market peg."""
    result = compared(day, "--rules", "pre-2022-04")
    names = ("type", "run", "orders", "volume", "fill_rate", "fees")
    assert [[row[name] for name in names] for row in result["measures"][:2]] == [
        ["limit", "2023-13", 2, 200, 1.0, "0.20"],
        ["limit", "pre-2022-04", 2, 0, 0.0, "0.00"],
    ]
    apart = {"run": "2023-13", "type": "market_peg", "orders": 1, "volume": 0}
    assert result["counted_apart"] == [apart]
    fates = [(one["id"], one["fate"], other["fate"]) for one, other in result["first_differences"]]
    assert fates == [("H", "filled", "open"), ("S", "filled", "canceled")]
    table = call("compare", day, "--rules", "pre-2022-04", "--member", "BOB").stdout
    assert "fate differs: 1." in table and "filled 100 at 10.08  canceled (unfilled)" in table


def test_another_day_gives_what_its_rule_set_does(day, tmp_path):
    other = make_day(tmp_path / "other", ROWS, rules="pre-2022-04")
    by_day, by_rules = compared(day, other), compared(day, "--rules", "pre-2022-04")
    assert by_day["first_differences"] == by_rules["first_differences"]
    for one, other in zip(by_day["measures"], by_rules["measures"], strict=True):
        assert one | {"run": ""} == other | {"run": ""}


def test_a_day_under_its_own_rules_is_the_same(sample_day):
    result = compared(sample_day, "--rules", "2023-13")
    assert result["orders_that_differ"] == 0
    assert result["measures"][::2] == result["measures"][1::2]
    shares = sum(fill["qty"] for fill in rows_of("export", sample_day, "fills"))
    assert result["measures"][-1]["volume"] == 2 * shares > 0


def test_bad_requests(day):
    assert "either" in call("compare", day, status=2).stderr
    assert "2023-06" in call("compare", day, "--rules", "2019", status=2).stderr
    assert "sent no order" in call("compare", day, day, "--member", "CY", status=2).stderr
