"""What always holds (16), checked from the outside.

The checks see only input rows, events, `book` and `quote`, and share no logic with the model, so
they can judge any exchange that has its interface.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class State:
    """What the input rows have said about a symbol."""

    venues: dict = field(default_factory=dict)
    lower: int | None = None
    upper: int | None = None
    halted: bool = False
    operator_halt: bool = False
    last_sale: int | None = None
    ssr: bool = False
    lot: int = 100

    @property
    def bid(self):
        return max((bid for bid, _ in self.venues.values() if bid), default=None)

    @property
    def ask(self):
        return min((ask for _, ask in self.venues.values() if ask), default=None)

    def after(self, row):
        event, state = row["event"], row.get("state")
        if event == "quote" and row.get("venue") not in ("V", "IEXG"):
            quote = {row.get("venue"): (row.get("bid"), row.get("ask"))}
            return replace(self, venues=self.venues | quote)
        if event == "bands":
            return replace(self, lower=row.get("lower"), upper=row.get("upper"))
        if event == "status" and state in ("halted", "trading"):
            return replace(self, halted=state == "halted")
        if event == "status":
            return replace(self, ssr=state == "ssr_on")
        if event in ("halt", "resume"):
            return replace(self, operator_halt=event == "halt")
        if event == "trade" and row.get("last_sale", True):
            return replace(self, last_sale=row["price"])
        if event == "security" and row.get("mpv", 10_000) in (5_000, 10_000):
            return replace(self, lot=row.get("round_lot", self.lot))
        return self


@dataclass
class Live:
    """A live order, as its rows and events describe it."""

    row: dict
    leaves: int
    filled: int = 0
    displayed_at: int | None = None  # when the last input was done
    shown: set = field(default_factory=set)  # prices at which it may be displayed in this input


def between(low, price, high):
    return (not low or low <= price) and (not high or price <= high)


class Invariants:
    """Call `check` after every row of one day, from the first."""

    def __init__(self, settings):
        """`settings` are a flow's."""
        self.hours = settings["hours"]
        self.collar = settings.get("collar", ())
        self.risk_limits = settings.get("risk_limits", {})
        self.close_cancels = settings["version"] >= 3
        self.suspended = set()
        self.unbroken = Counter()  # trades, by symbol, price, shares, buyer and seller
        self.states = defaultdict(State)
        self.live = {}  # by (symbol, member, id)

    def check(self, row, events, views):
        """`views` has each symbol's book and quote, as they are after the row."""
        before = defaultdict(State, self.states)
        if "symbol" in row:
            self.states[row["symbol"]] = before[row["symbol"]].after(row)
        walks = []  # of composite orders: [order, its minimum in force, shares traded]
        for event in events:
            kind, time, symbol = event[:3]
            assert time <= row["time"], f"an event from the future: {event}"
            if kind == "report":
                self.report(row, event, events)
            elif kind == "fill":
                # An event at the row's own time may be a timer's, from before the row took effect.
                states = [before[symbol]] + [self.states[symbol]] * (time == row["time"])
                self.fill(event, states, walks)
            elif kind == "repriced":
                self.find(event, event[3:5]).shown.add(event[5])
            elif kind == "bust":
                assert self.unbroken[symbol, *event[4:]], f"no such trade stands: {event}"
                self.unbroken[symbol, *event[4:]] -= 1
        self.operator(row, events)
        for order, least, traded in walks:
            assert traded >= least, f"a walk of {traded} shares is below the minimum: {order.row}"
        for symbol, state in self.states.items():
            self.book(symbol, views[symbol]["book"], views[symbol]["quote"], before[symbol], state)

    def operator(self, row, events):
        if row["event"] == "suspend":
            self.suspended.add(row["member"])
        elif row["event"] == "reinstate":
            self.suspended.discard(row["member"])
        elif row["event"] == "end" and row["cause"] == "closed" and self.close_cancels:
            assert not self.live, f"orders outlive the close: {list(self.live)}"
        barred = [key for key in self.live if key[1] in self.suspended]
        assert not barred, f"a suspended member has live orders: {barred}"

    def within_limits(self, key, order):
        """Of an order that has just entered. One with no limit is taken to be worth nothing."""
        qty, price = order.filled + order.leaves, order.row.get("price", 0)
        limits = self.risk_limits.get(key[1], {})
        mine = [one for other, one in self.live.items() if other[:2] == key[:2]]
        # A signal may have lowered the limit of a D-Limit.
        steady = [one for one in mine if one.row.get("type") != "d_limit"]
        amounts = {
            "max_order_qty": qty,
            "max_order_value": qty * price,
            "max_open_value": sum(one.leaves * one.row.get("price", 0) for one in steady),
        }
        for name, most in limits.items():
            assert amounts[name] <= most, f"accepted beyond {name}: {order.row}"

    def within_collar(self, time, price, state):
        sale = state.last_sale
        if not self.collar or sale is None:
            return True
        regular, extended, _ = next(t for t in self.collar if sale <= (t[2] or sale))
        _, opens, closes, _, _ = self.hours
        # A timer that is due at the opening fires just before it.
        widths = [regular] * (opens <= time < closes) + [extended] * (not opens < time < closes)
        return abs(price - sale) * 1_000_000 <= sale * max(widths)

    def find(self, event, name):
        assert (event[2], *name) in self.live, f"{name} is not live: {event}"
        return self.live[event[2], *name]

    def report(self, row, event, events):
        _, time, symbol, member, id, status, leaves, _ = event
        key = (symbol, member, id)
        asked = (time, *key) == (
            row["time"],
            row.get("symbol"),
            row.get("member", ""),
            row.get("id"),
        )
        if status == "accepted":
            assert asked and key not in self.live, f"accepted unasked, or twice: {event}"
            assert leaves == row["qty"], f"accepted for other than its size: {event}"
            self.live[key] = Live(row, leaves)
            self.within_limits(key, self.live[key])
        elif status == "canceled":
            self.find(event, key[1:])
            del self.live[key]
        elif status == "cancel_rejected":
            expected = self.live[key].leaves if key in self.live else 0
            assert leaves == expected, f"{expected} shares were left: {event}"
        elif status == "replaced":
            order = self.find(event, key[1:])
            refused = any(other[2:6] == (*key, "cancel_rejected") for other in events)
            wanted = row.get("qty", order.filled + order.leaves) - order.filled
            if asked and row["event"] == "replace" and not refused and leaves == wanted:
                self.amend(order, row)
            else:
                decrement = order.row.get("stp") and 0 < leaves < order.leaves
                assert decrement, f"resized from {order.leaves} shares for no reason: {event}"
            order.leaves = leaves
        if status in ("rejected", "canceled"):
            assert leaves == 0, f"a dead order has shares left: {event}"

    def amend(self, order, row):
        terms = {name: row[name] for name in ("price", "min_qty") if name in row}
        if "price" in terms and order.row.get("after_signal") == "reprice":
            # Restating an adjusted limit changes nothing, so it may yet go back to its first.
            furthest = max if order.row["side"] == "buy" else min
            terms["price"] = furthest(terms["price"], order.row.get("price", terms["price"]))
        order.row = order.row | terms

    def fill(self, event, states, walks):
        _, time, symbol, price, qty, taker, buyer, seller, _, _, *leaves, nbb, nbo = event
        buy, sell = self.find(event, buyer), self.find(event, seller)
        active = {"buy": buy, "sell": sell, "none": None}[taker]
        assert buy.row["side"] == "buy" != sell.row["side"], f"the sides are wrong: {event}"
        assert between(sell.row.get("price"), price, buy.row.get("price")), f"past a limit: {event}"
        assert any(not (s.halted or s.operator_halt) for s in states), f"in a halt: {event}"
        assert any(self.within_collar(time, price, s) for s in states), f"past a collar: {event}"
        self.unbroken[symbol, price, qty, buyer, seller] += 1
        assert any(between(s.lower, price, s.upper) for s in states), f"past a band: {event}"

        iso = active is not None and "iso" in active.row.get("flags", ())
        crossed = nbb is not None and nbo is not None and nbb > nbo
        inside = any(between(s.bid, price, s.ask) for s in states)
        assert inside or iso or crossed, f"a fill outside the away quotes: {event}"

        if sell.row["side"] == "short" and all(s.ssr for s in states) and nbb and price <= nbb:
            stood = sell is not active and any(shown <= price for shown in sell.shown)
            assert stood, f"a restricted short sale at or below the NBB: {event}"

        for order, name, left in zip((buy, sell), (buyer, seller), leaves, strict=True):
            least = min(order.row.get("min_qty", 0), order.leaves)
            if order is active and order.row.get("min_qty_mode", "composite") == "composite":
                if not walks or walks[-1][0] is not order:
                    walks.append([order, least, 0])
                walks[-1][2] += qty
            else:
                assert qty >= least, f"below the minimum of {name}, {least}: {event}"
            assert 0 < qty <= order.leaves, f"{name} had {order.leaves} shares left: {event}"
            order.leaves -= qty
            order.filled += qty
            assert left == order.leaves, f"{name} should have {order.leaves} left: {event}"
            if not left:
                del self.live[symbol, *name]

    def book(self, symbol, rows, quote, before, state):
        resting = Counter()
        for _, member, id, _, qty, _ in rows:
            assert qty > 0, f"an empty row in the book of {symbol}: {rows}"
            resting[member, id] += qty
        expected = {key[1:]: order.leaves for key, order in self.live.items() if key[0] == symbol}
        assert dict(resting) == expected, f"{symbol} holds {dict(resting)}, not {expected}"

        shown = {"buy": [], "sell": []}
        prices = defaultdict(set)
        for side, member, id, price, qty, displayed in rows:
            order = self.live[symbol, member, id]
            if displayed:
                shown[side].append((price, qty))
                prices[member, id].add(price)
                if order.row["side"] == "short" and before.ssr and state.ssr:
                    above = any(price > (s.bid or 0) for s in (before, state))
                    stood = price == order.displayed_at
                    assert above or stood, f"short {id} was displayed at or below the NBB: {price}"
                order.displayed_at = price
            elif price is None and order.row.get("type", "limit") in ("limit", "d_limit"):
                prices[member, id].add(order.row["price"])  # the opening may display it
        for name in expected:
            self.live[symbol, *name].shown = prices[name]

        bids, offers = sorted(shown["buy"], reverse=True), sorted(shown["sell"])
        if bids and offers:
            assert bids[0][0] < offers[0][0], f"{symbol} is locked or crossed: {bids}, {offers}"
        implied = (*protected(bids, state.lot), *protected(offers, state.lot))
        assert tuple(quote) == implied, f"{symbol} is quoted {quote}, but its book says {implied}"


def protected(best_first, lot):
    total = 0
    for price in dict(best_first):
        total += sum(qty for at, qty in best_first if at == price)
        if total >= lot:
            return price, total
    return None, None
