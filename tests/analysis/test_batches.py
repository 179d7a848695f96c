"""Holds the scanned tables to two other readings: the codec's rows, and fastavro's records."""

import csv
import io
import random
import shutil
import zlib
from collections import Counter
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import fastavro
import pyarrow as pa
import pytest
from pyarrow import parquet

from pegboard.analysis import arrow, batches
from pegboard.analysis.tables import Filter, Table, table_of
from pegboard.formats.columns import Columns
from pegboard.formats.outputs import Format, write_csv, write_rows
from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.times import MAX_STAMP, SECOND
from pegboard_core.store import open_day
from pegboard_core.store.folder import FolderDay
from pegboard_core.store.memory import MemoryDay
from pegboard_core.wire import container
from pegboard_core.wire.formats import CURRENT, FORMATS
from pegboard_core.wire.schemas import schema_of
from support.commands import pegboard
from support.fuzzing import damaged
from support.small_days import call, copy_of, rewrite

DAYS = Path(__file__).parents[1] / "days"
STORED = sorted(path.parent for path in DAYS.rglob("meta.avro"))
FLAT = [topic for topic in topics.ALL if topic not in ("meta", "snapshots")]
TEXTS = [
    *["", "", "A", "XYZ", "11.190(h)(2)", "a b ", "a=b", "a\\b", "'", "~", "x" * 200],
    *["=1+1", "+1", "+x", "-1.5", "-", "@a", " =a", " a", "\ta", "\N{NO-BREAK SPACE}=a"],
    *["a,b", 'a"b', "a\nb", "a\rb", "\0", "\x1b[2J", "\x7f", "é", "株", "\U0001f600"],
]
NUMBERS = [0, 1, 9, 10, 63, 64, 100, 10**4, 10**6, 1_230_000, 10**12, 10**18, 2**62 - 1]
# Either side of both changes of New York's clocks in 2024.
TIMES = [change * SECOND + step for change in (1_710_054_000, 1_730_613_600) for step in (-1, 0)]


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Unblocked(FolderDay):
    """It gives only records, as a day on Kafka does."""

    def stored(self, topic):
        return FolderDay(self.folder).stored(topic)

    def stored_blocks(self, topic):
        return None


def readings(day, topic, only, screen, scanned):
    """The CSV and the Arrow table. After damage, the text so far and the error."""

    def table():
        found = table_of(day, topic, only)
        return found if scanned else Table(found.columns, found.rows)

    out, first = screen(), table()
    try:
        if scanned:
            write_csv(first.batches(), first.columns, out)
        else:
            write_rows(first.rows, first.columns, Format.CSV, out)
    except DamagedDayError as error:
        with pytest.raises(DamagedDayError) as again:
            arrow.to_arrow(table())
        assert str(again.value) == str(error)
        return out.getvalue(), str(error)
    whole = arrow.to_arrow(table())
    whole.validate(full=True)
    return out.getvalue(), whole


def agreed(day, topic, only=None, screen=io.StringIO):
    """The table or the error that a scan and the codec's rows both give."""
    text, result = readings(day, topic, only or Filter(), screen, scanned=True)
    expected_text, expected = readings(day, topic, only or Filter(), screen, scanned=False)
    assert text == expected_text
    assert result == expected
    return result


def all_scanned(day, topic):
    return all(isinstance(batch, Columns) for batch in table_of(day, topic, Filter()).batches())


def made_up(kind, chance, named, unit=None):
    """A value of an Avro type, as fastavro takes it. Records that fill one column are left out."""
    kind = named.get(kind, kind) if isinstance(kind, str) else kind
    if isinstance(kind, list):
        branch = chance.choice([k for k in kind if "'Settings'" not in str(k)])
        value = made_up(branch, chance, named, unit)
        return (f"pegboard.{branch['name']}", value) if isinstance(value, dict) else value
    if kind == "long":
        size = chance.choice([*NUMBERS, chance.getrandbits(chance.randint(1, 62))])
        number = chance.choice([size, size, ~size])
        return chance.choice([*TIMES, number]) if unit == "time" else number
    if kind == "string":
        # Mostly plain, or hardly a row would be.
        return chance.choice(TEXTS if chance.random() < 0.2 else TEXTS[:4])
    if kind in ("boolean", "null"):
        return None if kind == "null" else chance.random() < 0.5
    if kind["type"] == "enum":
        return chance.choice(kind["symbols"])
    return {f["name"]: made_up(f["type"], chance, named, f.get("unit")) for f in kind["fields"]}


def enums_in(kind):
    if isinstance(kind, dict) and kind.get("type") == "enum":
        yield kind["name"], kind
    elif isinstance(kind, dict | list):
        for inner in kind.values() if isinstance(kind, dict) else kind:
            yield from enums_in(inner)


def made_up_day(folder, topic, count, version=CURRENT.version, change=None, **options):
    """A day that has not ended, whose topic fastavro wrote, in three shards. Also its records."""
    folder.mkdir(exist_ok=True)
    shutil.copy(DAYS / "format-1" / "meta.avro", folder)
    if topic == "sessions":  # whose rows are on the clock that the log gives
        shutil.copy(DAYS / "format-1" / "sequenced.avro", folder)

    def only_a_header(records):
        del records[1:]
        records[0]["body"][1]["format_version"] = version

    rewrite(folder, "meta", only_a_header)
    schema, chance, counts = schema_of(topic, version), random.Random(topic), Counter()
    named = dict(enums_in(schema))
    records = [made_up(schema, chance, named) for _ in range(count)]
    for record in records if topic in topics.OUTPUT else ():
        shard = chance.randrange(3)
        time = chance.choice([*TIMES, 0, MAX_STAMP - 1, chance.randrange(MAX_STAMP)])
        record.update(shard=shard, index=counts[shard], time=time)
        counts[shard] += 1
    if change:
        change(records)
    with (folder / f"{topic}.avro").open("wb") as file:
        fastavro.writer(file, schema, records, **{"sync_interval": 700, **options})
    return open_day(str(folder)), records


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """So that a small day has several of each."""
    monkeypatch.setattr(batches, "_ROWS", 37)
    monkeypatch.setattr(batches, "_BYTES", 2000)
    monkeypatch.setattr(arrow, "_CHUNK", 100)


@pytest.mark.parametrize("folder", STORED, ids=lambda path: path.name)
def test_every_topic_of_a_stored_day(folder):
    for topic in topics.ALL:
        assert isinstance(agreed(open_day(str(folder)), topic), pa.Table)


@pytest.mark.parametrize("version", [known.version for known in FORMATS])
@pytest.mark.parametrize("topic", FLAT)
def test_any_values_in_any_kind_of_record(tmp_path, topic, version):
    if topic in FORMATS[version - 1].topics:
        day, records = made_up_day(tmp_path, topic, 150, version)
        assert all_scanned(day, topic)
        assert agreed(day, topic).num_rows == len(records)


def flat(record):
    row = {}
    for name, value in record.items():
        row |= flat(value[1]) if isinstance(value, tuple) else {name: value}
    return {name: value for name, value in row.items() if value not in (None, "")}


def stored_value(scalar):
    if pa.types.is_decimal(scalar.type):
        return scalar.as_py().scaleb(scalar.type.scale)
    return scalar.value if pa.types.is_timestamp(scalar.type) else scalar.as_py()


@pytest.mark.parametrize("topic", ["reports", "fills"])
def test_the_files_hold_what_fastavro_wrote(tmp_path, topic):
    _, records = made_up_day(tmp_path / "day", topic, 300)
    for name in ("rows.parquet", "rows.csv"):
        call("export", tmp_path / "day", topic, "--out", tmp_path / name)
    table = parquet.read_table(tmp_path / "rows.parquet")
    with (tmp_path / "rows.csv").open(newline="", encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    assert table.num_rows == len(lines) == len(records)
    columns = {name: table[name] for name in table.column_names if name != "kind"}
    for place, (line, record) in enumerate(zip(lines, map(flat, records), strict=True)):
        cells = {name: column[place] for name, column in columns.items() if column[place].is_valid}
        assert {name: stored_value(cell) for name, cell in cells.items()} == record
        assert {name for name in columns if line[name]} == set(record)
        for name, cell in cells.items():
            text, value = line[name], record[name]
            if pa.types.is_timestamp(cell.type) and value >= 0:
                second = datetime.fromisoformat(text[:19] + text[29:]).timestamp()
                assert int(second) * SECOND + int(text[20:29]) == value
            elif pa.types.is_decimal(cell.type):
                assert Decimal(text) == cell.as_py()
            elif isinstance(value, str):
                assert text in (value, f"'{value}")
            else:
                assert text == str(value).lower()


def test_text_is_escaped_on_a_terminal(tmp_path):
    agreed(made_up_day(tmp_path, "dead_letters", 300)[0], "dead_letters", screen=Terminal)


@pytest.mark.parametrize("number", [2**62, -(2**62), -(2**62) - 1, 2**63 - 1, -(2**63)])
def test_the_largest_numbers(tmp_path, number):
    def change(records):
        records[50].update(qty=number, price=number, buy_fee=number)

    day, _ = made_up_day(tmp_path, "fills", 100, change=change)
    assert agreed(day, "fills")["qty"][50].as_py() == number


@pytest.mark.parametrize(
    "only",
    [Filter(member="A"), Filter(member=""), Filter(symbol="XYZ"), Filter(None, None, *TIMES[1:3])],
)
@pytest.mark.parametrize("topic", ["reports", "fills", "sequenced"])
def test_filters(tmp_path, topic, only):
    assert 0 < agreed(made_up_day(tmp_path, topic, 150)[0], topic, only).num_rows < 150


@pytest.mark.parametrize("topic", ["reports", "sequenced", "meta", "snapshots"])
def test_days_that_are_not_folders(topic):
    folder, in_memory = FolderDay(DAYS / "format-3"), MemoryDay()
    in_memory._files = {name: folder.path(name).read_bytes() for name in (topic, "meta")}
    assert (
        agreed(Unblocked(folder.folder), topic) == agreed(in_memory, topic) == agreed(folder, topic)
    )


@pytest.mark.parametrize("version", [1, CURRENT.version, None], ids=["older", "newer", "foreign"])
def test_a_file_whose_schema_is_not_the_days(tmp_path, version):
    day = copy_of(DAYS / "format-2", tmp_path)
    schema = schema_of("sequenced", version or 2)
    if version is None:
        schema = schema | {
            "fields": [{"name": "x", "type": "int", "default": 7}, *schema["fields"]]
        }
    with (day / "sequenced.avro").open("rb") as file:
        records = list(fastavro.reader(file, return_record_name=True))
    with (day / "sequenced.avro").open("wb") as file:
        fastavro.writer(file, schema, records, codec="bzip2", sync_interval=500)
    assert agreed(open_day(str(day)), "sequenced").num_rows == len(records)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda records: records.pop(30), "stands where 22 should"),
        (lambda records: records.insert(30, records[29]), "stands where 22 should"),
        (lambda records: records[30].update(shard=9), "stands where 0 should"),
        (lambda records: records[30].update(time=-1), "off the calendar"),
        (lambda records: records[30].update(time=MAX_STAMP), "off the calendar"),
        (lambda records: records.pop(), "but the day ended with"),
    ],
)
def test_records_that_are_missing_or_misplaced(tmp_path, change, fault):
    day = copy_of(DAYS / "format-1", tmp_path)
    rewrite(day, "reports", change, sync_interval=500)
    assert fault in agreed(open_day(str(day)), "reports")
    assert fault in agreed(Unblocked(day), "reports")


def write_blocks(path, topic, blocks):
    with path.open("wb") as file:
        file.write(container.header(CURRENT, topic))
        for count, data in blocks:
            fastavro.schemaless_writer(file, "long", count)
            fastavro.schemaless_writer(file, "bytes", zlib.compress(data, wbits=-15))
            file.write(container.sync_marker(topic))


@pytest.mark.parametrize("count", [0, 1, -1, 2**17, 2**62, -(2**63)])
def test_an_empty_block_with_any_count(tmp_path, count):
    day, _ = made_up_day(tmp_path, "reports", 0)
    write_blocks(day.path("reports"), "reports", [(count, b"")])
    assert isinstance(agreed(day, "reports"), str) == (count > 0)


def test_every_value_of_every_byte_of_a_record(tmp_path):
    """With a flag, a boolean, an enum, a union, an optional field and text."""
    day, _ = made_up_day(tmp_path, "orders", 0)
    order = {"symbol": "é", "id": "", "side": "buy", "qty": 1, "price": 2, "hidden": True}
    sound = io.BytesIO()
    record = {"time": 1, "event": ("pegboard.NewOrder", order)}
    fastavro.schemaless_writer(sound, schema_of("orders"), record)
    data = sound.getvalue()
    for at in range(20):
        # The last two are numbers that are longer than they need be.
        for other in [b"\1", b"\2", b"\3", b"\4", b"\x7e", b"\xff", b"\x80\0", b"\x82\0"]:
            write_blocks(day.path("orders"), "orders", [(1, data[:at] + other + data[at + 1 :])])
            agreed(day, "orders")


@pytest.mark.parametrize("seeds", [40, pytest.param(3000, marks=pytest.mark.soak)])
@pytest.mark.parametrize("topic", ["reports", "fills", "sequenced", "orders"])
def test_damage_gives_the_same_rows_or_the_same_error(tmp_path, topic, seeds):
    day, _ = made_up_day(tmp_path, topic, 30)
    sound = [(block.count, block.data) for block in day.stored_blocks(topic)]
    outcomes = set()
    for seed in range(seeds):
        chance, blocks = random.Random(seed), list(sound)
        place = chance.randrange(len(blocks))
        count, data = blocks[place]
        at = chance.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :]
        blocks[place] = count, chance.choice([flipped, flipped, damaged(data, chance)])
        write_blocks(day.path(topic), topic, blocks)
        if seed % 4 == 0:
            whole, start = day.path(topic).read_bytes(), len(container.header(CURRENT, topic))
            day.path(topic).write_bytes(whole[:start] + damaged(whole[start:], chance))
        outcomes.add(type(agreed(day, topic)))
    assert outcomes == {str, pa.Table}


@pytest.mark.parametrize("topic", ["sequenced", "outcomes"])
def test_the_command_writes_the_table_that_python_gets(tmp_path, topic):
    """In a process of its own, where pyarrow has no numpy."""
    day, out = DAYS / "format-4", tmp_path / "rows.parquet"
    pegboard("export", day, topic, "--out", out)
    assert parquet.read_table(out) == arrow.to_arrow(table_of(open_day(str(day)), topic, Filter()))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_parquet_on_a_full_disk(monkeypatch, capfd):
    for buffer in (1 << 22, 64):
        monkeypatch.setattr(arrow, "_BUFFER", buffer)
        args = "reports", "--format", "parquet", "--out", "/dev/full"
        assert "No space" in call("export", DAYS / "format-1", *args, status=1).stderr
    # Arrow would complain there of a buffer that was left open.
    assert not capfd.readouterr().err
