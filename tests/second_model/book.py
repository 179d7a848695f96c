"""One symbol's state, and what can be read from it (1, 2)."""

from typing import NamedTuple

from .orders import BUY, DOLLAR, SELL

FLOOR = 100
# The reasons that the model gives: those whose choice the text spells out (17 to 19).
REASONS = {
    *("requested", "operator", "expired", "unfilled", "suspended", "collar"),
    *("market_closed", "halted", "operator_halt", "too_valuable", "duplicate_id"),
    *("risk_order_qty", "risk_order_value", "risk_open_value", "too_many_orders"),
}


def lesser(s, *prices):
    """The lowest of the prices that exist."""
    least = None
    for price in prices:
        if price is not None and (least is None or s * price < s * least):
            least = price
    return least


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
        self.tick = 10_000  # from $1.00 up
        self.luld = {BUY: None, SELL: None}
        self.collar = {BUY: None, SELL: None}
        self.band = {BUY: None, SELL: None}  # the tighter of the two (19)
        self.last_sale = None
        self.regular = day.open <= day.now < day.close
        self.sip_halt = False
        self.operator_halt = False
        self.ssr = False
        self.opening_due = False
        self.draws = 0
        self.unstable = {BUY: None, SELL: None}  # the price, while a signal holds
        self.signal_timers = {}  # (action, side): (due, when it was set)
        self.history = []  # what the built-in signal has seen
        self.last_fired = {}

    @property
    def halted(self):
        return self.sip_halt or self.operator_halt

    def move_bands(self):  # 19
        reference = self.last_sale
        if self.day.collar and reference is not None:
            tier = next(t for t in self.day.collar if t[2] is None or reference <= t[2])
            width = reference * tier[0 if self.regular else 1] // 1_000_000
            self.collar = {s: self.passive(s, reference + s * width) for s in (BUY, SELL)}
        self.band = {s: lesser(s, self.luld[s], self.collar[s]) for s in (BUY, SELL)}

    def mpv(self, price):
        if self.tick_group:
            return 50_000  # 11
        return self.tick if price >= DOLLAR else 100

    def passive(self, s, price):
        """The nearest valid price at or below this one."""
        price = max(price, FLOOR)
        return max(price - s * (s * price % self.mpv(price)), FLOOR)

    def below(self, s, price):
        """One MPV below."""
        return None if price is None else self.passive(s, price - s)

    def ranked(self, s):
        """The parts that have a price, in priority order."""
        parts = [p for o in self.orders if o.s == s for p in (o.shown, o.hidden)]
        parts = [p for p in parts if p.qty and p.price is not None]
        return sorted(parts, key=lambda p: (-s * p.price, not p.displayed, p.stamp))

    def displayed(self, s):
        return [o.shown for o in self.orders if o.s == s and o.shown.qty]

    def best_displayed(self, s):
        return higher(s, *[part.price for part in self.displayed(s)])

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
        self.day.emit(kind, self.symbol, *fields)

    def report(self, order, status, reason=""):
        """`reason` is one of REASONS, or empty for any other."""
        self.emit("report", order.member, order.id, status, order.leaves, reason)

    def repriced(self, order, price, reason=""):
        self.emit("repriced", order.member, order.id, price, reason)

    def displayed_at(self, order, price):
        by_collar = price == self.collar[order.s] != self.luld[order.s]  # 19
        self.repriced(order, price, "collar" if by_collar else "")

    def cancel(self, order, reason=""):
        order.reduce(order.leaves)
        self.orders.remove(order)
        self.report(order, "canceled", reason)
