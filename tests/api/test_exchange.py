import copy
import json
import pickle
from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import pegboard
from support.small_days import rows_of


def test_the_exchange_gives_the_reports_that_run_does(sample_day):
    exchange, reports = pegboard.Exchange("2024-03-05"), []
    envelope = ("seq", "shard", "index", "sent_time", "arrival_time", "source", "position")
    for row in rows_of("export", sample_day, "sequenced")[1:-1]:
        reports += exchange.send({name: row[name] for name in row if name not in envelope})
    table = pegboard.open_day(sample_day).table("reports")
    names = pegboard.Report.__slots__
    table = table.select(names).set_column(0, "time", table["time"].cast("int64"))
    stored = [[row[name] or None for name in names] for row in table.to_pylist() if row["status"]]
    assert [[getattr(report, name) or None for name in names] for report in reports] == stored
    assert len(stored) > 2000


def test_python_values_are_taken_exactly():
    exchange = pegboard.Exchange("2024-03-05", rules="2022-04")
    buy = {"event": "order", "symbol": "X", "side": "buy", "qty": 100, "flags": ["hidden"]}
    exchange.send(buy, id=1, price=10.07, time=datetime(2024, 3, 5, 15, tzinfo=UTC))
    exchange.send(buy, id=2, price=Decimal("1E+1"), tif="gtt", until=exchange.time + 5)
    assert [one.price for one in exchange.book("X")] == [Decimal("10.07"), 10]
    [expired] = exchange.send(event="clock", time="10:00:01")
    assert (expired.id, expired.reason, expired.time % 10**9) == ("2", "expired", 5)
    assert exchange.send(buy, id=3, type="market_peg")[0].reason == "not_in_rule_set"
    assert exchange.book("Y") == [] and exchange.nbbo("Y") == (None, None)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"prise": 1}, "the nearest is price"),
        ({"qty": 1.5}, "qty"),
        ({"price": float("nan")}, "price"),
        ({"side": None}, "side: is missing"),
        ({"time": "09:59:59"}, "is before"),
        ({"time": 1.5}, "time: 1.5"),
    ],
)
def test_a_bad_row_raises_and_changes_nothing(fields, words):
    exchange = pegboard.Exchange("2024-03-05")
    exchange.send(event="clock", time="10:00")
    row = {"event": "order", "symbol": "X", "id": "A", "side": "buy", "qty": 1, "price": 1}
    with pytest.raises(pegboard.InputError, match=words):
        exchange.send(row | {"time": "11:00"} | fields)
    assert exchange.send(row, time="10:00")[0].order_id == 1


def test_the_rows_of_a_dataframe_are_taken_as_they_come(sample_rows):
    rows = [json.loads(line) for line in sample_rows.read_text().splitlines()[:600]]
    frame = pd.DataFrame(rows)
    forms = {
        "iterrows": [row for _, row in frame.iterrows()],
        "records": frame.to_dict("records"),
        "nullable": [row for _, row in frame.convert_dtypes().iterrows()],
        "time in the index": list(
            frame.set_index(pd.to_datetime(frame.time)).drop(columns="time").itertuples()
        ),
    }
    expected = sent(pegboard.Exchange("2024-03-05"), rows)
    assert sum(report.status == "filled" for report in expected) > 20
    for name, form in forms.items():
        assert sent(pegboard.Exchange("2024-03-05"), form) == expected, name


def sent(exchange, rows):
    return [report for row in rows for report in exchange.send(row)]


def test_numpys_values_are_taken_exactly():
    exchange = pegboard.Exchange(pd.Timestamp("2024-03-05"))
    [accepted] = exchange.send(
        event=np.str_("order"), symbol="X", id=np.int64(7), side="buy", qty=np.int32(100),
        price=np.float32(10.05), flags=np.array(["hidden"]), member=np.nan,
        time=np.datetime64("2024-03-05T10:00:00.000000001"),
    )  # fmt: skip
    assert (accepted.id, accepted.member, accepted.price) == ("7", "", Decimal("10.05"))
    assert accepted.time == pd.Timestamp("2024-03-05T10:00:00.000000001-05:00").value
    assert not exchange.book("X")[0].displayed
    exchange.send(event="trade", symbol="X", price=10, qty=1, last_sale=np.False_)
    exchange.send(event="clock", time=np.int64(accepted.time + 1))
    assert exchange.time == accepted.time + 1
    with pytest.raises(pegboard.InputError, match="time"):
        exchange.send(event="clock", time=np.timedelta64(accepted.time + 2, "ns"))


@pytest.mark.parametrize("cut", [0, 1, 900])
@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))]
)
def test_a_copy_goes_on_alone_from_the_same_state(sample_rows, twin_of, cut):
    rows = [json.loads(line) for line in sample_rows.read_text().splitlines()[:1400]]
    exchange = pegboard.Exchange("2024-03-05", signal="2017", settings={"fees": {"remove": 0.003}})
    sent(exchange, rows[:cut])
    twin, time = twin_of(exchange), exchange.time
    expected = sent(exchange, rows[cut:])
    assert twin.time == time and sent(twin, rows[cut:]) == expected != []
    assert twin.book("ALFA") == exchange.book("ALFA") != []


def test_a_pickle_of_an_unknown_engine_is_refused():
    state = pegboard.Exchange("2024-03-05").__getstate__()
    state["settings"]["engine_version"] = 99
    with pytest.raises(pegboard.InputError, match="engine version 99"):
        pegboard.Exchange("2024-03-05").__setstate__(state)


def test_settings_may_be_a_mapping():
    settings = {"fees": {"remove": 0.00005}, "seed": np.int64(3), "speed_bump": "1s"}
    exchange = pegboard.Exchange("2024-03-05", settings=settings)
    order = {"event": "order", "symbol": "X", "qty": 100, "price": 10}
    exchange.send(order, id="A", side="buy")
    assert exchange.send(order, id="B", side="sell")[1].fee == Decimal("0.005")
    with pytest.raises(pegboard.InputError, match=r"settings: fees\.remvoe: is not a setting"):
        pegboard.Exchange("2024-03-05", settings={"fees": {"remvoe": 0}})
    with pytest.raises(pegboard.InputError, match="'2024-v6' is not one of off, 2017"):
        pegboard.Exchange("2024-03-05", settings={"signal": "2024-v6"})


def test_a_bust_is_reported_to_both_sides_even_after_a_pickle():
    settings = {"collar": True, "risk_limits": {"ANN": {"max_order_qty": 300}}}
    exchange = pegboard.Exchange("2024-03-05", settings=settings)
    order = {"event": "order", "symbol": "XYZ", "price": "10.00"}
    exchange.send(order, id="B", member="ANN", side="buy", qty=300)
    fill = exchange.send(order, id="S", member="BOB", side="short", qty=100)[-1]
    exchange = pickle.loads(pickle.dumps(exchange))
    busts = exchange.send(event="bust", trade_id=fill.trade_id)
    assert [(r.status, r.member, r.id, r.side, r.leaves) for r in busts] == [
        ("busted", "ANN", "B", "buy", 200),
        ("busted", "BOB", "S", "sell", 0),
    ]
    assert {(r.trade_id, r.last_qty, r.last_price) for r in busts} == {(1, 100, Decimal(10))}
    assert exchange.send(order, id="C", member="ANN", side="buy", qty=301)[0].status == "rejected"


def test_a_command_that_changes_nothing_is_refused():
    exchange = pegboard.Exchange("2024-03-05")
    assert exchange.send(event="halt", symbol="XYZ") == []
    refused = exchange.send(event="halt", symbol="XYZ") + exchange.send(event="bust", trade_id=7)
    assert [(r.status, r.reason) for r in refused] == [
        ("refused", "already_halted"),
        ("refused", "unknown_trade"),
    ]
