"""P&L, fees, markouts and drawdown, worked out again from exported rows. It imports no Pegboard.

It follows docs/analysis.md in the plainest way: it keeps every midpoint of the day, looks each
one up by time, and values every position afresh at every moment.
"""

from bisect import bisect_right
from collections import defaultdict, namedtuple
from datetime import datetime
from fractions import Fraction
from itertools import groupby

Leg = namedtuple("Leg", "time trade_id member symbol shares price fee")
LOT = 100


def nanoseconds(text):
    whole = datetime.fromisoformat(text[:19] + text[29:])
    return int(whole.timestamp()) * 10**9 + int(text[20:29])


def number(text):
    return None if text is None else Fraction(text)


class Accountant:
    def __init__(self, members, sequenced, reports, fills, busts):
        self.members = members
        self.end = max(nanoseconds(row["time"]) for row in sequenced)
        busted = {row["trade_id"] for row in busts}
        self.legs = [
            Leg(
                nanoseconds(row["time"]),
                row["trade_id"],
                row[f"{side}_member"],
                row["symbol"],
                sign * row["qty"],
                Fraction(row["price"]),
                Fraction(row[f"{side}_fee"]),
            )
            for row in fills
            for side, sign in (("buy", 1), ("sell", -1))
            if row["trade_id"] not in busted
        ]
        # By member and symbol: times, and the midpoint from each.
        self.midpoints = defaultdict(lambda: ([], []))
        # How often each source of a midpoint was used, to show what a test has reached.
        self.sources = defaultdict(int)
        for symbol in {leg.symbol for leg in self.legs}:
            self._follow(symbol, sequenced, reports)

    def midpoint(self, member, symbol, time):
        times, prices = self.midpoints[member, symbol]
        place = bisect_right(times, time)
        return prices[place - 1] if place else None

    def account(self, member, symbol, time):
        """Position, cash, fees and P&L, after all that happened by `time`."""
        legs = [leg for leg in self.legs if leg[2:4] == (member, symbol) and leg.time <= time]
        shares = sum(leg.shares for leg in legs)
        cash = -sum(leg.shares * leg.price for leg in legs)
        fees = sum(leg.fee for leg in legs)
        mark = self.midpoint(member, symbol, time) if shares else 0
        return shares, cash, fees, None if mark is None else cash + shares * mark - fees

    def positions(self, time):
        held = {leg[2:4] for leg in self.legs if leg.time <= time and leg.member in self.members}
        return {name: self.account(*name, time) for name in held}

    def markout(self, leg, delay):
        midpoint = self.midpoint(leg.member, leg.symbol, leg.time + delay)
        if midpoint is None or leg.time + delay > self.end:
            return None
        return leg.shares * (midpoint - leg.price)

    def curve(self, member):
        """The P&L at each moment at which it could have changed."""
        legs = [leg for leg in self.legs if leg.member == member]
        symbols = {leg.symbol for leg in legs}
        times = {leg.time for leg in legs}.union(*(self.midpoints[member, s][0] for s in symbols))
        values = [Fraction(0)]
        for time in sorted(times):
            parts = [self.account(member, symbol, time)[3] for symbol in symbols]
            values.append(None if None in parts else sum(parts))
        return values

    def _follow(self, symbol, sequenced, reports):
        rows = [row for row in sequenced + reports if row["symbol"] == symbol]
        rows.sort(key=lambda row: (row["time"], row["seq"]))
        venues, orders, hidden, halted = {}, {}, set(), False
        for (time, _), group in groupby(rows, key=lambda row: (row["time"], row["seq"])):
            for row in group:
                name = row.get("member"), row.get("id")
                if row.get("event") == "quote":
                    venues[row["venue"]] = number(row["bid"]), number(row["ask"])
                elif row.get("event") == "order":
                    if "hidden" in (row["flags"] or ()) or row["type"] not in ("limit", "d_limit"):
                        hidden.add(name)
                elif row.get("kind") == "state" and row["state"] in ("halted", "trading"):
                    halted = row["state"] == "halted"
                elif row.get("status") not in (None, "cancel_rejected") and name not in hidden:
                    moved = (
                        row["status"] in ("accepted", "repriced") or row["reason"] == "reentered"
                    )
                    if not row["leaves"]:
                        orders.pop(name, None)
                    else:
                        price = Fraction(row["price"]) if moved else orders[name][1]
                        orders[name] = row["side"] == "buy", price, row["leaves"]
            for member in () if halted else self.members:
                bid, ask = self._market(member, venues, orders)
                times, prices = self.midpoints[member, symbol]
                if bid and ask and bid <= ask and prices[-1:] != [(bid + ask) / 2]:
                    times.append(nanoseconds(time))
                    prices.append((bid + ask) / 2)

    def _market(self, member, venues, orders):
        away = [quote for venue, quote in venues.items() if venue != "IEXG"]
        for source, quotes in (("away", away), ("recorded", venues.values())):
            if all(best(quotes)):
                self.sources[source] += 1
                return best(quotes)
        self.sources["book"] += 1
        others = [order for (owner, _), order in orders.items() if owner != member]
        return best([*away, (protected(others, True), protected(others, False))])


def best(quotes):
    return (
        max((bid for bid, _ in quotes if bid), default=None),
        min((ask for _, ask in quotes if ask), default=None),
    )


def protected(orders, buys):
    shares = 0
    for _, price, leaves in sorted((o for o in orders if o[0] == buys), reverse=buys):
        shares += leaves
        if shares >= LOT:
            return price
    return None


def drawdown(curve):
    if curve[-1] is None:
        return None
    known = [value for value in curve if value is not None]
    return max(max(known[: place + 1]) - value for place, value in enumerate(known))
