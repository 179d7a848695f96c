"""Joins the best bid and offer with D-Limit orders, and never holds more than a limit.

pegboard backtest examples/market_maker.py QUOTES TRADES --out day \\
    --takers iex --makers iex --latency 100us --param limit=200,500
"""

from decimal import Decimal

import pegboard


class MarketMaker(pegboard.Strategy):
    def __init__(self, size: int = 100, limit: int = 500, stop: str = "15:59") -> None:
        self.size, self.limit, self.stop = size, limit, stop
        self.quotes: dict[str, pegboard.Quote] = {}
        self.is_quoting = False

    def on_start(self) -> None:
        # The market's files may start later than either.
        self.timer(max(self.time, self.time_at("09:30")), "start")
        self.timer(max(self.time, self.time_at(self.stop)), "stop")

    def on_timer(self, name: str) -> None:
        self.is_quoting = name == "start"
        for symbol in self.quotes:
            self.follow(symbol)

    def on_quote(self, quote: pegboard.Quote) -> None:
        self.quotes[quote.symbol] = quote
        self.follow(quote.symbol)

    def on_report(self, report: pegboard.Report) -> None:
        # Not after a reject, or one that cannot be cured would be sent for ever.
        if report.status in ("accepted", "filled") or report.reason == "requested":
            self.follow(report.symbol)

    def follow(self, symbol: str) -> None:
        quote, position = self.quotes[symbol], self.position(symbol)
        is_sound = quote.bid is not None and quote.ask is not None and quote.bid < quote.ask
        quotes = self.is_quoting and is_sound
        self.keep(symbol, "buy", quote.bid if quotes else None, self.limit - position)
        self.keep(symbol, "sell", quote.ask if quotes else None, self.limit + position)

    def keep(self, symbol: str, side: str, price: Decimal | None, room: int) -> None:
        """One order a side. The next waits until the last is known to be gone: it may yet fill."""
        working = [order for order in self.orders(symbol) if order.side == side]
        if not working and price is not None and room >= self.size:
            self.order(symbol, side, self.size, price, type="d_limit")
        for order in working:
            if order.status == "open" and order.price != price:
                self.cancel(order.id)
