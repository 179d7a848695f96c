"""One list of rows, however it was saved or typed, gives the same inputs and fills."""

import csv
import gzip
import io
import json
import random
import zipfile
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.fields import FieldError, Fields, TimeField
from pegboard.formats.tables.jsonl import Scanner, decode
from pegboard.formats.tables.spans import Spans
from pegboard_core.model.messages import OrderType
from pegboard_core.store.disk_sort import RUN_LENGTH
from support.commands import export, pegboard
from support.runs import run, saved

CLEAN = """\
time,event,symbol,id,side,qty,price,member,type,tif,flags,venue,bid,bid_size,ask,ask_size
2024-03-15T09:30:00.000,quote,XYZ,,,,,,,,,XNYS,1010.00,1200,1010.10,300
2024-03-15T09:30:01.250,order,XYZ,007,buy,1200,1010.02,Société,limit,day,,,,,,
2024-03-15T09:30:02.000,order,XYZ,1E5,sell,100,1010.02,ACME,limit,ioc,,,,,,
2024-03-15T09:30:03.500,order,XYZ,A3,buy,2500,1010.08,ACME,midpoint_peg,day,hidden trade_now,,,,,
2024-03-15T13:30:04.000,replace,XYZ,A3,,3000,1010.07,ACME,,,,,,,,
2024-03-15T13:30:05.125,trade,XYZ,,,100,1010.0555,,,,,XNYS,,,,
2024-03-15T14:30:06.000,order,XYZ,7,short_exempt,3500,1010.00,B,limit,ioc,,,,,,
2024-03-15T14:30:07.000,cancel,XYZ,007,,,,Société,,,,,,,,
"""
ROWS = list(csv.DictReader(io.StringIO(CLEAN)))
COUNTS, PRICES = ("qty", "bid_size", "ask_size"), ("price", "bid", "ask")
WORDS = ("event", "side", "type", "tif", "flags")
NEW_YORK = ZoneInfo("America/New_York")


def changed(names, change, rows=ROWS):
    return [{k: change(v) if v and k in names else v for k, v in row.items()} for row in rows]


def timed(spell, rows=ROWS):
    return changed(
        ["time"], lambda t: spell(datetime.fromisoformat(t).replace(tzinfo=NEW_YORK)), rows
    )


def text(rows=ROWS, header=str, **dialect):
    out = io.StringIO()
    table = [map(header, rows[0]), *(row.values() for row in rows)]
    csv.writer(out, **{"lineterminator": "\n", **dialect}).writerows(table)
    return out.getvalue()


def european(number):
    return number.translate(str.maketrans(",.", ".,"))


def typed(price=float):
    rows = changed(PRICES, price, changed(COUNTS, int, timed(lambda t: t.replace(tzinfo=None))))
    return [{name: value or None for name, value in row.items()} for row in rows]


def workbook(rows, above=()):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes", "on a sheet of their own"])
    sheet = book.create_sheet("Orders")
    for row in [*above, list(rows[0]), *(list(row.values()) for row in rows)]:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


def parquet(rows, **types):
    table, out = pa.Table.from_pylist(rows), io.BytesIO()
    for name, kind in types.items():
        table = table.set_column(table.column_names.index(name), name, table[name].cast(kind))
    pq.write_table(table, out)
    return out.getvalue()


def zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("rows.csv", content)
    return out.getvalue()


def json_lines(rows, **options):
    return "".join(json.dumps(row, default=str, **options) + "\n" for row in rows)


def indexed(name, rows=ROWS):
    return [{name: number, **row} for number, row in enumerate(rows)]


TIMES = {
    "with a space": lambda t: f"{t:%F %T.%f}",
    "with an offset": datetime.isoformat,
    "in UTC": lambda t: f"{t.astimezone(UTC):%FT%T.%f}Z",
    "in UTC, by name": lambda t: f"{t.astimezone(UTC):%F %T.%f} UTC",
    "month first": lambda t: f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S.%f %p}",
    "day first": lambda t: f"{t:%d/%m/%Y %T.%f}",
    "German": lambda t: f"{t:%d.%m.%Y %T,%f}",
    "year first": lambda t: f"{t:%Y/%m/%d %T.%f}",
    "named month": lambda t: f"{t:%d-%b-%y %T.%f}",
    "in words": lambda t: f"{t:%A, %B %d, %Y %T.%f} EDT",
    "FIX's": lambda t: f"{t:%Y%m%d-%T.%f}",
    "compact": lambda t: f"{t:%Y%m%dT%H%M%S.%f}",
    "seconds since 1970": lambda t: f"{t.timestamp():.3f}",
    "nanoseconds since 1970": lambda t: f"{round(t.timestamp() * 1000)}000000",
}
SPELLINGS = (
    str,
    str.upper,
    lambda word: word.replace("_", " ").title(),
    lambda word: word.replace("_", "-"),
    lambda word: f" {word} ",
)
FORMS = {
    "semicolons": text(delimiter=";"),
    "tabs": text(delimiter="\t"),
    "pipes": text(delimiter="|"),
    "sep line": "sep=;\r\n" + text(delimiter=";"),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "spaces after commas": CLEAN.replace(",", ", "),
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": text(delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "padded with NULs": text(changed(["symbol"], lambda symbol: symbol.ljust(8, "\0"))),
    "CR LF": text(lineterminator="\r\n"),
    "CR": text(lineterminator="\r"),
    "CR CR LF": text(lineterminator="\r\r\n"),
    "no last line ending": CLEAN.rstrip(),
    **{f"spelling {n}": text(changed(WORDS, how), how) for n, how in enumerate(SPELLINGS)},
    "title": "My orders, March\nExported 15/03/2024 16:05\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n" + "," * 15 + "\n  \n"),
    "empty last columns": CLEAN.replace("\n", ",,\n"),
    "pandas's index": text(indexed("")),
    "pandas's index, saved twice": text(indexed("", indexed("Unnamed: 0"))),
    "columns reversed": text([dict(reversed(row.items())) for row in ROWS]),
    "two files joined": text(ROWS[:3]) + text(ROWS[3:]),
    "thousands": text(changed(COUNTS + PRICES, lambda n: f"{Decimal(n):,}")),
    "counts as floats": text(changed(COUNTS, float)),
    "dollars": text(changed(PRICES, lambda n: f"${Decimal(n):,}")),
    "exponents": text(changed(COUNTS + PRICES, lambda n: f"{Decimal(n):E}")),
    "decimal commas": text(changed(PRICES, european), delimiter=";"),
    "decimal commas, quoted": text(changed(PRICES, european)),
    "decimal commas and points": text(
        changed(COUNTS + PRICES, lambda n: european(f"{Decimal(n):,}")), delimiter=";"
    ),
    **{f"times {name}": text(timed(spell)) for name, spell in TIMES.items()},
    "a column of dates": text(
        [{"date": row["time"][:10], **row, "time": row["time"][11:]} for row in ROWS]
    ),
    "newest first": text(ROWS[::-1]),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "JSON Lines": json_lines([{k: v for k, v in row.items() if v} for row in ROWS]),
    "JSON Lines, typed": json_lines(changed(["flags"], str.split, typed()), ensure_ascii=False),
    "JSON Lines, UTF-16": json_lines(ROWS, ensure_ascii=False).encode("utf-16"),
    "xlsx of text": workbook(ROWS),
    "xlsx, typed": workbook(typed(), above=[["Orders"], []]),
    "Parquet of text": parquet(ROWS),
    "Parquet, typed": parquet(typed(), qty=pa.float64(), time=pa.timestamp("ns")),
    "Parquet of decimals": parquet(typed(Decimal)),
    "Parquet with a zone": parquet(timed(lambda time: time)),
    "Parquet with an index": parquet([{**row, "__index_level_0__": 5} for row in ROWS]),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run(saved(tmp_path_factory.mktemp("clean"), CLEAN))


def test_the_clean_file(clean):
    assert [(f.buy_id, f.sell_id, f.qty, f.price) for f in clean.fills] == [
        ("007", "1E5", 100, 1010_020_000),
        ("A3", "7", 3000, 1010_060_000),
        ("007", "7", 500, 1010_020_000),
    ]
    time, peg = clean.inputs[3]
    assert time == 1710509403_500_000_000
    assert (peg.type, peg.hidden, peg.trade_now) == (OrderType.MIDPOINT_PEG, True, True)
    assert clean.events[1].member == "Société"


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form(form, clean, tmp_path):
    done = run(saved(tmp_path, FORMS[form], "no-telling-name"))
    assert done.inputs == clean.inputs
    assert done.fills == clean.fills


def in_a_random_dialect(rng):
    rows, choose = ROWS, rng.choice
    grouping, is_european = choose(["", ","]), choose([False, True])
    local = european if is_european else str
    count, price = choose(["{}", "{}.0", "{}.00"]), choose(["{}", "${}", "{} USD"])
    rows = changed(COUNTS, lambda n: local(count.format(format(int(n), grouping))), rows)
    rows = changed(PRICES, lambda n: local(price.format(format(Decimal(n), grouping))), rows)
    rows = changed(
        WORDS, lambda word: choose(SPELLINGS)(word), timed(choose([*TIMES.values()]), rows)
    )
    names = rng.sample(list(rows[0]), len(rows[0]))
    rows = [{name: row[name] for name in names} for row in rows]
    rows = choose([rows, rng.sample(rows, len(rows))])
    rows = choose([rows, indexed("", rows)])
    delimiter, quoting = choose(",;\t|"), choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    lines = text(rows, choose(SPELLINGS), delimiter=delimiter, quoting=quoting).splitlines()
    for _ in range(choose([0, 3])):
        lines.insert(rng.randrange(len(lines) + 1), choose(["", delimiter * 15]))
    lines = choose([[], [f"sep={delimiter}"]]) + choose([[], ["Orders; a list", ""]]) + lines
    encoding = choose(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    return choose([bytes, gzip.compress])(choose(["\n", "\r\n", "\r"]).join(lines).encode(encoding))


def test_random_dialects(clean, tmp_path):
    for seed in range(120):
        done = run(saved(tmp_path, in_a_random_dialect(random.Random(seed))))
        assert (done.inputs, done.fills) == (clean.inputs, clean.fills), f"seed {seed}"


@pytest.mark.parametrize("form", ["gzip", "newest first", "xlsx, typed", "Parquet, typed"])
def test_standard_input(form, tmp_path):
    content = FORMS[form]
    content = content.encode() if isinstance(content, str) else content
    pegboard(
        "run", "-", "--out", tmp_path / "day", input=content.decode("latin-1"), encoding="latin-1"
    )
    assert [fill["qty"] for fill in export(tmp_path / "day", "fills")] == [100, 3000, 500]


def test_generated_rows_are_the_same_in_csv_and_json_lines(sample_rows, tmp_path):
    as_csv = tmp_path / "rows.csv.gz"
    pegboard("generate", "--events", 4000, "--seed", 7, "--symbols", 5, "--out", as_csv)
    inputs = run(sample_rows).inputs
    assert len(inputs) == 4000
    assert run(as_csv).inputs == inputs


def test_the_quick_json_scanner_agrees_with_the_json_module(sample_rows):
    rng, taken, scanner, row = random.Random(1), 0, Scanner(), Fields()
    row.spans = scanner.spans
    for line in sample_rows.read_text().splitlines():
        assert scanner.scan(line)
        place = rng.randrange(len(line))
        spoilt = line[:place] + rng.choice(['"', "\\", ",", " ", "0", "-", ".", "}", "]", ""])
        for one in (line, spoilt + line[place + rng.randrange(2) :]):
            if scanner.scan(one):
                taken += 1
                assert row.cells() == Fields(dict(decode(one))).cells(), one
    assert taken > 5000


def test_a_long_file_out_of_order_is_sorted_on_disk_and_equal_times_keep_their_order(tmp_path):
    rng = random.Random(1)
    seconds = [rng.randrange(60) for _ in range(RUN_LENGTH + 1000)]
    lines = [f"2024-03-15T10:00:{second:02},clock\n" for second in seconds]
    file = Inputs([saved(tmp_path, "time,event\n" + "".join(lines))], None, ReadOptions())
    places = [arrival.position - 2 for arrival in file.arrivals()]
    assert places == sorted(range(len(seconds)), key=seconds.__getitem__)
    assert "has been sorted" in file.notes()[-1]


def test_of_equal_times_the_earlier_file_goes_first(tmp_path):
    def cancels(name, *seconds):
        rows = "".join(f"10:00:0{s},cancel,XYZ,{name}{n}\n" for n, s in enumerate(seconds))
        return saved(tmp_path, "time,event,symbol,id\n" + rows, name)

    files = cancels("a", 1, 1, 3), cancels("b", 0, 1, 3), cancels("c", 1, 2), cancels("d", 0, 1)
    done = run(*files, "--date", "2024-03-15")
    assert " ".join(event.id for event in done.events) == "b0 d0 a0 a1 b1 c0 d1 c1 a2 b2"


@pytest.mark.parametrize("language", ["csv", "jsonl"])
def test_the_manuals_example(language, tmp_path):
    page = (Path(__file__).parents[2] / "docs/input-rows.md").read_text(encoding="utf-8")
    rows = page.split(f"```{language}\n")[1].split("```")[0]
    assert [(f.qty, f.price) for f in run(saved(tmp_path, rows)).fills] == [(200, 10_050_000)]


def test_users_text_comes_back_whatever_the_locale(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    pegboard("run", saved(tmp_path, CLEAN), "--out", tmp_path / "day", env=ascii_only)
    options = {"env": ascii_only, "encoding": "utf-8"}
    assert (
        "Société"
        in pegboard("export", tmp_path / "day", "fills", "--format", "csv", **options).stdout
    )


def test_a_row_that_is_read_in_place_gives_what_its_cells_would():
    rng, spans = random.Random(1), Spans(3)
    places, names = {c.TIME: 0, c.PRICE: 1, c.ID: 2}, ["time", "price", "id"]
    in_place, as_cells = Fields(), Fields()
    times = [TimeField(c.TIME, None, NEW_YORK) for _ in range(2)]
    for row in (in_place, as_cells):
        row.bind(places, names)
    in_place.spans = spans

    def outcome(read, *args):
        try:
            return read(*args)
        except FieldError as error:
            return str(error)

    def spoilt(text):
        place = rng.randrange(len(text) + 1)
        return text[:place] + rng.choice(["", "", *"09. -\0x"]) + text[place + rng.randrange(3) :]

    for _ in range(5000):
        cells = ["2024-03-05T10:00:07.123456789"[: rng.randrange(19, 30)] + "-05:00"]
        cells += [
            "1234567890.1234567"[rng.randrange(12) : rng.randrange(19)],
            "A" * rng.randrange(20),
        ]
        as_cells.set_cells(cells := list(map(spoilt, cells)))
        assert spans.load(",".join(cells)) and spans.split(",")
        assert in_place.cells() == cells
        times[1] = TimeField(c.TIME, None, NEW_YORK)  # which knows no minute yet
        assert outcome(times[0].required, in_place) == outcome(times[1].required, as_cells)
        for read in (Fields.text, Fields.count, Fields.price):
            for column in (c.PRICE, c.ID, c.QTY):
                assert outcome(read, in_place, column) == outcome(read, as_cells, column)
