"""The real TAQ day. The check of its fills reads the quote file itself, and imports no Pegboard."""

import csv
import gzip
from decimal import Decimal

import fastavro
import pytest

from support.commands import pegboard

QUOTES, TRADES = "XXX_2018-01-02_quotes.csv.gz", "XXX_2018-01-02_trades.csv.gz"
NONE_BID, NONE_OFFERED = 0, 1 << 62


@pytest.fixture(scope="module")
def day(data, tmp_path_factory):
    folder, taq = tmp_path_factory.mktemp("real"), data / "taq"
    orders = folder / "orders.jsonl"
    pegboard(
        "generate", "--events", 200_000, "--seed", 1, "--quotes", taq / QUOTES, "--out", orders
    )
    pegboard("run", taq / QUOTES, taq / TRADES, orders, "--out", folder / "day")
    return folder / "day"


def records(day, topic):
    with (day / f"{topic}.avro").open("rb") as file:
        yield from fastavro.reader(file, return_record_name=True)


def away_quotes(path):
    """By line of the file: the best away bid and offer once that line has been heard."""
    bids, offers, best = {}, {}, {}
    with gzip.open(path, "rt") as file:
        for line, row in enumerate(csv.DictReader(file), 2):
            if row["EX"] != "V":
                firm = row["QU_COND"] in set("ABHORWY")
                bid, offer = (int(Decimal(row[name]) * 10**6) * firm for name in ("BID", "ASK"))
                bids[row["EX"]], offers[row["EX"]] = bid or NONE_BID, offer or NONE_OFFERED
            best[line] = max([NONE_BID, *bids.values()]), min([NONE_OFFERED, *offers.values()])
    return best


def test_it_audits_clean(day):
    pegboard("audit", day)


def test_no_fill_trades_through_the_away_quotes(day, data):
    by_line = away_quotes(data / "taq" / QUOTES)
    inputs, sweeps, away, heard = {}, set(), (NONE_BID, NONE_OFFERED), 0
    for record in records(day, "sequenced"):
        kind, event = record["event"]
        before = away
        if record["source"].endswith(QUOTES):
            away, heard = by_line[record["position"]], heard + 1
        if kind == "pegboard.NewOrder" and event["iso"]:
            sweeps.add((event["member"], event["id"]))
        inputs[record["seq"]] = record["time"], before, away
    assert heard == len(by_line)

    inside = excused = 0
    for fill in records(day, "fills"):
        time, before, after = inputs[fill["seq"]]
        # A timer's fill comes before the input that found the timer due.
        bid, offer = before if fill["time"] < time else after
        if bid <= fill["price"] <= offer:
            inside += 1
            continue
        taker = fill["taker"]
        is_sweep = taker != "none" and (fill[f"{taker}_member"], fill[f"{taker}_id"]) in sweeps
        # Our protected quote can only improve the NBBO, so the fill's own may be no wider.
        assert fill["nbb"] >= bid and fill["nbo"] <= offer, fill
        assert is_sweep or fill["nbb"] > fill["nbo"], fill
        excused += 1
    assert inside > 20_000 and inside > 20 * excused
