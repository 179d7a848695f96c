import csv
import io
from decimal import Decimal
from pathlib import Path

import pytest
from pyarrow import parquet

from pegboard_core.model import topics
from pegboard_core.store import open_day
from pegboard_marketdata.feeds import write_capture
from support.commands import pegboard
from support.small_days import call, event, make_day, order, rows_of


@pytest.mark.parametrize("topic", [*topics.OUTPUT, "signals", "outcomes"])
def test_every_format_has_the_same_rows(sample_day, tmp_path, topic):
    if topic == "busts":
        trade = [order(side, side, 100, "10.00") for side in ("buy", "sell")]
        sample_day = make_day(tmp_path / "day", [*trade, event("bust", trade_id=1)])
    rows = rows_of("export", sample_day, topic)
    for name in ("rows.csv", "rows.parquet"):
        call("export", sample_day, topic, "--out", tmp_path / name)
    table = parquet.read_table(tmp_path / "rows.parquet")
    with (tmp_path / "rows.csv").open() as file:
        header, *lines = csv.reader(file)
    assert header == table.column_names == list(rows[0])
    assert [int(line[0]) for line in lines] == table["seq"].to_pylist() == [r["seq"] for r in rows]
    assert len(call("export", sample_day, topic).stdout.splitlines()) > len(rows)


def test_parquet_keeps_money_and_nanoseconds_exact(tmp_path):
    rows = [order(side, side, 3, "0.1234", time="10:00:00.000000001") for side in ("buy", "sell")]
    call("export", make_day(tmp_path / "day", rows), "fills", "--out", tmp_path / "f.parquet")
    table = parquet.read_table(tmp_path / "f.parquet")
    assert table["time"][0].value == 1_709_650_800_000_000_001
    assert table["price"].to_pylist() == [Decimal("0.1234")]
    assert table["sell_fee"].to_pylist() == [3 * Decimal("0.1234") * Decimal("0.0009")]


def test_filters(sample_day):
    fills = rows_of("export", sample_day, "fills")
    member, symbol = fills[0]["buy_member"], fills[0]["symbol"]
    start, until = fills[20]["time"], fills[-20]["time"]
    kept = {
        ("--member", member): [f for f in fills if member in (f["buy_member"], f["sell_member"])],
        ("--symbol", symbol): [f for f in fills if f["symbol"] == symbol],
        ("--from", start, "--until", until): [f for f in fills if start <= f["time"] < until],
    }
    for options, expected in kept.items():
        assert 0 < len(expected) < len(fills)
        assert rows_of("export", sample_day, "fills", *options) == expected
    for topic in ("sequenced", "reports", "outcomes"):
        rows = rows_of("export", sample_day, topic, "--member", member, "--symbol", symbol)
        assert {(row["member"], row["symbol"]) for row in rows} == {(member, symbol)}
    assert "no member" in call("export", sample_day, "trades", "--member", "M", status=2).stderr


@pytest.mark.parametrize("feed", ["tops", "deep"])
def test_a_feed_is_written_as_a_capture(small_day, tmp_path, feed):
    expected, out = io.BytesIO(), tmp_path / "feed.pcap"
    write_capture(open_day(str(small_day)), feed, expected)
    pegboard("export", small_day, feed, "--out", out)
    assert out.read_bytes() == expected.getvalue()
    assert "only --out" in call("export", small_day, feed, "--symbol", "XYZ", status=2).stderr


@pytest.mark.parametrize("form", ["jsonl", "csv"])
def test_bytes_are_written_in_hex(form):
    day = Path(__file__).parents[1] / "days" / "1ee37cd" / "live-killed"
    chunk = next(open_day(str(day)).read("snapshots"))
    assert chunk.data.hex() in call("export", day, "snapshots", "--format", form).stdout
