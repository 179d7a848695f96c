"""Small recorded markets, and strategies that note all that they hear."""

import hashlib
import random
import warnings
from decimal import Decimal

import pyarrow as pa

import pegboard
from pegboard_core.model.times import MICROSECOND, parse_time
from support.small_days import DATE

TEN = parse_time("10:00:00", DATE)
US, SECOND = MICROSECOND, 1_000_000_000


def quote(time, bid, ask, venue="XNYS", size=500, symbol="XYZ"):
    sides = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    return {"time": TEN + time, "event": "quote", "symbol": symbol, "venue": venue, **sides}


def trade(time, price, qty, venue="IEXG", symbol="XYZ"):
    return row(time, "trade", symbol=symbol, price=price, qty=qty, venue=venue)


def row(time, event, **fields):
    return {"time": TEN + time, "event": event, "symbol": "XYZ", **fields}


def table(rows):
    names = dict.fromkeys(name for one in rows for name in one)
    cells = {name: [str(one.get(name) or "") for one in rows] for name in names}
    return pa.table(cells)


def backtest(strategy, rows, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pegboard.backtest(strategy, table(rows), **options)


def rows_of(day, topic, **filters):
    found = day.table(topic, **filters)
    if "time" in found.column_names:
        place = found.column_names.index("time")
        found = found.set_column(place, "time", found["time"].cast(pa.int64()))
    return found.to_pylist()


def random_market(seed, count=250):
    """Times fall on a grid of 50 us, as do the speed bump and the tests' latencies, so they tie."""
    dice, time, rows = random.Random(seed), 0, []
    bids = {"XYZ": 1000, "ABC": 2000}
    for _ in range(count):
        time += dice.choice([0, 0, 1, 1, 2, 5, 7, 40, 2000]) * 50 * US
        symbol, venue = dice.choice(list(bids)), dice.choice(["XNYS", "XNGS", "IEXG", "IEXG"])
        bid = bids[symbol] = bids[symbol] + dice.choice([-2, -1, 0, 0, 0, 0, 1, 2])
        if dice.random() < 0.7:
            prices = (Decimal(bid) / 100, Decimal(bid + dice.randint(1, 4)) / 100)
            rows.append(quote(time, *prices, venue, dice.choice([100, 200, 500]), symbol))
        else:
            price = Decimal(2 * bid + dice.randint(-1, 6)) / 200
            rows.append(trade(time, price, dice.choice([30, 100, 300]), venue, symbol))
    return rows


class Listener(pegboard.Strategy):
    """Each keyword is a callback's own work, which gets the strategy first."""

    def __init__(self, **work):
        self.work, self.heard = work, []

    def note(self, name, *news):
        self.heard.append((self.time - TEN, name, *news))
        if name in self.work:
            self.work[name](self, *news)

    def of(self, name):
        """What it heard of one kind, each with the time at which it did."""
        return [(time, *news) for time, kind, *news in self.heard if kind == name]

    def on_start(self):
        self.note("start")

    def on_quote(self, quote):
        self.note("quote", quote)

    def on_trade(self, trade):
        self.note("trade", trade)

    def on_report(self, report):
        self.note("report", report)

    def on_timer(self, name):
        self.note("timer", name)

    def on_end(self):
        self.note("end")


class Restless(Listener):
    """Its dice are seeded by all that it can know, so any leak of the future changes its orders."""

    TYPES = ("limit", "limit", "limit", "d_limit", "midpoint_peg", "discretionary_peg", "market")

    def __init__(self):
        super().__init__()
        self.sent, self.bids, self.known = [], {}, hashlib.sha256()

    def note(self, name, *news):
        super().note(name, *news)
        if name == "quote" and news[0].bid:
            self.bids[news[0].symbol] = news[0].bid
        positions = [self.position(symbol) for symbol in self.bids]
        self.known.update(repr((self.heard[-1], positions, self.orders())).encode())
        dice = random.Random(self.known.digest())
        if self.bids and dice.random() < (0.1 if name == "report" else 0.6):
            self.act(dice, dice.choice(list(self.bids)))

    def on_end(self):
        """It is no leak to learn that the market has ended."""
        self.sent_before_the_end = list(self.sent)
        super().on_end()

    def act(self, dice, symbol):
        price = self.bids[symbol] + Decimal(dice.randint(-1, 4)) / 100
        working, choice = self.orders(symbol), dice.random()
        if choice < 0.15:
            self.timer(self.time + dice.randint(0, 9) * 50 * US)
        elif working and choice < 0.35:
            self.send(self.cancel, dice.choice(working).id)
        elif working and choice < 0.5:
            self.send(self.replace, dice.choice(working).id, price=price)
        else:
            kind, side = dice.choice(self.TYPES), dice.choice(["buy", "sell"])
            fields = {"tif": "ioc"} if kind == "market" else {"price": price}
            if kind == "limit":
                fields[dice.choice(["hidden", "post_only", "cancel_if_slid"])] = dice.random() < 0.4
            self.send(self.order, symbol, side, dice.choice([50, 100, 300]), type=kind, **fields)

    def send(self, call, *words, **fields):
        self.sent.append((self.time, call.__name__, words, fields))
        call(*words, **fields)
