"""The audit's replay and seals."""

import hashlib
import subprocess
import time
from pathlib import Path

import pytest

from pegboard import open_day
from pegboard_core.model import topics
from support.commands import COMMAND, pegboard, write_rows
from support.small_days import (
    audited,
    call,
    copy_of,
    event,
    make_day,
    order,
    quote,
    rewrite,
    rows_of,
    timed,
)

STORED = Path(__file__).parents[1] / "days"
DAMAGES = {
    "edited": lambda records: records[len(records) // 2].update(time=1),
    "off the calendar": lambda records: records[-1].update(time=2**63 - 1),
    "dropped": lambda records: records.pop((len(records) - 1) // 2),
    "repeated": lambda records: records.insert(1, records[0]),
    "last repeated": lambda records: records.append(records[-1]),
    "cut off": lambda records: records.pop(),
    "emptied": lambda records: records.clear(),
}


def test_a_generated_day_passes(sample_day):
    done = pegboard("audit", sample_day)
    assert [line for line in done.stdout.splitlines() if line and line[0] != " "] == [
        *("Replay: passed", "Seals: passed", "Rules: passed", "Not checked:"),
        f"{sample_day} passed its audit.",
    ]
    assert f"{len(rows_of('export', sample_day, 'fills')):,} fills" in done.stdout


@pytest.fixture(scope="module")
def busted_day(tmp_path_factory):
    rows = [order("B", "buy", 300, "10.00"), *(order(id, "sell", 100, "10.00") for id in "STU")]
    rows += [event("bust", trade_id=trade_id) for trade_id in (3, 1, 2)]
    return make_day(tmp_path_factory.mktemp("busted") / "day", rows)


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("topic", topics.OUTPUT)
def test_a_damaged_topic_fails_and_is_named(small_day, busted_day, tmp_path, topic, damage):
    day = copy_of(busted_day if topic == "busts" else small_day, tmp_path)
    rewrite(day, topic, DAMAGES[damage])
    done = call("audit", day, status=1)
    assert f"{topic}.avro" in done.stderr.splitlines()[0]
    assert done.stdout.endswith("FAILED its audit.\n")


@pytest.mark.parametrize("topic", topics.OUTPUT)
@pytest.mark.parametrize("keep", [0, 40, -5, None])
def test_a_cut_or_missing_file_fails_and_is_named(small_day, tmp_path, topic, keep):
    path = copy_of(small_day, tmp_path) / f"{topic}.avro"
    path.write_bytes(path.read_bytes()[:keep])
    if keep is None:
        path.unlink()
    assert str(path) in call("audit", path.parent, status=1).stderr


def test_the_first_record_and_its_field_are_named(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    rewrite(day, "fills", lambda fills: [fill.update(qty=7) for fill in fills[2:]])
    verdict = audited(day, status=1)
    difference = verdict["replay"]["topics"]["fills"]["difference"]
    assert (difference["index"], difference["seq"], difference["field"]) == (2, 9, "qty")
    assert "qty is 7, and the log gives 100" in difference["message"]
    assert verdict["seals"]["passed"] and verdict["rules"]["passed"]


def test_a_header_whose_schema_names_another_topic(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)

    def rename(meta):
        for schema in meta[0]["body"][1]["schemas"]:
            schema["topic"] = schema["topic"].replace("snapshots", "other")

    rewrite(day, "meta", rename)
    assert "meta.avro" in call("audit", day, status=1).stderr


def test_settings_that_no_day_could_have(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    rewrite(day, "sequenced", lambda log: log[0]["event"][1]["fees"].update(remove=2**62))
    assert "cannot match under" in call("audit", day, status=1).stderr


def test_an_edit_that_changes_no_output_breaks_a_seal(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    rewrite(day, "sequenced", lambda log: log[7].update(source="elsewhere"))
    assert "sequenced and reports from seq 6 to 10" in audited(day, status=1)["seals"]["fault"]


@pytest.mark.parametrize("codec", ["null", "deflate", "bzip2", "xz"])
def test_a_day_that_another_writer_rewrote_passes(small_day, tmp_path, codec):
    day = copy_of(small_day, tmp_path)
    for topic in topics.OUTPUT:
        rewrite(day, topic, codec=codec, sync_interval=100)
    assert audited(day)["seals"] == audited(small_day)["seals"]


def test_only_a_kept_hash_shows_a_consistent_forgery(tmp_path):
    real = make_day(tmp_path / "real", [order("A", "buy", 100, "10.00")])
    forged = make_day(tmp_path / "forged", [order("A", "buy", 101, "10.00")])
    kept = rows_of("export", real, "meta")[-1]["hash"]
    assert f"final hash: {kept}" in call("audit", real, "--expect", kept.upper()).stdout
    assert audited(forged)["passed"]
    assert kept in call("audit", forged, "--expect", kept, status=1).stderr
    assert "64 hex digits" in call("audit", real, "--expect", "abc", status=2).stderr


def test_the_hash_of_a_sharded_day_covers_every_shard(tmp_path):
    rows = [order(symbol, "buy", 100, "10.00", symbol=symbol) for symbol in "ABCDEFGH"]
    day = make_day(tmp_path / "day", rows, shards=3)
    hashes = [row["hash"] for row in rows_of("export", day, "meta") if row["hash"]]
    expected = hashlib.sha256(bytes.fromhex("".join(hashes))).hexdigest()
    assert len(hashes) == 3 and audited(day)["seals"]["final_hash"] == expected


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A day in two shards that was served live, and its audit while it was."""
    folder = tmp_path_factory.mktemp("served")
    day, rows = folder / "day", []
    for symbol in "ABCD":
        rows += [quote("10.00", "10.10", symbol=symbol)]
        rows += [order(side, side, 100, "10.05", symbol=symbol) for side in ("buy", "sell")]
    file = write_rows(folder / "rows.jsonl", timed(rows))
    words = [COMMAND, "up", day, "--clock", "10:00:00", "--shards", "2", "--no-made-up"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as up:
        try:
            deadline = time.monotonic() + 120
            while not (day / "fills.avro").exists() and time.monotonic() < deadline:
                time.sleep(0.05)
            pegboard("send", file, "--to", day, "--speed", "max")
            while len(rows_of("export", day, "fills")) < 4 and time.monotonic() < deadline:
                time.sleep(0.05)
            live = audited(day)
            pegboard("close", day)
            up.wait(120)
        finally:
            up.kill()
    return day, live


def test_a_live_day_passes_up_to_where_it_has_got(served):
    day, live = served
    assert (live["ended"], live["rules"]["fills"], live["seals"]["final_hash"]) == (False, 4, None)
    ended = audited(day)
    assert ended["ended"] and ended["replay"]["topics"]["sip"]["matched"] == 4


@pytest.mark.parametrize("damage", ["edited", "dropped", "repeated", "cut off"])
@pytest.mark.parametrize("topic", topics.INBOUND)
def test_an_inbound_topic_is_held_against_the_log(served, tmp_path, topic, damage):
    day = copy_of(served[0], tmp_path)
    rewrite(day, topic, DAMAGES[damage])
    assert f"{topic}.avro" in call("audit", day, status=1).stderr


def gaps(verdict):
    return [(gap["what"], gap["count"]) for gap in verdict["not_checked"]]


@pytest.mark.parametrize("topic", topics.LIVE)
def test_a_topic_that_a_live_day_records_may_not_be_missing(served, tmp_path, topic):
    day = copy_of(served[0], tmp_path)
    (day / f"{topic}.avro").unlink()
    assert f"{topic}.avro: is missing, though" in call("audit", day, status=1).stderr


@pytest.mark.parametrize("topic", topics.INBOUND)
def test_nor_may_it_be_emptied(served, tmp_path, topic):
    day = copy_of(served[0], tmp_path)
    rewrite(day, topic, DAMAGES["emptied"])
    assert f"{topic}.avro: is empty, though the log took" in call("audit", day, status=1).stderr


def test_a_copy_has_the_recorded_topics_even_if_they_are_empty(served, any_day, tmp_path):
    call("copy", served[0], any_day)
    call("copy", any_day, tmp_path / "back")
    assert gaps(audited(any_day)) == gaps(audited(tmp_path / "back")) == [("hash", None)]


def test_with_its_hash_a_whole_live_day_leaves_nothing_unchecked(served):
    day, live = served
    assert gaps(live) == [("end", None)]
    done = call("audit", day, "--expect", audited(day)["seals"]["final_hash"])
    assert "Not checked" not in done.stdout


def test_a_day_from_files_has_no_inputs_to_compare(small_day):
    assert gaps(audited(small_day)) == [("inputs", None), ("hash", None)]


def test_an_older_day_passes_without_its_live_topics_and_says_so(tmp_path):
    day = copy_of(STORED / "1ee37cd" / "live-killed", tmp_path)
    assert gaps(audited(day)) == [("end", None)]
    (day / "orders.avro").unlink()
    assert gaps(audited(day)) == [("orders", 15), ("sessions", 12), ("end", None)]
    for topic in ("sip", "sessions"):
        (day / f"{topic}.avro").unlink()
    assert gaps(audited(day)) == [("orders", 15), ("sip", 5), ("sessions", 12), ("end", None)]
    audit = open_day(day).audit()
    assert audit.passed and audit.not_checked[0].startswith("orders: the log took 15 inputs")
    assert "\n  ".join(["Not checked:", *audit.not_checked]) in str(audit)


def test_a_fill_that_was_rewritten_in_sessions_fails(tmp_path):
    day = copy_of(STORED / "1ee37cd" / "live-killed", tmp_path)

    def reprice(entries):
        for step in (entry["body"][1] for entry in entries):
            if "text" in step:
                step["text"] = step["text"].replace("\x0131=15.125\x01", "\x0131=15.12\x01")

    rewrite(day, "sessions", reprice)
    fault = "message 9 to ACME, differs: LastPx (31) is 15.12, and the report at index 6 of shard 1"
    assert f"sessions.avro: record 16, {fault}" in call("audit", day, status=1).stderr
