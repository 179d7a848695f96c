"""What `run` writes, and what it leaves when it cannot finish."""

import os
import subprocess
import time
from collections import Counter
from pathlib import Path

import fastavro
import pytest

from pegboard_core.model.versions import FORMAT_VERSION
from support.commands import COMMAND, export, pegboard, write_rows

ROOT = Path(__file__).parents[2]
SOURCE = os.pathsep.join(map(str, [ROOT / "src", *ROOT.glob("services/*")]))


def files_of(day):
    return {path.name: path.read_bytes() for path in day.iterdir()}


def test_plain_fastavro_reads_every_file_and_meta_has_its_count(sample_day):
    records = {}
    for path in sample_day.iterdir():
        with path.open("rb") as file:
            records[path.stem] = list(fastavro.reader(file))
    header, closing = (record["body"] for record in records["meta"])
    assert header["format_version"] == FORMAT_VERSION
    counts = {count["topic"]: count["records"] for count in closing["counts"]}
    assert counts == {topic: len(rows) for topic, rows in records.items()}
    for rows in records.values():
        assert [row["index"] for row in rows] == list(range(len(rows)))


@pytest.mark.parametrize("hash_seed", ["0", "1", "4242"])
def test_the_source_gives_the_same_bytes_as_the_installed_build(
    sample_rows, sample_day, tmp_path, hash_seed
):
    env = {"PYTHONPATH": SOURCE, "PYTHONHASHSEED": hash_seed}
    assert "interpreted" in pegboard("--version", env=env).stdout
    pegboard("run", sample_rows, "--out", tmp_path / "day", env=env)
    assert files_of(tmp_path / "day") == files_of(sample_day)


def test_a_day_is_replaced_only_when_asked(sample_rows, tmp_path):
    day = tmp_path / "day"
    rows = write_rows(tmp_path / "one.jsonl", [{"time": "2024-03-05T10:00:00", "event": "clock"}])
    pegboard("run", rows, "--out", day)
    before = files_of(day)
    assert "--overwrite" in pegboard("run", sample_rows, "--out", day, status=2).stderr
    bad = write_rows(tmp_path / "bad.jsonl", [{"time": "2024-03-05T10:00:00", "event": "what"}])
    pegboard("run", sample_rows, bad, "--out", day, "--overwrite", status=2)
    assert files_of(day) == before
    pegboard("run", sample_rows, "--out", day, "--overwrite")
    assert export(day, "fills")


def test_a_folder_of_other_files_is_left_alone(sample_rows, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    pegboard("run", sample_rows, "--out", tmp_path, "--overwrite", status=2)
    assert files_of(tmp_path) == {"notes.txt": b"mine"}


def test_a_killed_run_leaves_no_day_and_does_not_block_the_next(sample_rows, tmp_path):
    day = tmp_path / "day"
    rows = tmp_path / "many.jsonl"
    rows.write_text('{"time": "2024-03-05T10:00:00", "event": "clock"}\n' * 1_000_000)
    with subprocess.Popen([COMMAND, "run", rows, "--out", day]) as process:
        while not any(path.stat().st_size > 50_000 for path in day.rglob("*.avro")):
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    assert "no day" in pegboard("audit", day, status=2).stderr
    pegboard("run", sample_rows, "--out", day)
    pegboard("audit", day)


def test_the_speed_bump_holds_requests_and_not_quotes(tmp_path):
    def row(micros, **fields):
        return {"time": f"2024-03-05T10:00:00.{micros:06}", "symbol": "A", **fields}

    rows = [
        row(0, event="order", id="B", side="buy", qty=100, price="10.00"),
        row(349, event="quote", bid="9.00", ask="9.99"),
        row(351, event="quote", bid="9.00", ask="10.10"),
    ]
    path = write_rows(tmp_path / "rows.jsonl", rows)
    pegboard("run", path, "--out", tmp_path / "bumped")
    log = export(tmp_path / "bumped", "sequenced")
    assert [one["event"] for one in log] == ["settings", "quote", "order", "quote", "end"]
    order = log[2]
    assert (order["time"][20:26], order["arrival_time"][20:26]) == ("000350", "000000")
    assert (Path(order["source"]).name, order["position"]) == ("rows.jsonl", 1)
    pegboard("run", path, "--out", tmp_path / "direct", "--speed-bump", "0us")
    assert export(tmp_path / "direct", "sequenced")[1]["event"] == "order"


def test_shards_give_each_symbol_the_same_fills(sample_rows, sample_day, tmp_path):
    def fills(day):
        numbering = ("seq", "shard", "index", "trade_id", "buy_order_id", "sell_order_id")
        rows = sorted(export(day, "fills"), key=lambda row: row["symbol"])
        return [row | dict.fromkeys(numbering) for row in rows]

    pegboard("run", sample_rows, "--out", tmp_path / "day", "--shards", 4)
    assert len(Counter(row["shard"] for row in export(tmp_path / "day", "fills"))) > 1
    assert fills(tmp_path / "day") == fills(sample_day)
