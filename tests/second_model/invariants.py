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
        if event == "security":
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

    def __init__(self):
        self.states = defaultdict(State)
        self.live = {}  # by (symbol, member, id)

    def check(self, row, events, exchange):
        before = defaultdict(State, self.states)
        if "symbol" in row:
            self.states[row["symbol"]] = before[row["symbol"]].after(row)
        walks = []  # of composite orders: [order, its minimum in force, shares traded]
        for event in events:
            kind, time, symbol = event[:3]
            assert time <= row["time"], f"an event from the future: {event}"
            # An event at the row's own time may be a timer's, from before the row took effect.
            states = [before[symbol]] + [self.states[symbol]] * (time == row["time"])
            if kind == "report":
                self.report(row, event, events)
            elif kind == "fill":
                self.fill(event, states, walks)
            elif kind == "repriced":
                self.find(event, event[3:5]).shown.add(event[5])
        for order, least, traded in walks:
            assert traded >= least, f"a walk of {traded} shares is below the minimum: {order.row}"
        for symbol, state in self.states.items():
            self.book(symbol, exchange.book(symbol), exchange.quote(symbol), before[symbol], state)

    def check_settled(self, row, exchange):
        """A clock row at the same time changes nothing. This gives the exchange that row."""
        books = {symbol: exchange.book(symbol) for symbol in self.states}
        events = exchange.apply({"time": row["time"], "event": "clock"})
        assert not events, f"the input was not done: {events}"
        for symbol, book in books.items():
            assert exchange.book(symbol) == book, f"the book of {symbol} changed with no input"

    def find(self, event, name):
        assert (event[2], *name) in self.live, f"{name} is not live: {event}"
        return self.live[event[2], *name]

    def report(self, row, event, events):
        _, time, symbol, member, id, status, leaves = event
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
        _, _, symbol, price, qty, taker, buyer, seller, _, _, *leaves, nbb, nbo = event
        buy, sell = self.find(event, buyer), self.find(event, seller)
        active = {"buy": buy, "sell": sell, "none": None}[taker]
        assert buy.row["side"] == "buy" != sell.row["side"], f"the sides are wrong: {event}"
        assert between(sell.row.get("price"), price, buy.row.get("price")), f"past a limit: {event}"
        assert any(not s.halted for s in states), f"a fill during a halt: {event}"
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
