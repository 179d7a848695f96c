"""What cannot be read, or can be read in two ways, is refused with its cause and its place."""

import gzip
import io
import zipfile

import openpyxl
import pytest

from support.commands import export, pegboard
from support.runs import refusal, run, saved

HEADER = "time,event,symbol,id,side,qty,price\n"
GOOD = "2024-03-05T10:00:00,order,XYZ,A,buy,100,10.05\n"
GOOD_JSON = '{"time": "2024-03-05T10:00:00", "event": "clock"}\n'


def order(**fields):
    row = dict(zip(HEADER.strip().split(","), GOOD.strip().split(","), strict=True)) | fields
    return ";".join(row.values()) + "\n"


def table(*rows):
    return HEADER.replace(",", ";") + "".join(rows)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (order(price="ten"), "field price: 'ten' is not a decimal number"),
        (order(price="NaN"), "field price: 'NaN' is not a decimal number: leave the field empty"),
        (order(price="inf"), "field price: 'inf'"),
        (order(price="10.0000001"), "field price: '10.0000001' has more than 6 decimal places"),
        (order(price="1e99"), "field price: '1e99'"),
        (order(price="€10.05"), "field price: '€10.05'"),
        (order(price="10²"), "field price: '10²'"),
        (order(price="1,20,0"), "field price: '1,20,0'"),
        (order(qty="100.5"), "field qty: '100.5' is not a whole number"),
        (order(qty="9" * 30), "field qty: '999"),
        (order(qty=""), "field qty: is missing"),
        (order(side="hold"), "field side: 'hold' is not one of buy, sell, short, short_exempt"),
        (order(event="oder"), "field event: 'oder' is not one of order, cancel"),
        (order(symbol=" "), "field symbol: is missing"),
        (order(id="x" * 257), "is longer than 256 characters"),
        (order(time="2024-02-30T10:00:00"), "field time: '2024-02-30T10:00:00' has no date"),
        (order(time="2024-03-05T25:00:00"), "field time: '2024-03-05T25:00:00' is not a time"),
        (order(time="2024-03-05T10:00:61"), "field time: '2024-03-05T10:00:61' is not a time"),
        (order(time="2024-03-05"), "field time: '2024-03-05' is not a time"),
        (order(time="2024-11-03T01:30:00"), "change of clocks"),
        (order(time="2024-03-05 10:00:00 EDT"), "New York was on EST"),
        (order(time="30:00.5"), "has no hour"),
        (order(price="10;05"), "has 8 fields, and the header has 7"),
        (order().replace(";10.05", ""), "has 6 fields, and the header has 7, so field price"),
        (order(id='"A'), "quotation mark"),
    ],
)
def test_a_bad_row(row, message, tmp_path):
    path = saved(tmp_path, table(order(), row, order(id="C")))
    first, advice = refusal(path).split("\n")
    assert first.startswith(f"{path}, line 3: ")
    assert message in first
    assert "--skip-bad-rows" in advice
    done = run(path, "--skip-bad-rows")
    assert [event.id for event in done.events] == ["A", "C"]
    assert "skipped bad rows: 1" in done.said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"time": "2024-03-05T10:00:00", "event": "clock"', "is not JSON"),
        ("[1]", "is not a JSON object"),
        ('{"event": "clock"}', "field time: is missing"),
        ('{"event": "clock", "event": "clock"}', "field event: is given twice"),
        ('{"prise": 10.05}', "field 'prise': is not a known field; the nearest is price"),
        ('{"price": true}', "field price: is not text or a number"),
        ('{"price": {"usd": 1}}', "field price: is not text or a number"),
        ('{"flags": ' + "[" * 17 + "]" * 17 + "}", "is nested more than 16 deep"),
        ('{"flags": ' + "[" * 60_000, "is nested more than 16 deep"),
        (GOOD_JSON.replace('"clock"', '"cancel_all", "member": "\\ud800"'), "field member"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_json_line(line, message, tmp_path):
    assert f"line 2: {message}" in refusal(saved(tmp_path, GOOD_JSON + line))


def test_the_first_twenty_bad_rows_are_shown_and_no_day_is_written(tmp_path):
    path = saved(tmp_path, HEADER + GOOD * 3000 + GOOD.replace("100", "many") * 25)
    lines = pegboard("run", path, "--out", tmp_path / "day", status=2).stderr.splitlines()
    assert len(lines) == 21
    for number, line in enumerate(lines[:20], 3002):
        assert f"{path}, line {number}: field qty: 'many'" in line
    assert not (tmp_path / "day").exists()
    assert "skipped bad rows: 25" in run(path, "--skip-bad-rows").said


def test_a_bad_file_leaves_the_day_that_it_was_to_replace(tmp_path):
    day = tmp_path / "day"
    pegboard("run", saved(tmp_path, HEADER + GOOD), "--out", day)
    before = {path.name: path.read_bytes() for path in day.iterdir()}
    pegboard("run", saved(tmp_path, HEADER + GOOD + "x\n"), "--out", day, "--overwrite", status=2)
    assert {path.name: path.read_bytes() for path in day.iterdir()} == before


def test_an_order_that_breaks_a_rule_is_no_bad_row(tmp_path):
    path = saved(tmp_path, table(order(qty="-5"), order(id="B", price="10.0501")))
    pegboard("run", path, "--out", tmp_path / "day")
    statuses = [row["status"] for row in export(tmp_path / "day", "reports") if row["id"]]
    assert statuses == ["rejected", "rejected"]


def test_no_price_passes_through_a_float(tmp_path):
    row = '{"time": "2024-03-05T10:00", "event": "trade", "symbol": "X", "qty": 1, "price": %s}\n'
    assert run(saved(tmp_path, row % "999999999.999999")).events[0].price == 999999999_999999
    assert "decimal places" in refusal(saved(tmp_path, row % "10.05000000000000001"))


@pytest.mark.parametrize(
    ("name", "nearest"), [("prise", "price"), ("Limit Price", "price"), ("tiff", "tif")]
)
def test_an_unknown_column_is_named_and_never_skipped(name, nearest, tmp_path):
    path = saved(tmp_path, HEADER.replace("price", name) + GOOD)
    message = f"line 1: field {name!r}: is not a known field; the nearest is {nearest}."
    assert message in refusal(path, "--skip-bad-rows")


@pytest.mark.parametrize(
    "content",
    [
        HEADER.replace("\n", ",My Notes\n") + GOOD.replace("\n", ",hello\n"),
        '{"time": "2024-03-05T10:00", "event": "cancel", "symbol": "X", "id": "A", "my_notes": 1}',
    ],
)
def test_a_column_of_the_users_own_can_be_left_out(content, tmp_path):
    path = saved(tmp_path, content)
    assert "--ignore-columns" in refusal(path)
    assert run(path, "--ignore-columns", "my notes").events[0].id == "A"


def test_a_value_under_no_name_is_not_dropped(tmp_path):
    assert "'10.05' has no name" in refusal(saved(tmp_path, HEADER.replace("price", "") + GOOD))


def test_a_date_that_reads_two_ways(tmp_path):
    path = saved(tmp_path, table(order(time="03/04/2024 10:00")))
    assert "give --date 2024-03-04 or --date 2024-04-03" in refusal(path, "--skip-bad-rows")
    assert run(path, "--date", "2024-03-04").inputs[0][0] == 1709564400 * 10**9
    assert run(path, "--date", "2024-04-03").inputs[0][0] == 1712152800 * 10**9


def test_a_bare_time_needs_a_date(tmp_path):
    path = saved(tmp_path, table(order(time="10:00 AM")))
    assert "line 2: field time: '10:00 AM' has no date: give one with --date" in refusal(path)
    assert run(path, "--date", "2024-03-04").inputs[0][0] == 1709564400 * 10**9


def test_a_bare_until_is_on_its_rows_date(tmp_path):
    path = saved(tmp_path, "time,event,symbol,side,until\n2024-03-04T09:59,signal,XYZ,buy,10:00")
    assert run(path).events[0].until == 1709564400 * 10**9


def test_a_spreadsheets_serial_time_needs_its_date(tmp_path):
    path = saved(tmp_path, table(order(time="45355.4166666667")))
    assert "give --date 2024-03-04" in refusal(path)
    assert run(path, "--date", "2024-03-04").inputs[0][0] == 1709564400 * 10**9


def test_thousands_beside_decimal_commas(tmp_path):
    path = saved(tmp_path, table(order(qty="1,200", price="10"), order(id="B", price="10,05")))
    message = refusal(path)
    assert "line 2: field qty: '1,200' is ambiguous, as the file has decimal commas" in message
    assert "--comma thousands" in message
    first, second = run(path, "--comma", "thousands").events
    assert (first.qty, second.price) == (1200, 10_050_000)


def test_a_price_that_reads_two_ways(tmp_path):
    path = saved(tmp_path, table(order(price="1,200")))
    assert "--comma thousands reads it as 1200, and --comma decimal as 1.2" in refusal(path)
    assert run(path, "--comma", "decimal").events[0].price == 1_200_000
    assert run(path, "--comma", "thousands").events[0].price == 1200_000_000


def test_a_late_decimal_comma_puts_an_early_point_in_doubt(tmp_path):
    path = saved(tmp_path, table(order(price="1.200"), order(id="B", price="10,05")))
    assert "line 2: field price: '1.200' is ambiguous" in refusal(path)


def test_the_comma_option_leaves_a_file_of_points_alone(tmp_path):
    points = saved(tmp_path, HEADER + GOOD.replace("10.05", "10.055"), "points.csv")
    commas = saved(tmp_path, HEADER + GOOD.replace("10.05", '"10,055"'), "commas.csv")
    done = run(points, commas, "--comma", "decimal")
    assert [event.price for event in done.events] == [10_055_000, 10_055_000]


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for line in content.splitlines():
            sheet.append(line.split(","))
    book.save(out)
    return out.getvalue()


def with_sheet(change):
    """A workbook whose table's XML has been changed."""
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Orders=HEADER + GOOD))) as original,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in original.namelist():
            part = original.read(name)
            archive.writestr(name, change(part) if name.endswith("sheet2.xml") else part)
    return out.getvalue()


def with_rows(rows):
    return with_sheet(lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def test_a_far_cell_that_is_only_formatted_does_no_harm(tmp_path):
    assert len(run(saved(tmp_path, with_rows(b'<row><c r="XFD3" s="0"/></row>'))).events) == 1


def test_a_workbook_with_two_tables(tmp_path):
    path = saved(tmp_path, workbook(Mon=HEADER + GOOD, Tue=HEADER + GOOD.replace("A", "B")))
    assert "'Mon', 'Tue': choose one with --sheet" in refusal(path)
    assert run(path, "--sheet", "Tue").events[0].id == "B"


def test_a_formula_with_no_result_is_no_empty_price(tmp_path):
    path = saved(tmp_path, workbook(Orders=HEADER + GOOD.replace("10.05", "=10+0.05")))
    assert "row 2: field price: '=10+0.05'" in refusal(path)


def test_a_formula_gives_its_stored_result(tmp_path):
    def calculated(xml):
        start = xml.index(b'<c r="G2"')
        return (
            xml[:start] + b'<c r="G2"><f>10+0.07</f><v>10.07</v>' + xml[xml.index(b"</c>", start) :]
        )

    assert run(saved(tmp_path, with_sheet(calculated))).events[0].price == 10_070_000


ENTITIES = b"<!DOCTYPE x [<!ENTITY e0 'xxxxxxxxxx'>%s]>" % b"".join(
    b"<!ENTITY e%d '%s'>" % (level + 1, b"&e%d;" % level * 10) for level in range(10)
)
FILES = {
    "empty": (lambda: b"", "is empty"),
    "a header alone": (lambda: HEADER, "no rows"),
    "no header": (lambda: GOOD, "has no header"),
    "no event column": (lambda: HEADER.replace("event,", ""), "field event: is not in the header"),
    "a column twice": (lambda: HEADER.replace("side", "Price"), "is in the header twice"),
    "a row above the header": (lambda: GOOD + HEADER + GOOD, "line 1: is a row of data above"),
    "a JSON array": (lambda: f"[\n{GOOD_JSON}]", "JSON array"),
    "binary": (lambda: bytes(range(256)) * 50, "has no header"),
    "an old workbook": (lambda: b"\xd0\xcf\x11\xe0" + bytes(500), "save it as .xlsx"),
    "cut UTF-16": (lambda: (HEADER + GOOD).encode("utf-16")[:-1], "is not valid UTF-16"),
    "a long line": (lambda: HEADER + GOOD + "x" * 70_000 + "\n", "line 3: is longer than 65,536"),
    "an endless line": (lambda: gzip.compress(b"x" * (50 << 20), 1), "is longer than 65,536"),
    "a cut gzip": (lambda: gzip.compress((HEADER + GOOD * 9).encode())[:-12], "cut or damaged"),
    "a gzip of padding": (
        lambda: gzip.compress((HEADER + GOOD + (" " * 9999 + "\n") * 3000).encode()),
        "expands to more than 200 times",
    ),
    "a cut xlsx": (lambda: workbook(Orders=HEADER + GOOD)[:-200], "cut or damaged"),
    "an xlsx with cut XML": (lambda: with_sheet(lambda xml: xml[:-60]), "damaged workbook"),
    "an xlsx of padding": (
        lambda: with_sheet(lambda xml: xml + b" " * (30 << 20)),
        "expands to more than 200 times",
    ),
    "an xlsx of entities": (
        lambda: with_sheet(lambda xml: ENTITIES + xml.replace(b"</row>", b"&e10;</row>")),
        "damaged workbook",
    ),
    "an xlsx nested deep": (lambda: with_rows(b"<a>" * 99 + b"</a>" * 99), "more than 32 deep"),
    "an xlsx with an endless row": (
        lambda: with_rows(b"<row>" + b"<c/>" * 300_000 + b"</row>"),
        "more than 200,000 XML elements",
    ),
    "an xlsx with a far row": (lambda: with_rows(b'<row r="2000000"/>'), "1,048,576 rows"),
    "an xlsx with a far value": (
        lambda: with_rows(b'<row><c r="XFD3"><v>1</v></c></row>'),
        "1,000 columns",
    ),
    "a cut Parquet file": (lambda: b"PAR1" + bytes(100), "damaged Parquet"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_bad_file_is_refused_even_when_bad_rows_are_skipped(name, tmp_path):
    make, message = FILES[name]
    assert message in refusal(saved(tmp_path, make()), "--skip-bad-rows")


def test_what_is_no_file(tmp_path):
    assert refusal(tmp_path / "gone.csv") == f"{tmp_path}/gone.csv: No such file or directory"
    assert refusal(tmp_path) == f"{tmp_path}: Is a directory"
