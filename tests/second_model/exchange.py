"""The day: its clock, its timers and its input rows (2, 11)."""

from functools import partial
from itertools import count

from . import crumbling, entry, signals
from .book import Book, Market, higher
from .commands import COMMANDS
from .fees import DEFAULT
from .opening import open_if_due
from .orders import BUY, SELL, SIDE
from .trading import settle

RULE_SETS = ("pre-2022-04", "2022-04", "2022-05", "2023-06", "2023-13")
VERSIONS = (1, 2, 3)


class Model:
    def __init__(
        self,
        rules="2023-13",
        *,
        hours,
        version=VERSIONS[-1],
        start=0,
        signal=False,
        seed=0,
        symbols=(),
        max_order_value=None,
        fees=DEFAULT,
        risk_limits=None,
        collar=(),
        max_special_orders=None,
    ):
        self.rules = rules
        self.version = version
        self.pre_open, self.open, self.close, self.post_close, self.midnight = hours
        self.now = start
        self.signal = signal
        self.seed = seed
        self.symbols = symbols
        self.max_order_value = max_order_value
        self.fees = fees
        self.risk_limits = risk_limits or {}  # by member, then by the limit's name
        self.collar = collar  # each tier's regular and extended width, and its highest reference
        self.max_special_orders = max_special_orders
        self.books = {}
        self.known = {}  # the books that the exchange may speak of, as they were first named (11)
        self.suspended = set()
        self.trades = []  # the first has the id 1
        self.busted = set()
        self.opened = set()  # those that it has said are open
        self.events = []
        self.tick = count(1).__next__  # orders entries, timestamps and timers

    def before(self, rules):
        return RULE_SETS.index(self.rules) < RULE_SETS.index(rules)

    def lists(self, symbol):
        return symbol in self.symbols if self.symbols else symbol is not None

    def apply(self, row):
        """Apply one input row, and return the events that it and the timers before it caused."""
        self.events = []
        kind = row["event"]
        if kind == "end" and (row["cause"] != "closed" or self.version < 3):  # 13, 17
            return self.events
        self.fire_timers(row["time"])
        self.now = row["time"]
        if kind == "end":
            self.close_early()
        elif kind in COMMANDS:
            COMMANDS[kind](self, row)
        elif kind == "cancel_all":
            for book in self.known.values():
                cancel_all(book, row)
                settle(book)
        elif kind in REQUESTS:
            book = self.find(row["symbol"])
            REQUESTS[kind](book, row)
            settle(book)
        elif self.lists(row.get("symbol")):
            book = self.name(row["symbol"])
            if row.get("mpv", 10_000) not in (5_000, 10_000):  # 1
                book.emit("refusal", "bad_value")
            else:
                MARKET_DATA[kind](book, row)
                settle(book)
        return self.events

    def emit(self, kind, symbol, *fields):
        self.events.append((kind, self.now, symbol, *fields))

    def close_early(self):  # 17
        if self.pre_open <= self.now < self.post_close:
            self.emit("state", "", "closed")
            for book in self.known.values():
                end_day(book)

    def fire_timers(self, time):
        if self.now < self.post_close <= time:
            self.events.append(("state", self.post_close, "", "closed"))
        # Of timers due together, what ends orders is first, and the opening is last.
        edges = [(self.open, start_regular), (self.close, end_regular), (self.post_close, end_day)]
        order = [
            end_regular,
            end_day,
            Book.cancel,
            signals.end,
            signals.after_signal,
            start_regular,
        ]
        edges = [(due, action) for due, action in edges if due > self.now]
        books = (self.known | self.books).values()
        timers = [(due, 0, book, action) for due, action in edges for book in books]
        while True:
            pending = timers + [timer for book in self.books.values() for timer in timers_of(book)]
            timer = min(
                pending,
                key=lambda t: (t[0], order.index(getattr(t[3], "func", t[3])), t[1]),
                default=None,
            )
            if timer is None or timer[0] > time:
                return
            if timer in timers:
                timers.remove(timer)
            self.now, _, book, action = timer
            action(book)
            settle(book)

    def find(self, symbol):
        if symbol not in self.books:
            self.books[symbol] = Book(self, symbol)
        return self.books[symbol]

    def name(self, symbol):
        return self.known.setdefault(symbol, self.find(symbol))

    def peek(self, symbol):
        """A symbol's book, without adding one to `books`."""
        return self.books.get(symbol) or Book(self, symbol)

    def book(self, symbol):
        book, rows = self.peek(symbol), []
        for s in (BUY, SELL):
            unpriced = [p for o in book.orders if o.s == s for p in o.parts if p.price is None]
            for p in book.ranked(s) + unpriced:
                rows.append((SIDE[s], p.order.member, p.order.id, p.price, p.qty, p.displayed))
        return rows

    def quote(self, symbol):
        book = self.peek(symbol)
        return (*book.protected(BUY), *book.protected(SELL))

    def retail(self, symbol):
        """The Retail Liquidity Identifier of each side (10)."""
        book = self.peek(symbol)
        market = book.nbbo()
        if market.midpoint is None or market.midpoint - market.bid < 1000:
            return False, False
        orders = [o for o in book.orders if o.type == "retail_liquidity"]
        orders = [o for o in orders if o.hidden.price == market.midpoint]
        return tuple(sum(o.leaves for o in orders if o.s == s) >= book.lot for s in (BUY, SELL))


def timers_of(book):
    """A book's own timers, as (due, when it was set, book, action)."""
    for order in book.orders:
        if order.tif == "gtt":
            yield (
                order.until,
                order.entry,
                book,
                partial(Book.cancel, order=order, reason="expired"),
            )
    for (action, s), (due, tick) in book.signal_timers.items():
        yield due, tick, book, partial(action, s=s)


def start_regular(book):
    book.regular = True
    book.move_bands()
    book.opening_due = True
    open_if_due(book)


def end_regular(book):
    for order in list(book.orders):
        if order.tif == "day" or order.type != "limit":
            book.cancel(order, "expired")
    book.regular = False
    book.move_bands()


def end_day(book):
    for order in list(book.orders):
        book.cancel(order, "expired")


def cancel_all(book, row):
    if row.get("symbol", book.symbol) != book.symbol:
        return
    by_operator = "session" not in row and book.day.version >= 3  # 13, 17
    for order in list(book.orders):
        mine = order.member == row.get("member", "")
        if mine and row.get("session", order.session) == order.session:
            book.cancel(order, "operator" if by_operator else "requested")


def quote(book, row):  # 1
    venue, before = row.get("venue", ""), book.away
    if venue in ("V", "IEXG"):
        return
    book.venues[venue] = Market(row.get("bid") or None, row.get("ask") or None)
    quotes = book.venues.values()
    book.away = Market(*(higher(s, *(q.near(s) for q in quotes)) for s in (BUY, SELL)))
    for s in (BUY, SELL):
        if book.away.near(s) != before.near(s):  # 9
            signals.end(book, s)
    if book.day.signal:
        crumbling.on_quote(book, venue)


def trade(book, row):
    if row.get("last_sale", True):
        book.last_sale = row["price"]
        book.move_bands()


def status(book, row):
    if row["state"] in ("ssr_on", "ssr_off"):
        book.ssr = row["state"] == "ssr_on"
    elif book.sip_halt != (row["state"] == "halted"):
        book.sip_halt = not book.sip_halt
        book.emit("state", row["state"])
        open_if_due(book)


def bands(book, row):
    book.luld = {BUY: row.get("upper") or None, SELL: row.get("lower") or None}
    book.move_bands()


def signal(book, row):
    signals.fire(book, BUY if row["side"] == "buy" else SELL, row.get("until"))


def security(book, row):
    book.lot = row.get("round_lot", book.lot)
    book.tick_group = row.get("tick_group", book.tick_group)
    book.tick = row.get("mpv", book.tick)
    book.move_bands()


REQUESTS = {"order": entry.new_order, "cancel": entry.cancel, "replace": entry.replace}
MARKET_DATA = {
    "quote": quote,
    "trade": trade,
    "status": status,
    "bands": bands,
    "signal": signal,
    "security": security,
}
