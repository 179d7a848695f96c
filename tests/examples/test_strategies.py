"""The two example strategies, on a made-up market and on the real TAQ day."""

import json
import random
from collections import Counter
from itertools import accumulate
from pathlib import Path

import pytest

from support.commands import pegboard
from support.small_days import call, rows_of

EXAMPLES = Path(__file__).parents[2] / "examples"
REACTING = ("--takers", "all", "--makers", "all", "--latency", "100us")


@pytest.fixture(
    params=[
        pytest.param("made up", marks=pytest.mark.slow),
        "real",
        pytest.param("whole", marks=pytest.mark.soak),
    ]
)
def market(request, tmp_path):
    """A market's files and options. It covers 10:00 to 10:10."""
    if request.param != "made up":
        stem = request.getfixturevalue("data") / "taq" / "XXX_2018-01-02"
        part = ("--from", "09:59", "--until", "10:11") if request.param == "real" else ()
        return (f"{stem}_quotes.csv.gz", f"{stem}_trades.csv.gz", *part, *REACTING)
    rows = ["time,event,symbol,venue,bid,bid_size,ask,ask_size,price,qty"]
    dice = random.Random(1)
    for second in range(660):
        # The price saws up and down, so a market maker is run over in both directions.
        time = f"2024-03-05T10:{second // 60:02}:{second % 60:02}"
        bid = 20 + abs(second % 40 - 20) * 0.04
        price, qty = bid + dice.choice([0, 0.02, 0.04]), dice.choice([50, 100, 200, 400])
        rows.append(f"{time},quote,XYZ,XNYS,{bid:.2f},300,{bid + 0.04:.2f},300,,")
        rows.append(f"{time}.5,trade,XYZ,XNYS,,,,,{price:.2f},{qty}")
    (tmp_path / "market.csv").write_text("\n".join(rows))
    return (tmp_path / "market.csv", *REACTING)


def my_fills(day):
    reports = rows_of("export", day, "reports", "--member", "ME")
    assert not [one for one in reports if one["status"] == "rejected"]
    return [one for one in reports if one["status"] == "filled"]


def test_the_market_maker_reaches_its_limit_and_never_passes_it(market, tmp_path):
    sweep = ("--param", "limit=200,400", "--out", tmp_path / "runs", "--format", "json")
    runs = json.loads(pegboard("backtest", EXAMPLES / "market_maker.py", *market, *sweep).stdout)
    for run, limit in zip(runs["runs"], (200, 400), strict=True):
        fills = my_fills(run["day"])
        held = list(accumulate(f["last_qty"] * (1 if f["side"] == "buy" else -1) for f in fills))
        assert limit - 100 < max(map(abs, held)) <= limit and held[-1] == run["position"]
        assert {fill["side"] for fill in fills} == {"buy", "sell"}
    call("audit", runs["runs"][0]["day"])


def test_the_parent_order_is_done_and_its_pegs_keep_their_minimum(market, tmp_path):
    terms = ("qty=3000", "slices=5", "seconds=90", "min_qty=200")
    options = [word for term in terms for word in ("--param", term)]
    pegboard("backtest", EXAMPLES / "parent_order.py", *market, *options, "--out", tmp_path / "day")
    shares = Counter()
    for fill in my_fills(tmp_path / "day"):
        shares[fill["type"]] += fill["last_qty"]
        if fill["type"] == "discretionary_peg":
            assert fill["last_qty"] >= 200 or not fill["leaves"]
    assert shares["discretionary_peg"] and shares.total() == 3000
    call("audit", tmp_path / "day")
