"""`pegboard console` on a day that has ended. Its figures must be those of the other commands."""

import json
import shutil
from collections import Counter
from decimal import Decimal

import pytest
from websockets.exceptions import InvalidStatus

from support.commands import pegboard, write_rows
from support.consoles import Console, resting_rows, take
from support.processes import Fleet, eventually
from support.small_days import audited, call, event, make_day, order, quote, rewrite, rows_of

NOON = "12:00:00"


@pytest.fixture(scope="module")
def day(sample_rows, tmp_path_factory):
    """Two shards, and some busts on each side of noon."""
    folder = tmp_path_factory.mktemp("console")
    date = json.loads(sample_rows.read_text().partition("\n")[0])["time"][:10]
    busts = [("11:00:00", 3), ("11:00:01", 8), ("13:00:00", 11)]
    rows = [{"time": f"{date}T{time}", "event": "bust", "trade_id": id} for time, id in busts]
    busts = write_rows(folder / "busts.jsonl", rows)
    pegboard("run", sample_rows, busts, "--shards", 2, "--out", folder / "day")
    return folder / "day"


@pytest.fixture(scope="module")
def console(day):
    with Fleet(day.parent) as fleet:
        process = fleet.start("console", day)
        yield Console.of(process)
        assert process.is_ready()
        process.stop()


def until_noon(rows):
    return [row for row in rows if row["time"][11:19] < NOON]


@pytest.mark.parametrize("at", [NOON, None])
def test_symbols_and_positions_leave_out_busted_trades(console, day, at):
    cut = until_noon if at else list
    busted = {row["trade_id"] for row in cut(rows_of("export", day, "busts"))}
    fills = [row for row in cut(rows_of("export", day, "fills")) if row["trade_id"] not in busted]
    assert len(busted) == (2 if at else 3)
    quotes = {row["symbol"]: row for row in cut(rows_of("export", day, "quotes"))}
    nbbos = {row["symbol"]: row for row in cut(rows_of("export", day, "nbbo"))}
    symbols = console.get("symbols", at=at)
    assert [one["symbol"] for one in symbols] == sorted(quotes)
    for one in symbols:
        own, ours = [f for f in fills if f["symbol"] == one["symbol"]], quotes[one["symbol"]]
        assert (one["volume"], one["last"]) == (sum(f["qty"] for f in own), own[-1]["price"])
        assert all(one[name] == ours[name] for name in ("bid", "bid_size", "ask", "ask_size"))
        assert (one["nbb"], one["nbo"]) == (
            nbbos[one["symbol"]]["bid"],
            nbbos[one["symbol"]]["ask"],
        )

    expected = Counter()
    for fill in fills:
        for side, shares in (("buy", fill["qty"]), ("sell", -fill["qty"])):
            key = fill[f"{side}_member"], fill["symbol"]
            expected[*key, "position"] += shares
            expected[*key, "cash"] -= shares * Decimal(fill["price"])
            expected[*key, "fees"] += Decimal(fill[f"{side}_fee"])
    found = Counter()
    for member in {member for member, _, _ in expected}:
        for held in console.get("account", member=member, at=at, symbol="ALFA")["positions"]:
            for name in ("position", "cash", "fees"):
                found[member, held["symbol"], name] = Decimal(held[name])
    assert found == expected


def test_the_book_the_tape_and_the_chart_at_a_moment(console, day):
    for symbol in ("ALFA", "DELTA"):
        book = console.get(f"book/{symbol}", at=NOON)
        assert resting_rows(book) == rows_of("book", day, symbol, "--at", NOON) != []
        assert f"after seq {book['seq']}:" in call("book", day, symbol, "--at", NOON).stdout
        after = console.get(f"book/{symbol}", seq=book["seq"] - 40)
        assert resting_rows(after) == rows_of("book", day, symbol, "--seq", book["seq"] - 40)
        assert console.get(f"book/{symbol}", at=NOON, depth=2)["bids"][:2] == book["bids"][:2]

        for topic in ("fills", "trades"):
            rows = until_noon(rows_of("export", day, topic, "--symbol", symbol))
            expected = [row | {"busted": row["trade_id"] in (3, 8)} for row in reversed(rows)]
            assert console.get(f"{topic}/{symbol}", at=NOON, limit=1000) == expected

        chart = console.get(f"chart/{symbol}", at=NOON, seconds=86_400)
        changes = until_noon(rows_of("export", day, "nbbo", "--symbol", symbol))
        assert [point | {"symbol": symbol} for point in chart["quotes"]] == changes
        standing = [row["trade_id"] for row in expected if not row["busted"]]
        assert [point["trade_id"] for point in chart["trades"]] == standing[::-1]


def test_a_members_working_orders_are_those_in_the_book(console, day):
    resting = rows_of("book", day, "ALFA", "--at", NOON)
    member, leaves = resting[0]["member"], Counter()
    for row in resting:
        leaves[row["id"]] += row["qty"] * (row["member"] == member)
    account = console.get("account", member=member, symbol="ALFA", at=NOON)
    assert {one["id"]: one["leaves"] for one in account["working"]} == +leaves


def test_an_order_is_explained_as_the_command_does(console, day):
    fill = console.get("fills/ALFA")[0]
    story = console.get("explain", id=fill["buy_id"])
    assert story["steps"] == rows_of("explain", day, fill["buy_id"])
    assert "no order of this day" in console.get("explain", 404, id="NOBODY")["error"]


@pytest.mark.parametrize("topic", ["fills", "reports", "depth", "busts"])
def test_a_stream_resumes_at_any_index_of_each_shard(console, day, topic):
    rows = rows_of("export", day, topic)
    for cut in (0, 1, len(rows) // 2, len(rows) - 1, len(rows)):
        wanted = {row["shard"]: row["index"] + 1 for row in rows[:cut]}
        with console.stream(topic=topic, shard=[*wanted], index=[*wanted.values()]) as stream:
            assert [json.loads(message) for message in stream] == rows[cut:]
            assert (stream.close_code, stream.close_reason) == (1000, "the day has ended")


def test_a_stream_is_filtered(console, day):
    with console.stream(symbol="ALFA", member="FIRMA") as stream:
        rows = rows_of("export", day, "fills", "--symbol", "ALFA", "--member", "FIRMA")
        assert [json.loads(message) for message in stream] == rows != []
    with console.stream(topic="reports", member="") as stream:
        assert list(stream) == []
    with console.stream(new="true") as stream:
        assert list(stream) == []


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ({"topic": "sequenced"}, 400, "topic: "),
        ({"shard": 0}, 400, "an index with each"),
        ({"shard": 2, "index": 0}, 400, "from 0 to 1"),
        ({"shard": 0, "index": -1}, 400, "index: "),
        ({"indx": 5}, 400, "indx: "),
        ({"topic": "trades", "member": "ME"}, 400, "names none"),
        ({"date": "2001-01-01"}, 409, "the day is now"),
    ],
)
def test_a_bad_subscription_is_told_why(console, query, status, words):
    with pytest.raises(InvalidStatus) as refusal:
        console.stream(**query)
    assert refusal.value.response.status_code == status
    assert words in json.loads(refusal.value.response.body)["error"]


@pytest.mark.parametrize(
    ("route", "query", "status", "words"),
    [
        ("book/NONE", {}, 404, "no symbol 'NONE'"),
        ("book/ALFA", {"at": "noon"}, 400, "at: 'noon' is not a time"),
        ("book/ALFA", {"seq": 10**30}, 404, "the log ends at"),
        ("book/ALFA", {"seq": 5, "at": NOON}, 400, "not both"),
        ("book/ALFA", {"depth": 10**30}, 400, "depth: "),
        ("fills/ALFA", {"limit": 0}, 400, "limit: "),
        ("symbols", {"seq": 5}, 400, "give a symbol"),
        ("account", {"at": NOON}, 400, "symbol: "),
        ("explain", {}, 400, "id: field required"),
    ],
)
def test_a_bad_question_is_told_why(console, route, query, status, words):
    assert words in console.get(route, status, **query)["error"]


def test_before_the_day_began_there_is_nothing(console):
    assert resting_rows(console.get("book/ALFA", at="01:00:00")) == []
    assert console.get("chart/ALFA", at="01:00:00")["quotes"] == []
    assert console.get("inputs/ALFA", at="01:00:00")["past"] == []
    assert {one["state"] for one in console.get("symbols", at="01:00:00")} == {"closed"}


def test_it_takes_no_input(console):
    assert console.get("day")["tradable"] is False
    assert "has ended" in console.send("cancel", 409, id="A")["error"]
    assert "has ended" in console.post("commands", 409, event="halt", symbol="ALFA")["error"]


def audit_through(console):
    assert console.post("audit", 202)["state"] == "running"
    return eventually(lambda: (run := console.get("audit"))["state"] != "running" and run)


def test_its_audit_is_the_commands(console, day):
    assert console.get("audit")["state"] == "none"
    run = audit_through(console)
    assert (run["state"], run["verdict"]) == ("passed", audited(day))


def test_the_openapi_has_every_route_that_the_page_and_the_manual_use(console, request):
    paths = console.ask("GET", "/openapi.json").json["paths"]
    manual = (request.config.rootpath / "docs" / "console-api.md").read_text()
    for path, methods in paths.items():
        for method in methods:
            assert f"`{method.upper()} {path.replace('{symbol}', 'SYMBOL')}`" in manual
    assert "Receipt" in json.dumps(paths["/api/orders"]["post"]["responses"])


def test_a_cut_day_is_not_shown_and_fails_its_audit(fleet, small_day, tmp_path):
    day = shutil.copytree(small_day, tmp_path / "day")
    rewrite(day, "fills", list.pop)
    process = fleet.start("console", day)
    console = Console.of(process)
    process.says("fills.avro: shard 0 has 5 records, but the day ended with 6")
    answer = console.ask("GET", "/api/symbols")
    assert (answer.status, console.get("day")["state"]) == (503, "failed")
    assert "fills.avro" in answer.json["error"] and not process.is_ready()
    assert audit_through(console)["state"] == "failed"


def test_it_follows_a_day_that_is_written_over_and_drops_the_old_verdict(fleet, tmp_path):
    odd = "A/B <b>&%"
    day = make_day(tmp_path / "day", [quote("1.00", "1.10")])
    console = Console.of(fleet.start("console", day))
    assert [one["symbol"] for one in console.get("symbols")] == ["XYZ"]
    assert audit_through(console)["state"] == "passed"
    rows = [order("007", "buy", 100, "1.00", symbol=odd), event("clock")]
    rows = write_rows(tmp_path / "rows.jsonl", [row | {"time": "10:00:00"} for row in rows])
    call("run", rows, "--date", "2024-03-05", "--out", day, "--overwrite")
    eventually(lambda: [one["symbol"] for one in console.get("symbols")] == [odd])
    assert [row["id"] for row in resting_rows(console.get(f"book/{odd}"))] == ["007"]
    assert console.get("audit")["state"] == "none"
    with console.stream(topic="day") as stream:
        assert take(stream, 1)[0]["state"] == "ended"


def test_bad_usage_is_refused(tmp_path, small_day):
    assert "there is no day here" in pegboard("console", tmp_path / "none", status=2).stderr
    assert "--watch: 'matcher'" in call("console", small_day, "--watch", "matcher", status=2).stderr
