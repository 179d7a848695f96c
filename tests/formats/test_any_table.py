"""Any table, with `--columns`, `--event` and `--zone`."""

import json

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pegboard
from pegboard_core.model.messages import Quote
from pegboard_core.model.times import format_time
from support.runs import refusal, run, saved

MEET = """time,event,symbol,id,side,qty,type,tif
2024-03-05T10:00:05-05:00,order,XYZ,B,buy,100,midpoint_peg,
2024-03-05T10:00:06-05:00,order,XYZ,S,sell,100,midpoint_peg,ioc
"""
THEIRS = {
    "ts": "2024-03-05 15:00:00",
    "ticker": "XYZ",
    "bid_px": "20.00",
    "ask_px": "20.10",
    "n": "7",
}
NAMES = {"time": "ts", "symbol": "ticker", "bid": "bid_px", "ask": "ask_px"}
OPTIONS = ("--event", "quote", "--columns", ",".join(map("=".join, NAMES.items())), "--zone", "utc")


def csv(row):
    return ",".join(row) + "\n" + ",".join(row.values()) + "\n"


@pytest.mark.parametrize("write", [csv, json.dumps])
def test_a_table_of_quotes_beside_our_own_rows(tmp_path, write):
    done = run(saved(tmp_path, write(THEIRS), "q"), saved(tmp_path, MEET), *OPTIONS)
    assert format_time(done.inputs[0][0]).startswith("2024-03-05T10:00:00")
    assert [fill.price for fill in done.fills] == [20_050_000]
    assert "q: a table of quote events: 1 row in 1 symbol (XYZ)" in done.said
    assert "skipped columns (n): 1" in done.said and "warning" not in done.said


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.Table.from_pylist])
def test_a_frame_from_python(tmp_path, table):
    row = THEIRS | {"ts": pd.Timestamp(THEIRS["ts"]).to_pydatetime(), "bid_px": 20.0, "n": [7]}
    day = pegboard.run(
        [table([row]), saved(tmp_path, MEET)], columns=NAMES, event="quote", zone="UTC"
    )
    assert str(day.table("fills")["price"][0]) == "20.050000"
    assert str(day.table("sequenced")["time"][0]).startswith("2024-03-05 10:00:00")


def test_polars_own_types(tmp_path):
    frame = pl.read_csv(saved(tmp_path, MEET), try_parse_dates=True).with_columns(
        pl.col("side").cast(pl.Categorical), pl.col("event").cast(pl.Enum(["order"])),
        pl.col("qty").cast(pl.UInt32), flags=pl.lit(["trade_now"]),
        price=pl.lit("20.10").cast(pl.Decimal(10, 2)),
    )  # fmt: skip
    [_, first, *_] = (
        pegboard.run(frame)
        .table("sequenced")
        .drop_columns("time")
        .select(["side", "qty", "price", "flags"])
        .to_pylist()
    )
    assert (first["side"], first["qty"], str(first["price"])) == ("buy", 100, "20.100000")
    assert first["flags"] == ["trade_now"]


def test_a_named_column_takes_the_place_of_one_with_our_name(tmp_path):
    row = {"time": "2024-03-05 10:00", "symbol": "X", "bid": "1", "ask": "2", "good_bid": "1.50"}
    done = run(saved(tmp_path, csv(row)), "--event", "quote", "--columns", "bid=good_bid")
    assert done.events == [Quote("X", "", 1_500_000, None, 2_000_000, None)]


def test_one_symbol_names_a_table_that_has_none(tmp_path):
    path = saved(tmp_path, "time,price,qty\n2024-03-05 10:00,10,5\n")
    assert run(path, "--event", "trade", "--symbol", "XYZ").events[0].symbol == "XYZ"
    assert "line 1: has no symbol column" in refusal(path, "--event", "trade")


def test_a_table_that_looks_like_taq_is_as_the_user_says(tmp_path):
    row = {
        "time": "2024-03-05 10:00",
        "symbol": "X",
        "exchange": "N",
        "bid": "1",
        "ask": "2",
        "bid_size": "300",
    }
    done = run(saved(tmp_path, csv(row)), "--event", "quote")
    assert done.events[0].bid_size == 300
    assert "the column 'exchange' is passed over; as venue, it could change" in done.said


def test_taq_is_still_taq_beside_a_table_of_orders(tmp_path):
    quotes = "Time|Exchange|Symbol|Bid_Price|Offer_Price\n100000000000000|N|X|1|2\n"
    orders = "time,symbol,id,side,qty,price\n10:00:01,X,A,buy,100,1\n"
    paths = saved(tmp_path, quotes, "q"), saved(tmp_path, orders)
    done = run(*paths, "--event", "order", "--date", "2024-03-05")
    assert [type(event).__name__ for event in done.events] == ["Quote", "NewOrder"]


def test_an_order_has_no_column_that_is_passed_over_unasked(tmp_path):
    path = saved(tmp_path, "time,symbol,id,side,qty,limit,note\n2024-03-05 10:00,X,A,buy,1,9,hi\n")
    said = refusal(path, "--event", "order")
    assert "'limit': is not a known field; the nearest is price" in said
    assert "'note': is not a known field. Rename" in said
    said = run(path, "--event", "order", "--ignore-columns", "limit,note").said
    assert "the column 'limit' is passed over; as price" in said and "'note' is" not in said


@pytest.mark.parametrize(
    ("written", "zone", "new_york"),
    [
        ("2024-03-05 09:00:00", "America/Chicago", "10:00"),
        ("2024-07-05 15:00:00", "Europe/London", "10:00"),
        ("2024-07-05 10:00:00", "EST", "10:00"),
        ("3/15/2024 2:00:00 PM", "UTC", "10:00"),
        ("2024-03-05 10:00:00 ET", "UTC", "10:00"),
        ("2024-07-05 10:00:00 EDT", "Asia/Tokyo", "10:00"),
        ("2024-03-05T10:00:00-05:00", "UTC", "10:00"),
        ("1709650800", "Asia/Tokyo", "10:00"),
    ],
)
def test_the_zone_is_that_of_times_with_no_offset(tmp_path, written, zone, new_york):
    [(time, _)] = run(saved(tmp_path, f"time,event\n{written},clock\n"), "--zone", zone).inputs
    assert format_time(time)[11:16] == new_york


def test_from_and_until_are_in_the_zone_too(tmp_path):
    rows = "time,event\n" + "".join(f"2024-03-05 {hour}:30,clock\n" for hour in (14, 15, 16))
    done = run(saved(tmp_path, rows), "--zone", "UTC", "--from", "15:00", "--until", "16:00")
    assert [format_time(time)[11:16] for time, _ in done.inputs] == ["10:30"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "field time: is not in the header"),
        (
            ("--event", "quote", "--columns", "time=ts,bid=bid_px"),
            "field ask: is not in the header",
        ),
        (("--event", "quote", "--columns", "time=tss"), "field tss: is not in the header"),
        (("--event", "quotes"), "--event: 'quotes' is not one of order,"),
        (("--columns", "ts"), "'ts' is not of the form OURS=YOURS"),
        (("--columns", "ts=time"), "'ts' is not a field of ours, which goes first"),
        (("--columns", "bid=a,ask=a"), "for the second time"),
        (("--zone", "Mars/Olympus"), "--zone: 'Mars/Olympus' is not a time zone"),
        (("--zone", "../../etc"), "is not a time zone"),
    ],
)
def test_what_is_missing_is_named(tmp_path, options, words):
    assert words in refusal(saved(tmp_path, csv(THEIRS)), *options)
