"""Positions, markouts and summaries, against an accountant that shares no code with them."""

import gzip
import json
import random
from collections import Counter
from fractions import Fraction

import pytest

from support.accountant import Accountant, drawdown, nanoseconds, number
from support.commands import write_rows
from support.small_days import call, event, make_day, order, quote, rows_of

MEMBERS = ("ANN", "BOB", "CY")
HORIZONS = {"5s": 5 * 10**9, "0": 0, "250ms": 250 * 10**6, "1m": 60 * 10**9}
ASKED = ("--horizons", ",".join(HORIZONS))
# Each symbol's price in ticks, its tick, and the venues that quote it.
SYMBOLS = {
    "AWAY": (1000, 100, ("XNYS", "ARCX", "IEXG")),
    "PENNY": (5000, 10_000, ("XNYS", "BATS")),
    "THIN": (2000, 100, ("XNYS",)),
    "ALONE": (3000, 100, ()),
    "IEX": (4000, 100, ("IEXG",)),
}


def random_rows(seed, count=350):
    """On a grid of 250 ms, so that quotes, fills and horizons often fall at the same time."""
    rng, ticks, sent = random.Random(seed), 0, []
    halted = set()
    centres = {symbol: centre for symbol, (centre, _, _) in SYMBOLS.items()}
    for n in range(count):
        ticks += rng.choice((0, 0, 1, 1, 4))
        time = f"10:{ticks // 240:02}:{ticks % 240 / 4:05.2f}"
        symbol, draw = rng.choice(list(SYMBOLS)), rng.random()
        _, per_dollar, venues = SYMBOLS[symbol]
        centres[symbol] += rng.choice((-1, 0, 0, 1))

        def price(offset, symbol=symbol, per_dollar=per_dollar):
            return f"{(centres[symbol] + offset) / per_dollar:.4f}"

        if symbol in halted and rng.random() < 0.3:
            halted.remove(symbol)
            row = event("status", state="trading")
        elif draw < 0.3 and venues:
            sides = [price(sign * rng.randint(0, 4)) for sign in (-1, 1)]
            blank = 0.4 if symbol == "THIN" else 0.1
            row = quote(*(None if rng.random() < blank else s for s in sides))
            row["venue"] = rng.choice(venues)
        elif draw < 0.8 or not sent:
            side, member = rng.choice(("buy", "sell")), rng.choice(MEMBERS)
            behind = rng.randint(-3, 4) * (-1 if side == "buy" else 1)
            terms = rng.choice(({}, {}, {}, {"flags": "hidden"}, {"tif": "ioc"}))
            row = order(f"O{n}", side, rng.choice((37, 100, 250)), price(behind), **terms)
            row["member"] = member
            sent.append({"id": row["id"], "member": member, "symbol": symbol, "at": price(0)})
        elif draw < 0.95:
            old = dict(rng.choice(sent[-25:]))
            changes = rng.choice(({"qty": 60}, {"qty": 300}, {"price": old.pop("at")}))
            row = event("replace", **old, **changes) if draw < 0.9 else event("cancel", **old)
        elif draw < 0.98:
            yield event("bust", trade_id=rng.randint(1, 1 + n // 10), time=time, symbol=None)
            continue
        else:
            halted.add(symbol)
            row = event("status", state="halted")
        yield {"time": time, "symbol": symbol} | row


def accountant_of(day, members):
    topics = ("sequenced", "reports", "fills", "busts")
    return Accountant(members, *(rows_of("export", day, topic) for topic in topics))


def positions_of(day, members, *options):
    return {
        (row["member"], row["symbol"]): (
            row["position"],
            *(number(row[name]) for name in ("cash", "fees", "pnl")),
        )
        for row in rows_of("export", day, "positions", *options)
        if row["member"] in members
    }


def summed(values):
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def check(day, books):
    members = books.members
    assert positions_of(day, members) == books.positions(books.end)

    rows = [r for r in rows_of("export", day, "markouts", *ASKED) if r["member"] in members]
    found = {
        (row["trade_id"], row["side"] == "buy"): [number(row[f"markout_{h}"]) for h in HORIZONS]
        for row in rows
    }
    assert len(found) == len(rows)
    assert found == {
        (leg.trade_id, leg.shares > 0): [books.markout(leg, delay) for delay in HORIZONS.values()]
        for leg in books.legs
        if leg.member in members
    }

    halfway = sorted(row["time"] for row in rows)[len(rows) // 2]
    assert positions_of(day, members, "--until", halfway) == books.positions(
        nanoseconds(halfway) - 1
    )

    outcomes = rows_of("export", day, "outcomes", *ASKED)
    for member in members:
        said = call("summary", day, "--member", member, "--format", "json", *ASKED).stdout
        [summary] = json.loads(said)["days"]
        legs, curve = [leg for leg in books.legs if leg.member == member], books.curve(member)
        assert number(summary["pnl"]) == curve[-1]
        assert number(summary["drawdown"]) == drawdown(curve)
        assert number(summary["fees"]) == sum(leg.fee for leg in legs)
        assert summary["position"] == sum(leg.shares for leg in legs)
        assert summary["volume"] == sum(abs(leg.shares) for leg in legs)
        for name, delay in HORIZONS.items():
            expected, column = summed(books.markout(leg, delay) for leg in legs), f"markout_{name}"
            assert number(summary[column]) == expected
            assert summed(number(r[column]) for r in outcomes if r["member"] == member) == expected


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(2, 60))]
)
def test_random_days(tmp_path, seed):
    day = make_day(tmp_path / "day", random_rows(seed), shards=(3, 1, 2)[seed % 3])
    books = accountant_of(day, MEMBERS)
    check(day, books)
    if seed < 2:
        assert min(books.sources[source] for source in ("away", "recorded", "book")) > 20
        assert rows_of("export", day, "busts")
        assert max(Counter((leg.trade_id, leg.member) for leg in books.legs).values()) == 2


def test_days_laid_end_to_end(tmp_path):
    days, curve = [], [Fraction(0)]
    for seed in (2, 3, 4):
        rows = [row for row in random_rows(seed, 250) if row["symbol"] in ("AWAY", "PENNY")]
        days.append(make_day(tmp_path / str(seed), rows))
        one = accountant_of(days[-1], ["ANN"]).curve("ANN")
        curve += [curve[-1] + value for value in one if value is not None]
    result = json.loads(call("summary", *days, "--member", "ANN", "--format", "json").stdout)
    assert number(result["total"]["pnl"]) == curve[-1]
    assert number(result["total"]["drawdown"]) == drawdown(curve)


def test_ten_minutes_of_the_real_day(data, tmp_path):
    files = []
    for kind in ("quotes", "trades"):
        files.append(tmp_path / f"{kind}.csv")
        with gzip.open(data / "taq" / f"XXX_2018-01-02_{kind}.csv.gz", "rt") as file:
            header = next(file)
            lines = [line for line in file if line.startswith("2018-01-02 10:0")]
        files[-1].write_text(header + "".join(lines))
    rng, orders = random.Random(1), []
    for n in range(110):
        kind = rng.choice(("midpoint_peg", "primary_peg", "discretionary_peg"))
        orders.append(order(n, rng.choice(("buy", "sell")), 200, "", type=kind, member="ME"))
        orders[-1] |= {"symbol": "XXX", "time": f"2018-01-02T10:0{n // 12}:{n % 12 * 5:02}"}
    write_rows(tmp_path / "orders.jsonl", orders)
    call(
        "run",
        *files,
        tmp_path / "orders.jsonl",
        "--takers",
        "iex",
        "--makers",
        "iex",
        "--out",
        tmp_path / "day",
    )
    books = accountant_of(tmp_path / "day", ["ME"])
    assert sum(leg.member == "ME" for leg in books.legs) > 50
    check(tmp_path / "day", books)
