"""What the demo prints of its day: the whole market's trading."""

import sys
from collections import Counter, defaultdict
from dataclasses import dataclass

from pegboard.formats.flatten import Row
from pegboard.formats.outputs import Format, write_rows
from pegboard.runs.tally import Tally
from pegboard_core.model.messages import Fill, Taker
from pegboard_core.model.prices import CENT, DOLLAR, LOWEST_PRICE, format_price
from pegboard_core.store.base import Day


@dataclass
class _Trading:
    shares: int = 0
    value: int = 0
    hidden: int = 0
    at_midpoint: int = 0
    # What takers paid less than the far side of the NBBO, in micro-dollars.
    improvement: int = 0

    def add(self, fill: Fill) -> None:
        self.shares += fill.qty
        self.value += fill.price * fill.qty
        if not (fill.buy_displayed or fill.sell_displayed):
            self.hidden += fill.qty
        if fill.nbb is None or fill.nbo is None or fill.nbb > fill.nbo or fill.taker is Taker.NONE:
            return
        if 2 * fill.price == fill.nbb + fill.nbo:
            self.at_midpoint += fill.qty
        saved = fill.nbo - fill.price if fill.taker is Taker.BUY else fill.price - fill.nbb
        self.improvement += saved * fill.qty

    def row(self, symbol: str) -> Row:
        return {
            "symbol": symbol,
            "shares": f"{self.shares:,}",
            "VWAP": format_price(self.value // self.shares // LOWEST_PRICE * LOWEST_PRICE),
            "hidden": f"{self.hidden / self.shares:.0%}",
            "at midpoint": f"{self.at_midpoint / self.shares:.0%}",
            "takers saved": _dollars(self.improvement),
        }


def _dollars(micro_dollars: int) -> str:
    cents = (micro_dollars + CENT // 2) // CENT
    return f"{'-' if cents < 0 else ''}${abs(cents) // 100:,}.{abs(cents) % 100:02}"


def _print_table(rows: list[Row]) -> None:
    if rows:
        columns = {name: "long" if place else "string" for place, name in enumerate(rows[0])}
        print()
        write_rows(rows, columns, Format.TABLE, sys.stdout)


def print_summary(day: Day, tally: Tally) -> None:
    symbols: dict[str, _Trading] = defaultdict(_Trading)
    shares: Counter[str] = Counter()
    fees: Counter[str] = Counter()
    for fill in day.read("fills"):
        assert isinstance(fill, Fill)
        symbols[fill.symbol].add(fill)
        for order_type, fee in ((fill.buy_type, fill.buy_fee), (fill.sell_type, fill.sell_fee)):
            shares[str(order_type)] += fill.qty
            fees[str(order_type)] += fee
    print(f"{tally.settings.date}, under the rules of {tally.settings.rules}, is in {day.address}")
    print(
        f"{tally.quotes:,} quotes and {tally.orders:,} orders"
        f" ({sum(tally.outcomes.rejects.values()):,} rejected) gave {tally.outcomes.fills:,} fills."
    )
    _print_table([trading.row(symbol) for symbol, trading in sorted(symbols.items())])
    _print_table(
        [
            {"order type": name, "shares": f"{count:,}", "net fees": _dollars(fees[name] // DOLLAR)}
            for name, count in shares.most_common()
        ]
    )
