"""No look ahead, the same day twice, and the same fills from `run`."""

import random
import tempfile
from collections import Counter

import pytest

import pegboard
from backtests.markets import TEN, US, Restless, backtest, random_market, rows_of, table
from support.small_days import call

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MARKETS = [
    {"takers": "all", "makers": "all"},
    {"takers": "iex", "makers": "iex", "signal": "2017"},
    {"takers": "all", "makers": "iex", "speed_bump": "0", "shards": 2},
    {"takers": "all", "sweeps": False},
]
LATENCIES = [0, "100us", pegboard.Latency(feed="50us", order="150us", response="1ms")]
SEEDS = [*range(12), *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(12, 240))]


def case(seed):
    return random_market(seed), MARKETS[seed % 4], LATENCIES[seed % 3]


def fills(day):
    """The log's `clock` records, which only a back-test needs, shift `seq`."""
    return [{**fill, "seq": None} for fill in rows_of(day, "fills")]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_orders_until_a_cut_do_not_depend_on_what_follows_it(seed):
    rows, market, latency = case(seed)
    whole, dice = Restless(), random.Random(seed)
    backtest(whole, rows, latency=latency, **market)
    # No timer fires after the last row, so the whole market must outlast the cut.
    times = [row["time"] for row in rows[100:] if row["time"] + 350 * US <= rows[-1]["time"]]
    for _ in range(3):
        cut = dice.choice(times) + dice.choice([1, 50 * US, 350 * US])
        past = [row for row in rows if row["time"] < cut]
        # Another future, so that the market is known up to the cut.
        shift = cut - TEN
        future = [row | {"time": row["time"] + shift} for row in random_market(-1, 5)]
        for part, known in ((past, past[-1]["time"] + 1), (past + future, cut)):
            me = Restless()
            backtest(me, part, latency=latency, **market)
            before = [one for one in whole.sent if one[0] < known]
            assert [one for one in me.sent_before_the_end if one[0] < known] == before
            assert len(before) > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_it_is_an_ordinary_day_which_its_orders_make_again(seed, tmp_path):
    rows, market, latency = case(seed)
    me, orders = Restless(), tmp_path / ("orders.csv" if seed % 2 else "orders.jsonl")
    day = backtest(me, rows, out=tmp_path / "day", latency=latency, **market)
    audit = day.audit()
    assert audit, audit
    assert backtest(Restless(), rows, latency=latency, **market).audit(expect=audit.final_hash)

    call("export", tmp_path / "day", "orders", "--out", orders)
    assert fills(pegboard.run([table(rows), orders], **market)) == fills(day)
    assert len(rows_of(day, "fills", member="ME")) > 5

    held = Counter()
    for fill in fills(day):
        held[fill["symbol"]] += fill["qty"] * (
            (fill["buy_member"] == "ME") - (fill["sell_member"] == "ME")
        )
    assert {symbol: me.position(symbol) for symbol in held} == held
    resting = [one for one in rows_of(day, "outcomes", member="ME") if one["fate"] == "open"]
    assert {one.id for one in me.orders()} == {one["id"] for one in resting}


def test_a_day_in_memory_has_all_that_a_folder_has(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rows, market, latency = case(1)
    kept = backtest(Restless(), rows, latency=latency, **market)
    assert list(tmp_path.iterdir()) == []
    written = backtest(Restless(), rows, out="day", latency=latency, **market)
    for topic in ("orders", "reports", "sip", "outcomes", "positions", "markouts", "nbbo"):
        assert kept.table(topic) == written.table(topic), topic
    assert kept.ended and kept.summary().pnl == written.summary().pnl
    assert str(kept.explain("3", member="ME")) == str(written.explain("3", member="ME"))
    call("report", "day", "--out", "page.html")


def test_a_file_out_of_order_does_not_start_the_strategy_twice():
    rows, market, _ = case(0)
    rows = [row | {"time": row["time"] + number} for number, row in enumerate(rows)]
    in_order, shuffled = Restless(), Restless()
    backtest(in_order, rows, **market)
    backtest(shuffled, rows[100:] + rows[:100], **market)
    assert shuffled.heard == in_order.heard


@pytest.mark.slow
def test_on_kafka(kafka_day):
    rows, market, latency = case(0)
    final_hash = backtest(Restless(), rows, latency=latency, **market).audit().final_hash
    day = backtest(Restless(), rows, out=kafka_day, latency=latency, **market)
    audit = day.audit(expect=final_hash)
    assert audit and not audit.not_checked
