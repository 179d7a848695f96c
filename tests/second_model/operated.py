"""Flows for engine version 3: the operator, risk limits, the collar, half pennies and fees.

They add to the others, whose rows the digests of versions 1 and 2 fix.
"""

from . import fees
from .fees import MILL
from .market import MILLISECOND, STRAYS, Flow
from .orders import DOLLAR

FEATURES = (
    "operator_halts",
    "suspensions",
    "busts",
    "close",
    "risk",
    "collar",
    "half_penny",
    "fees",
)
# Millionths of the reference in and outside regular hours, and the tier's highest reference.
USUAL_COLLAR = (
    (100_000, 200_000, 25 * DOLLAR),
    (50_000, 100_000, 50 * DOLLAR),
    (30_000, 60_000, None),
)
# What each changes in the default. The first two are IEX's of 2022 and 2025. In the rest no two
# fees are alike, and Post Only's test lies at, or just beyond, half a cent or a cent.
SCHEDULES = (
    dict.fromkeys(("remove", "add_hidden", "opening"), 9 * MILL // 10)
    | {"remove_displayed": 6 * MILL // 10, "add_displayed": 0, "sub_dollar": 3000},
    {"sub_dollar_add_displayed": -1500, "sub_dollar_remove_displayed": 1500},
    {"remove_displayed": 3 * MILL, "add_displayed": -2 * MILL, "add_hidden": 7, "opening": 0},
    {"remove": 6 * MILL, "remove_displayed": 0, "add_hidden": -4 * MILL - 1, "retail": 3},
    {"remove": -MILL, "add_displayed": 2 * MILL, "add_hidden": 3 * MILL, "retail": -5},
    {"remove_displayed": 10 * MILL, "sub_dollar_remove_displayed": 0, "add_displayed": 11},
    {"remove_displayed": 9 * MILL + 1, "add_displayed": -MILL, "sub_dollar_add_displayed": 70},
)


class OperatedFlow(Flow):
    def __init__(self, rng, events, rules, features, alone=False):
        """If `alone`, it has no feature of this module but those that it is given."""
        self.rng = rng
        density = 0 if alone else rng.choice((15, 30, 30, 60))
        features = {feature for feature in FEATURES if self.chance(density)} | set(features)
        super().__init__(rng, events, rules, features)
        self.rows_left = events
        self.halted, self.suspended, self.busts = [], [], [1]
        if "collar" in self.theme:
            self.settings["collar"] = self.draw_collar()
        if "risk" in self.theme:
            self.settings["risk_limits"] = {name: self.draw_limits() for name in self.members[:2]}
        if "fees" in self.theme:
            self.settings["fees"] = fees.DEFAULT | rng.choice(SCHEDULES)
        if "special_orders" in self.theme:  # not in FEATURES, as digests fix the other flows' rows
            self.settings["max_special_orders"] = rng.choice((1, 2, 3, 5))

    def draw_collar(self):
        """Mostly a few ticks wide, with another tier from just above the price that is traded."""
        if self.chance(25):
            return USUAL_COLLAR
        stock = self.stocks[0]
        center = stock.price(0)
        tick = (stock.price(1) - center) * DOLLAR // center
        halves = [self.rng.randint(1, most) for most in (6, 16, 9, 9)]
        widths = [min(tick * count // 2, DOLLAR) for count in halves]
        return (*widths[:2], center), (*widths[2:], None)

    def draw_limits(self):
        """Each is what some orders come to exactly, or the least step short of that."""
        stock = self.rng.choice(self.stocks)
        shares = {
            "max_order_qty": self.rng.choice((2, 3, 5)) * stock.lot,
            "max_order_value": self.rng.choice((2, 3)) * stock.lot * stock.price(0),
            "max_open_value": self.rng.choice((2, 4, 6, 10, 20)) * stock.lot * stock.price(0),
        }
        return {name: most - self.chance(25) for name, most in shares.items() if self.chance(60)}

    def first_rows(self, stock):
        rows = [self.tick(stock)] if self.uses("half_penny", 70) else []
        return rows + super().first_rows(stock)

    def row(self):
        self.rows_left -= 1
        if not self.rows_left and "close" in self.theme:
            cause = self.rng.choice(("closed", "closed", "closed", "end_of_input"))
            self.waiting = [{"event": "end", "cause": cause}]
            self.time += self.rng.choice((0, 2, 12)) * MILLISECOND  # so that timers are due
        return super().row()

    def draw(self):
        stock = self.rng.choice(self.stocks)
        opening = abs(self.time - self.hours[1]) < 3 * MILLISECOND
        if self.halted and self.chance(20 if opening else 35):
            return {"event": "resume", "symbol": self.halted.pop(0)}
        if self.suspended and self.chance(12):
            return {"event": "reinstate", "member": self.suspended.pop(0)}
        for feature, percent, maker in (
            ("operator_halts", 20 if opening else 2, self.operator_halt),
            ("operator_halts", 25 if opening or self.halted else 0, self.sip_halt),
            ("suspensions", 3, self.suspension),
            ("cancel_all", 2, self.cancel_all),
            ("busts", 4, self.bust),
            ("collar", 7, self.last_sale),
            ("collar", 50 if self.time < self.hours[1] else 0, self.pre_market),
            ("half_penny", 2, self.tick),
        ):
            if self.uses(feature, percent):
                return maker(stock)
        return super().draw()

    def operator_halt(self, stock):
        symbol = self.rng.choice(STRAYS) if self.chance(10) else stock.symbol
        if self.chance(12):
            return {"event": "resume", "symbol": symbol}
        self.halted.append(symbol)
        return {"event": "halt", "symbol": symbol}

    def sip_halt(self, stock):
        stock.halted = self.chance(70)
        state = "halted" if stock.halted else "trading"
        return {"event": "status", "symbol": stock.symbol, "state": state}

    def suspension(self, stock):
        member = self.rng.choice((*self.members, *self.members, "M9"))
        if self.chance(12):
            return {"event": "reinstate", "member": member}
        self.suspended.append(member)
        return {"event": "suspend", "member": member}

    def bust(self, stock):
        """The flow does not know how many trades there are, so some of these name none."""
        if self.chance(30):
            return {"event": "bust", "trade_id": self.rng.choice((0, -1, *self.busts[-3:]))}
        self.busts.append(self.rng.randint(1, 1 + self.count // 4))
        return {"event": "bust", "trade_id": self.busts[-1]}

    def last_sale(self, stock):
        """Under a wide collar, one that puts an end of it among the orders."""
        row = {"symbol": stock.symbol} | self.trade(stock)
        if self.settings["collar"] == USUAL_COLLAR:
            width = self.rng.choice((100_000, 100_000, 200_000)) * self.rng.choice((1, -1))
            row["price"] = max(row["price"] * DOLLAR // (DOLLAR + width) // 100 * 100, 100)
        return row

    def pre_market(self, stock):
        """Displayed orders, which a collar that narrows at the opening may leave beyond it."""
        if self.chance(15):
            return self.last_sale(stock)
        row = self.early(stock)
        if row.get("side") == "sell" and self.uses("ssr", 60):
            row["side"] = "short"
        return row | {"flags": []} if row["event"] == "order" else row

    def tick(self, stock):
        row = {"event": "security", "symbol": stock.symbol}
        if self.chance(10):
            return row | {"mpv": self.rng.choice((0, 100, 50_000)), "round_lot": 7}
        stock.mpv = row["mpv"] = 10_000 if stock.mpv == 5000 and self.chance(80) else 5000
        return row
