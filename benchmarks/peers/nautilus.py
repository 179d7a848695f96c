"""The market maker of `benchmarks.backtest`, in nautilus_trader.

It takes the file of quotes, and prints its seconds, its orders and its fills.
"""

import csv
import sys
import time
from pathlib import Path

from nautilus_trader.backtest.engine import BacktestEngine, BacktestEngineConfig
from nautilus_trader.config import LoggingConfig, RiskEngineConfig
from nautilus_trader.model.currencies import USD
from nautilus_trader.model.data import QuoteTick
from nautilus_trader.model.enums import AccountType, OmsType, OrderSide
from nautilus_trader.model.objects import Money, Price, Quantity
from nautilus_trader.test_kit.providers import TestInstrumentProvider
from nautilus_trader.trading.strategy import Strategy

STOCK = TestInstrumentProvider.equity("XXX", "XNYS")
SIZE = Quantity.from_int(100)


class Maker(Strategy):
    def on_start(self) -> None:
        self.prices, self.working, self.sent, self.fills = {}, {}, 0, 0
        self.subscribe_quote_ticks(STOCK.id)

    def on_quote_tick(self, quote: QuoteTick) -> None:
        wanted = ((OrderSide.BUY, quote.bid_price), (OrderSide.SELL, quote.ask_price))
        moved = [(side, price) for side, price in wanted if self.prices.get(side) != price.raw]
        for side, _ in moved:
            if side in self.working and not self.working[side].is_closed:
                self.cancel_order(self.working[side])
        for side, price in moved:
            self.prices[side], self.sent = price.raw, self.sent + 1
            self.working[side] = self.order_factory.limit(STOCK.id, side, SIZE, price)
            self.submit_order(self.working[side])

    def on_order_filled(self, _: object) -> None:
        self.fills += 1


def main(quotes: Path) -> None:
    config = BacktestEngineConfig(
        logging=LoggingConfig(bypass_logging=True),
        risk_engine=RiskEngineConfig(bypass=True),
        run_analysis=False,
    )
    engine, maker = BacktestEngine(config), Maker()
    engine.add_venue(STOCK.id.venue, OmsType.NETTING, AccountType.MARGIN, [Money(10**9, USD)], USD)
    engine.add_instrument(STOCK)
    with quotes.open() as file:
        engine.add_data(
            [
                QuoteTick(
                    STOCK.id,
                    *(Price.from_str(row[side]) for side in ("bid", "ask")),
                    *(Quantity.from_str(row[size]) for size in ("bid_size", "ask_size")),
                    int(row["nanoseconds"]),
                    int(row["nanoseconds"]),
                )
                for row in csv.DictReader(file)
            ]
        )
    engine.add_strategy(maker)
    start = time.perf_counter()
    engine.run()
    print(time.perf_counter() - start, maker.sent, maker.fills)


main(Path(sys.argv[1]))
