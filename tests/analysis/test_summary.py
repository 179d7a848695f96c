"""`summary` and the tables of money, against figures that are worked out in the comments."""

import csv
import json
import pickle
from datetime import timedelta
from decimal import Decimal

import pytest

import pegboard
from pegboard.analysis.summary import summarize
from pegboard.analysis.summary_output import summary_table
from pegboard_core.store import open_day
from support.small_days import call, event, make_day, order, quote, rows_of

ROWS = [
    quote("10.00", "10.10"),
    order("FIRST", "buy", 100, "10.02", member="BOB"),
    order("A", "buy", 400, "10.02", member="ME"),
    order("S", "sell", 300, "10.02", member="BOB"),  # 200 to ME, who earns 0.08: 6.08
    quote("10.00", "10.20"),  # 16.08
    quote("9.80", "10.00"),  # -23.92
    quote("9.90", "10.00"),  # -13.92
    order("BAD", "buy", 0, "10.00", member="ME"),
    event("clock", time="10:00:30"),
]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return make_day(tmp_path_factory.mktemp("summary") / "day", ROWS)


def summed_up(*args):
    return json.loads(call("summary", *args, "--format", "json").stdout)


def test_each_figure(day):
    [found] = summed_up(day)["days"]
    expected = {
        "member": "ME",
        "pnl": "-13.92",
        "position": 200,
        "fees": "-0.08",
        "orders": 2,
        "rejected": 1,
        "fill_rate": 0.5,
        "markout_10ms_per_share": "0.03",
        "markout_1s": "16.00",
        "markout_60s": None,
        "drawdown": "40.00",
        "takers": "none",
    }
    assert {name: found[name] for name in expected} == expected
    [early] = summed_up(day, "--until", "10:00:05")["days"]
    assert (early["pnl"], early["drawdown"], early["orders"]) == ("16.08", "0.00", 1)


def test_the_table_and_its_total(day):
    lines = call("summary", day, day).stdout.splitlines()
    assert lines[0].startswith("Member ME, date 2024-03-05, takers none")
    assert " ".join(lines[3].split()[1:]) == "-13.92 200 -0.08 2 1 200 50.0% 3.000 8.000 - 40.00"
    # From 16.08 on the first day to -13.92 - 23.92 on the second.
    assert " ".join(lines[5].split()) == "total -27.84 -0.16 4 2 400 50.0% 3.000 8.000 - 53.92"


def test_python_gives_the_commands_summary(day):
    found = pegboard.open_day(day).summary(horizons=[timedelta(seconds=2), "500ms"])
    assert (found.member, found.pnl, found.drawdown) == ("ME", Decimal("-13.92"), 40)
    assert (found.positions, found.fees, found.fill_rate) == ({"XYZ": 200}, Decimal("-0.08"), 0.5)
    assert found.markouts == {"2s": Decimal("-0.12"), "500ms": Decimal("0.03")}
    assert f"{found}\n" == call("summary", day, "--horizons", "2s,500ms").stdout
    assert pegboard.Day._of(open_day(str(day))).summary("BOB").position == -200


def test_the_runs_of_a_sweep_are_sent_between_processes_and_have_no_total(day):
    sent = pickle.loads(pickle.dumps(summarize(open_day(str(day)), "ME")))
    table = summary_table([("size=1", sent), ("size=\x1b[2J", sent)], "run", total=False)
    assert table.count("-13.92") == 2 and "total" not in table and "\x1b" not in table


def test_the_member_is_me_or_else_the_busiest_user(tmp_path):
    members = ["TAPE"] * 3 + ["LOBSTER"] * 3 + ["ANN", "BOB", "BOB"]
    rows = [order(f"O{n}", "buy", 100, "10.00", member=name) for n, name in enumerate(members)]
    day = make_day(tmp_path / "day", rows)
    assert summed_up(day)["member"] == "BOB"
    assert "BOB sent the most orders; --member can name ANN" in call("summary", day).stderr
    assert (
        "'EM' sent no order; BOB, ANN did" in call("summary", day, "--member=EM", status=2).stderr
    )
    idle = summed_up(make_day(tmp_path / "idle", rows[:6]))
    assert (idle["member"], idle["total"]["orders"], idle["total"]["pnl"]) == ("ME", 0, "0.00")


def test_shares_with_no_mark_have_no_pnl(day, tmp_path):
    rows = [
        order("1", "buy", 100, "10.00", member="ME"),
        order("2", "sell", 100, "10.00", member="BOB"),
        order("3", "sell", 100, "10.05", member="ME"),
        order("4", "buy", 100, "10.05", member="CY"),
    ]
    bare = make_day(tmp_path / "day", rows)
    found = {row["member"]: row["pnl"] for row in rows_of("export", bare, "positions")}
    assert found == {"BOB": None, "CY": None, "ME": "5.08"}
    result = summed_up(bare, day, "--member", "BOB")
    assert [result["total"][name] for name in ("pnl", "drawdown")] == [None, None]
    assert result["days"][1]["pnl"] is not None
    assert "no mark" in call("summary", bare, "--member", "BOB").stdout


def test_long_and_short_are_not_shown_as_flat(tmp_path):
    rows = [
        order(side, side, 100, "10.00", member=member, symbol=symbol)
        for symbol, members in (("AAA", ("ME", "BOB")), ("BBB", ("BOB", "ME")))
        for side, member in zip(("buy", "sell"), members, strict=True)
    ]
    assert "+100/-100" in call("summary", make_day(tmp_path / "day", rows)).stdout


def test_a_move_after_regular_hours_is_pointed_out(day, tmp_path):
    late = make_day(tmp_path / "day", [*ROWS, quote("5.00", "10.00", time="19:00:00")])
    shown = call("summary", late).stdout
    assert "after regular hours" in shown and shown.splitlines()[3].split()[1:3] == [
        "-503.92",
        "-13.92",
    ]
    assert summed_up(late, day)["total"]["pnl_at_close"] == "-27.84"
    assert "after regular hours" not in call("summary", late, "--until", "16:00").stdout
    assert summed_up(late, "--until", "16:00")["total"]["pnl"] == "-13.92"


def test_the_nbbo_has_our_quote_in_it_and_only_changes(day):
    rows = rows_of("export", day, "nbbo")
    assert list(rows[0]) == ["time", "symbol", "bid", "ask"]
    assert [(row["time"][17:19], row["bid"], row["ask"]) for row in rows] == [
        ("00", "10.00", "10.10"),
        ("01", "10.02", "10.10"),
        ("04", "10.02", "10.20"),
        ("05", "10.02", "10.00"),
    ]
    assert rows_of("export", day, "nbbo", "--from", "10:00:01", "--until", "10:00:05") == rows[1:3]


def test_the_nbbo_is_the_one_that_fills_report(sample_day):
    """Before an order's first fill, nothing has changed since the last row."""
    changes, checked = rows_of("export", sample_day, "nbbo"), 0
    first_fills = {(f["shard"], f["seq"]): f for f in rows_of("export", sample_day, "fills")[::-1]}
    entries = {row["order_id"]: row["seq"] for row in rows_of("export", sample_day, "outcomes")}
    for fill in first_fills.values():
        if entries.get(fill.get(f"{fill['taker']}_order_id")) == fill["seq"]:
            before = [
                c for c in changes if c["symbol"] == fill["symbol"] and c["time"] < fill["time"]
            ]
            assert (before[-1]["bid"], before[-1]["ask"]) == (fill["nbb"], fill["nbo"])
            checked += 1
    assert checked > 50


def test_markouts_are_filtered_by_the_fill_and_still_look_past_the_end(day):
    [row] = rows_of("export", day, "markouts", "--member", "ME", "--until", "10:00:03.5")
    assert (row["midpoint"], row["markout_1s"], row["markout_60s"]) == ("10.05", "16.00", None)
    assert rows_of("export", day, "markouts", "--from", "10:00:03.5") == []
    assert "markout_5s" in call("export", day, "markouts", "--horizons", "5s").stdout


def test_outcomes_have_the_shares_ahead(day):
    found = {row["id"]: row["shares_ahead"] for row in rows_of("export", day, "outcomes")}
    assert found == {"FIRST": 0, "A": 100, "S": None, "BAD": None}


@pytest.mark.parametrize("name", ["positions", "markouts", "nbbo"])
def test_every_format_has_the_same_values(day, tmp_path, name):
    rows, table = rows_of("export", day, name), pegboard.open_day(day).table(name)
    call("export", day, name, "--out", tmp_path / "rows.csv")
    with (tmp_path / "rows.csv").open() as file:
        assert list(csv.DictReader(file)) == [
            {column: "" if value is None else str(value) for column, value in row.items()}
            for row in rows
        ]
    column = {"positions": "pnl", "markouts": "markout_1s", "nbbo": "ask"}[name]
    assert table[column].to_pylist() == [Decimal(row[column]) for row in rows] != []
    assert rows_of("export", day, name, "--symbol", "XYZ") == rows
    assert rows_of("export", day, name, "--symbol", "ABC") == []


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("positions", "--from", "10:00"), "from the start of the day"),
        (("nbbo", "--member", "ME"), "names no member"),
        (("fills", "--horizons", "1s"), "has no markouts"),
        (("markouts", "--horizons", "5"), "--horizons: '5' is not a duration"),
        (("markouts", "--horizons", "-1s"), "'-1s' is not a duration"),
        (("markouts", "--horizons", "1s,"), "'' is not a duration"),
        (("markouts", "--horizons", "1m,60s"), "'60s' repeats"),
        (("markouts", "--horizons", "90000s"), "longer than a day"),
    ],
)
def test_bad_requests(day, args, message):
    assert message in call("export", day, *args, status=2).stderr


@pytest.mark.parametrize("horizons", [[], 5, [1.5], [timedelta(seconds=-1)]])
def test_bad_horizons_in_python(day, horizons):
    with pytest.raises(pegboard.InputError, match="horizons: "):
        pegboard.open_day(day).table("markouts", horizons=horizons)
