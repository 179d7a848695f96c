"""The market maker of `benchmarks.backtest`, in hftbacktest, where numba compiles the strategy.

It takes the file of quotes, and prints its seconds, its orders and its fills.
"""

import csv
import sys
import time
from pathlib import Path

import hftbacktest as h
import numpy as np
from numba import njit

GTC, LIMIT = h.GTC, h.LIMIT
SEEN_BY_BOTH = h.DEPTH_EVENT | h.EXCH_EVENT | h.LOCAL_EVENT


@njit
def make_market(market, times):
    sent, prices, working = 0, np.zeros(2), np.zeros(2, np.int64)
    market.elapse(0)
    for moment in times:
        market.elapse(moment + 1 - market.current_timestamp)
        depth = market.depth(0)
        wanted = (depth.best_bid, depth.best_ask)
        for side in range(2):
            if wanted[side] != prices[side]:
                order = market.orders(0).get(working[side])
                if order is not None and order.cancellable:
                    market.cancel(0, working[side], False)
        for side in range(2):
            if wanted[side] != prices[side]:
                sent += 1
                prices[side], working[side] = wanted[side], sent
                if side:
                    market.submit_sell_order(0, sent, wanted[side], 100, GTC, LIMIT, False)
                else:
                    market.submit_buy_order(0, sent, wanted[side], 100, GTC, LIMIT, False)
                market.clear_inactive_orders(0)
    return sent, market.state_values(0).num_trades


def events_of(rows: list[dict[str, str]]) -> np.ndarray:
    """Each quote clears the prices that it leaves, and then sets its own."""
    events, before = [], rows[0]
    sides = (("bid", SEEN_BY_BOTH | h.BUY_EVENT), ("ask", SEEN_BY_BOTH | h.SELL_EVENT))
    for row in rows:
        at = int(row["nanoseconds"])
        changes = [(kind, before[side], 0) for side, kind in sides if before[side] != row[side]]
        changes += [(kind, row[side], row[f"{side}_size"]) for side, kind in sides]
        events += [(kind, at, at, float(px), float(qty), 0, 0, 0) for kind, px, qty in changes]
        before = row
    return np.array(events, h.event_dtype)


def trial(rows: list[dict[str, str]]) -> tuple[float, int, int]:
    events, times = events_of(rows), np.array([int(row["nanoseconds"]) for row in rows])
    asset = h.BacktestAsset().data([events]).linear_asset(1.0).constant_order_latency(0, 0)
    asset = asset.risk_adverse_queue_model().no_partial_fill_exchange().tick_size(0.01).lot_size(1)
    market = h.HashMapMarketDepthBacktest([asset])
    start = time.perf_counter()
    sent, fills = make_market(market, times)
    return time.perf_counter() - start, sent, fills


with Path(sys.argv[1]).open() as file:
    quotes = list(csv.DictReader(file))
trial(quotes[:100])  # so that compiling is not timed
print(*trial(quotes))
