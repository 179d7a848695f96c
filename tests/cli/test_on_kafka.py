"""A day reads the same from a broker as from a folder."""

import pegboard
from support.commands import pegboard as command
from support.small_days import audited, call, rows_of


def test_a_sharded_day_on_kafka(sample_rows, kafka_day, tmp_path):
    days = [tmp_path / "day", kafka_day]
    for day in days:
        command("run", sample_rows, "--out", day, "--shards", 2)
    fill = rows_of("export", days[0], "fills")[-1]
    order = fill["buy_id"], "--member", fill["buy_member"], "--symbol", fill["symbol"]
    for read in (
        lambda day: audited(day)["seals"],
        lambda day: call("explain", day, *order).stdout,
        lambda day: call("book", day, "--at", "12:00").stdout,
        lambda day: pegboard.open_day(day).table("outcomes"),
        lambda day: pegboard.open_day(day).table("reports").sort_by([("shard", "ascending")]),
    ):
        assert read(days[0]) == read(days[1])
