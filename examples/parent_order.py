"""Works a large order in slices: hidden at the midpoint first, and across the spread if it must.

pegboard backtest examples/parent_order.py QUOTES TRADES --out day \\
    --takers iex --makers all --latency 100us --param min_qty=1,100,300
"""

from datetime import timedelta

import pegboard


class ParentOrder(pegboard.Strategy):
    side = "buy"
    qty = 10_000
    slices = 10
    start = "10:00:00"
    # The length of a slice, of which the last second is for catching up.
    seconds = 180
    # A peg passes over smaller orders than this, which would give it away for little.
    min_qty = 100

    def __init__(self) -> None:
        self.symbol = ""
        self.slice = 0

    def on_start(self) -> None:
        self.timer(self.start, "rest")

    def on_quote(self, quote: pegboard.Quote) -> None:
        self.symbol = self.symbol or quote.symbol

    def on_timer(self, name: str) -> None:
        if name == "rest":
            self.slice += 1
            if behind := self.behind():
                minimum = min(self.min_qty, behind)
                self.order(
                    self.symbol, self.side, behind, type="discretionary_peg",
                    min_qty=minimum, min_qty_mode="aon_remaining",
                )  # fmt: skip
            self.timer(timedelta(seconds=self.seconds - 1), "cancel")
        elif name == "cancel":
            for order in self.orders():
                self.cancel(order.id)
            self.timer(timedelta(seconds=0.5), "cross")
        else:
            if behind := self.behind():
                self.order(self.symbol, self.side, behind, type="market", tif="ioc")
            if self.slice < self.slices:
                self.timer(timedelta(seconds=0.5), "rest")
            elif behind and self.time < self.time_at("15:59"):
                # The best price may not have had enough shares.
                self.timer(timedelta(seconds=1), "cross")

    def behind(self) -> int:
        """The shares that should be done by this slice's end, less all that are or yet may be."""
        working = sum(order.leaves for order in self.orders())
        done = abs(self.position(self.symbol))
        return max(0, self.qty * self.slice // self.slices - done - working) if self.symbol else 0
