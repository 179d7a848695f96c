import doctest
import re
import subprocess
import sys
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest

import pegboard
from support.small_days import rows_of

MANUAL = Path(__file__).parents[2] / "docs" / "python-api.md"


def test_the_manuals_examples(sample_day, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("demo-day").symlink_to(sample_day)
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(text, {}, MANUAL.name, None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 15 and not result.failed


def test_every_public_name_exists_and_is_in_the_manual():
    for name in pegboard.__all__:
        assert getattr(pegboard, name) and f"`{name}" in MANUAL.read_text()
    with pytest.raises(AttributeError):
        _ = pegboard.Nothing


def test_importing_the_package_loads_nothing_heavy():
    code = (
        "import sys, pegboard; print(*{'pyarrow', 'pydantic', 'pegboard.engine'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"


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


def test_bad_days_and_topics(sample_day, tmp_path):
    with pytest.raises(pegboard.InputError, match="no day here"):
        pegboard.open_day(tmp_path)
    with pytest.raises(pegboard.InputError, match="choose from"):
        pegboard.open_day(sample_day).table("fils")
    with pytest.raises(pegboard.InputError, match="date"):
        pegboard.Exchange("today")
