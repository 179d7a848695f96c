"""Every command that reads a day, on damaged days and on users' awkward text."""

import csv
import io

import pytest

from support.small_days import call, copy_of, make_day, order, rewrite

COMMANDS = {
    "export": ["sequenced", "--out", "rows.csv"],
    "book": [],
    "explain": ["B0"],
    "compare": ["--rules", "2022-04"],
    "report": ["--out", "page.html"],
}


def spoil(path, change):
    path.write_bytes(change(path.read_bytes()))


DAMAGES = {
    "cut in a block": lambda log: spoil(log, lambda data: data[:-30]),
    "cut between blocks": lambda log: rewrite(log.parent, "sequenced", lambda rows: rows.pop()),
    "corrupt": lambda log: spoil(log, lambda data: data[:-60] + b"\xff" * 20 + data[-40:]),
    "off the calendar": lambda log: rewrite(
        log.parent, "sequenced", lambda rows: rows[3].update(time=2**63 - 1)
    ),
    "empty": lambda log: log.write_bytes(b""),
    "missing": lambda log: log.unlink(),
}


@pytest.fixture
def day(small_day, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return copy_of(small_day, tmp_path)


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_damaged_day_is_named_and_gives_no_result(day, command, damage):
    DAMAGES[damage](day / "sequenced.avro")
    done = call(command, day, *COMMANDS[command], status=1)
    assert str(day / "sequenced.avro") in done.stderr
    assert not done.stdout and list(day.parent.iterdir()) == [day]


@pytest.mark.parametrize("command", [*COMMANDS, "audit"])
def test_a_newer_format_or_no_day_at_all(day, command):
    args = COMMANDS.get(command, [])
    rewrite(day, "meta", lambda records: records[0]["body"][1].update(format_version=99))
    assert "meta.avro: the day names format 99" in call(command, day, *args, status=2).stderr
    assert "no day here" in call(command, day.parent, *args, status=2).stderr


def test_users_text_stays_text(tmp_path):
    id, member = "=1+1\x1b[2J", "@[bold]\u202ex"
    day = make_day(tmp_path / "day", [order(id, "buy", 100, "10.00", member=member)])
    for args in (["book"], ["explain", id], ["export", "reports"], ["export", "outcomes"]):
        shown = call(args[0], day, *args[1:]).stdout
        assert r"=1+1\x1b[2J" in shown and r"@[bold]\u202ex" in shown
    for args in (["book"], ["export", "outcomes"]):
        [row] = csv.DictReader(io.StringIO(call(args[0], day, *args[1:], "--format", "csv").stdout))
        assert (row["id"], row["member"]) == (f"'{id}", f"'{member}")
