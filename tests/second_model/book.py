"""One symbol's state, and what can be read from it (1, 2)."""

from typing import NamedTuple

from .orders import BUY, DOLLAR, SELL

FLOOR = 100


def lesser(s, *prices):
    """The lowest of the prices that exist."""
    return min((p for p in prices if p is not None), key=lambda p: s * p, default=None)


def higher(s, *prices):
    return lesser(-s, *prices)


def within(s, price, cap):
    return cap is None or s * price <= s * cap


class Market(NamedTuple):
    bid: int | None
    ask: int | None

    def near(self, s):
        return self.bid if s == BUY else self.ask

    def far(self, s):
        return self.near(-s)

    @property
    def two_sided(self):
        return self.bid is not None and self.ask is not None

    @property
    def crossed(self):
        return self.two_sided and self.bid > self.ask

    @property
    def locked_or_crossed(self):
        return self.two_sided and self.bid >= self.ask

    @property
    def midpoint(self):
        return (self.bid + self.ask) // 2 if self.two_sided and not self.crossed else None


class Book:
    def __init__(self, day, symbol):
        self.day = day
        self.symbol = symbol
        self.orders = []  # the live ones, in order of entry
        self.used_ids = set()
        self.venues = {}
        self.away = Market(None, None)
        self.lot = 100
        self.tick_group = 0
        self.band = {BUY: None, SELL: None}
        self.last_sale = None
        self.halted = False
        self.ssr = False
        self.opening_due = False
        self.draws = 0
        self.unstable = {BUY: None, SELL: None}  # the price, while a signal holds
        self.signal_timers = {}  # (action, side): (due, when it was set)
        self.history = []  # what the built-in signal has seen
        self.last_fired = {}

    def mpv(self, price):
        if self.tick_group:
            return 50_000  # 11
        return 10_000 if price >= DOLLAR else 100

    def passive(self, s, price):
        """The nearest valid price at or below this one."""
        price = max(price, FLOOR)
        return max(price - s * (s * price % self.mpv(price)), FLOOR)

    def below(self, s, price):
        """One MPV below."""
        return None if price is None else self.passive(s, price - s)

    def ranked(self, s):
        """The parts that have a price, in priority order."""
        parts = [p for o in self.orders if o.s == s for p in o.parts if p.price is not None]
        return sorted(parts, key=lambda p: (-s * p.price, not p.displayed, p.stamp))

    def displayed(self, s):
        return [o.shown for o in self.orders if o.s == s and o.shown.qty]

    def best_displayed(self, s):
        return higher(s, *(part.price for part in self.displayed(s)))

    def protected(self, s):
        """Our protected bid and its size."""
        parts = self.displayed(s)
        for price in sorted({part.price for part in parts}, reverse=s == BUY):
            size = sum(part.qty for part in parts if s * part.price >= s * price)
            if size >= self.lot:
                return price, size
        return None, None

    def nbbo(self):
        return Market(*(higher(s, self.away.near(s), self.protected(s)[0]) for s in (BUY, SELL)))

    def find(self, member, id):
        return next((o for o in self.orders if (o.member, o.id) == (member, id)), None)

    def emit(self, kind, *fields):
        self.day.events.append((kind, self.day.now, self.symbol, *fields))

    def report(self, order, status):
        self.emit("report", order.member, order.id, status, order.leaves)

    def cancel(self, order):
        order.reduce(order.leaves)
        self.orders.remove(order)
        self.report(order, "canceled")
