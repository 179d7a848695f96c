"""Writes one order list for each of three order types, the same in all but the type.

    pegboard export MARKET_DAY sequenced --format csv | python orders.py FOLDER

Every minute of regular hours it buys 100 shares, or in turn sells them. What has not filled when
the next order comes has expired. The pegs have no limit. The D-Limit joins the best bid or offer.
"""

import csv
import sys
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

TYPES = ("midpoint_peg", "discretionary_peg", "d_limit")
FIRST, LAST = time(9, 45), time(15, 45)
EVERY = timedelta(minutes=1)
SHARES = 100
HEADER = ("time", "event", "symbol", "id", "member", "side", "qty", "type", "price", "tif", "until")


def markets(rows):
    """The time, symbol, best bid and best offer at each minute, from the quotes before it."""
    venues, symbol, due = {}, None, None
    for row in rows:
        symbol = symbol or (row["event"] == "quote" and row["symbol"])
        # Our own book takes the place of IEX's recorded quote.
        if row["event"] != "quote" or row["symbol"] != symbol or row["venue"] == "IEXG":
            continue
        now = datetime.fromisoformat(row["time"]).replace(tzinfo=None)
        due = due or datetime.combine(now.date(), FIRST)
        while due <= min(now, datetime.combine(due.date(), LAST)):
            bids = [Decimal(quote["bid"]) for quote in venues.values() if quote["bid"]]
            asks = [Decimal(quote["ask"]) for quote in venues.values() if quote["ask"]]
            if bids and asks and max(bids) < min(asks):
                yield due, symbol, max(bids), min(asks)
            due += EVERY
        venues[row["venue"]] = row


def orders(moments, order_type):
    for number, (now, symbol, bid, ask) in enumerate(moments, 1):
        side, touch = ("buy", bid) if number % 2 else ("sell", ask)
        price = touch if order_type == "d_limit" else ""
        yield (
            now,
            "order",
            symbol,
            number,
            "ME",
            side,
            SHARES,
            order_type,
            price,
            "gtt",
            now + EVERY,
        )


def main(folder):
    moments = list(markets(csv.DictReader(sys.stdin)))
    if not moments:
        sys.exit(f"there is no two-sided market from {FIRST} to {LAST}")
    for order_type in TYPES:
        with (folder / f"{order_type}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([HEADER, *orders(moments, order_type)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
