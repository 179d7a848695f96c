"""One market maker on the real day's NBBO, here and in two other back-testers.

It keeps 100 shares at the best bid and at the best offer, with no latency. An order fills when the
other side of the market comes to it. Reading the quotes is not timed.
"""

import csv
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pegboard
from benchmarks.commands import output_of
from benchmarks.ratios import Trial, compare
from benchmarks.real_data import taq_day
from pegboard.backtests.recording import arrivals_of, record
from pegboard.backtests.trial import Market, run_trial
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard_core.model.messages import Quote
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.prices import format_price
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, MICROSECOND, MINUTE, at_time_of_day, format_time
from pegboard_core.store.memory import MemoryDay

PEERS = Path(sys.prefix, "peers", "bin", "python")
DATE = date(2018, 1, 2)
# Time, bid, ask, and their sizes.
Best = tuple[int, int, int, int, int]


class Maker(pegboard.Strategy):
    def __init__(self) -> None:
        self.prices, self.sent = {}, 0

    def on_quote(self, quote: pegboard.Quote) -> None:
        wanted = (("buy", quote.bid), ("sell", quote.ask))
        moved = {side: price for side, price in wanted if self.prices.get(side) != price}
        for order in self.orders(quote.symbol):
            if order.side in moved:
                self.cancel(order.id)
        for side, price in moved.items():
            self.prices[side], self.sent = price, self.sent + 1
            self.order(quote.symbol, side, 100, price)


def best_quotes(quotes: Path) -> Iterator[Best]:
    """Each change of price or size in regular hours, but for a locked or a crossed market.

    Each has a time of its own, since the three differ in what goes first within one instant.
    """
    opens, closes = (at_time_of_day(DATE, t) for t in (9 * HOUR + 30 * MINUTE, 16 * HOUR))
    nbbo, venues, last, at = Nbbo(), {}, None, 0
    for arrival in Inputs([quotes], None, ReadOptions()).arrivals():
        quote = arrival.event
        if not isinstance(quote, Quote) or quote.venue == "IEXG":
            continue
        nbbo.hear_away(quote)
        venues[quote.venue], bid, ask = quote, nbbo.away_bid, nbbo.away_ask
        bid_size = sum(one.bid_size for one in venues.values() if one.bid == bid)
        ask_size = sum(one.ask_size for one in venues.values() if one.ask == ask)
        best = bid, ask, bid_size, ask_size
        if opens < arrival.time < closes and 0 < bid < ask and best != last:
            last, at = best, max(arrival.time, at + MICROSECOND)
            yield at, *best


def write_quotes(quotes: list[Best], path: Path) -> None:
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["time", "nanoseconds", "symbol", "bid", "ask", "bid_size", "ask_size"])
        for at, bid, ask, *sizes in quotes:
            rows.writerow([format_time(at), at, "XXX", *map(format_price, (bid, ask)), *sizes])


def ours(path: Path, work: set[tuple[int, int]]) -> Trial:
    settings = DaySettings(speed_bump="0")
    inputs = Inputs([path], None, ReadOptions(ignore_columns=("nanoseconds",), event="quote"))
    recording = record(inputs, settings, path.parent, iter)
    market = Market(recording, settings, DATE, RecordedMarket(sweeps=True))
    with recording.path.open("rb") as file:
        loaded = list(arrivals_of(recording, file))

    def trial() -> float:
        maker, day, start = Maker(), MemoryDay(), time.perf_counter()
        run_trial(maker, pegboard.Latency(), market, day, False, lambda _: loaded)
        seconds = time.perf_counter() - start
        work.add((maker.sent, sum(1 for _ in day.read("fills"))))
        return seconds

    return trial


def theirs(script: str, path: Path, work: set[tuple[int, int]]) -> Trial:
    def trial() -> float:
        told = output_of(PEERS, Path(__file__).with_name("peers") / script, path)
        seconds, orders, fills = told.split()
        work.add((int(orders), int(fills)))
        return float(seconds)

    return trial


def against_peers(title: str, quotes: list[Best], target: float | None) -> None:
    with tempfile.TemporaryDirectory(prefix="pegboard-") as folder:
        path, work = Path(folder, "nbbo.csv"), set()
        write_quotes(quotes, path)
        pegboard_trial = ours(path, work)
        for peer, script, least in (
            ("nautilus_trader", "nautilus.py", target),
            ("hftbacktest", "hft.py", None),
        ):
            compare(
                f"A back-test of {len(quotes):,} {title}: our rate, over {peer}'s",
                theirs(script, path, work), pegboard_trial, at_least=least, rounds=3,
            )  # fmt: skip
    assert len(work) == 1, f"they differ in their orders and fills: {work}"
    print("    each sent {:,} orders, and had {:,} fills".format(*work.pop()))


def main() -> None:
    if not (files := taq_day()):
        return
    quotes = list(best_quotes(files[0]))
    against_peers("changes of the NBBO", quotes, 10)
    pairs = zip(quotes, [(0, 0, 0), *quotes], strict=False)
    against_peers(
        "changes of its prices", [now for now, was in pairs if now[1:3] != was[1:3]], None
    )
