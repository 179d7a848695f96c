"""Flows whose hidden orders pile up and block each other, so that the book stays crossed."""

import random

from .exchange import VERSIONS
from .flows import played
from .market import MILLISECOND, START, STP_MODES, Stock
from .operated import OperatedFlow
from .orders import DOLLAR, LIMITS, OFFSET_PEGS

HIDDEN = (
    *("limit", "limit", "limit", "midpoint_peg", "midpoint_peg", "offset_peg", "offset_peg"),
    *("market_peg", "discretionary_peg", "primary_peg"),
)
MODES = ("composite", "composite", "aon_remaining", "cancel_remaining")


class CrowdedFlow(OperatedFlow):
    """Most rows are hidden orders of a few kinds. The rest are those of any flow."""

    def __init__(self, rng, events):
        self.kinds = rng.sample(HIDDEN, rng.randint(1, 3))
        self.modes = rng.sample(MODES, rng.randint(1, 3))
        self.stp_modes = rng.sample(STP_MODES, rng.randint(1, 2))
        # In percent: of the rows, and then of the hidden orders.
        self.crowding, self.quoting = rng.choice((40, 60, 80)), rng.choice((0, 10, 50))
        self.minimums, self.owned = rng.choice(((95, 0), (70, 0), (0, 95), (60, 80), (90, 50)))
        self.limited, self.buying = rng.choice((0, 50, 100)), rng.choice((50, 50, 15, 85))
        self.scales = {side: rng.choice((1, 1, 3, 8)) for side in ("buy", "sell")}
        self.width = rng.choice((0, 2, 6))
        super().__init__(rng, events, None, {"replace", "tifs"}, alone=False)
        self.stocks = self.stocks[:1]

    def draw(self):
        stock = self.stocks[0]
        if self.chance(self.crowding) and not stock.halted:
            return self.blocker(stock)
        if self.chance(self.quoting):
            return {"symbol": stock.symbol} | self.quote(stock)
        return {"symbol": stock.symbol} | self.cancel(stock) if self.chance(15) else super().draw()

    def blocker(self, stock):
        rng, kind = self.rng, self.rng.choice(self.kinds)
        side, sign = ("buy", 1) if self.chance(self.buying) else ("sell", -1)
        self.count += 1
        row = {"event": "order", "symbol": stock.symbol, "id": str(self.count), "type": kind}
        row |= {"member": "M1" if self.chance(85) else "M2", "flags": []}
        row |= {"qty": rng.randint(1, 6) * 50 * (1 if self.chance(10) else self.scales[side])}
        row |= {"side": "short" if sign < 0 and self.uses("ssr", 50) else side}
        if kind == "limit" or self.chance(self.limited):
            ticks = 1 + rng.randint(-self.width, self.width) - 8 * self.chance(10)
            row["price"] = stock.price(sign * ticks)
        if kind == "limit":
            row["flags"].append("hidden")
        elif kind in ("offset_peg", "market_peg"):
            row["offset"] = sign * rng.randint(-12, 12) * (stock.price(2) - stock.price(1)) // 2
        if kind != "offset_peg" and self.chance(10):
            row |= {"tif": "fok", "qty": row["qty"] * rng.randint(1, 4)}
        elif self.chance(self.minimums):
            row |= {
                "min_qty": row["qty"] - 50 * self.chance(20),
                "min_qty_mode": rng.choice(self.modes),
            }
        if self.chance(self.owned):
            row |= {"stp": rng.choice(self.stp_modes), "stp_group": "G" if self.chance(5) else None}
        if "tif" not in row:
            self.live.append(row)
        return row


def crowded(seed, events=200):
    """The keyword arguments of a Model, and `events` rows for it."""
    return played(CrowdedFlow(random.Random(seed), events), events, VERSIONS[seed % len(VERSIONS)])


def tangled(seed, events=120):
    """A few all-or-none orders at a time, for which the turn in which they meet decides whether
    they trade. Quotes keep changing that turn, with no new order to prompt a recheck."""
    rng, stock, rows, live = random.Random(seed), Stock("A", 10 * DOLLAR), [], []
    kinds = rng.sample((*HIDDEN, "d_limit", "midpoint_peg"), rng.randint(1, 4))
    limited, shift, half = rng.choice((0, 0.3, 0.6)), 0, rng.randint(1, 3)
    for number in range(events):
        roll, sign = rng.random(), rng.choice((1, -1))
        side = "buy" if sign > 0 else "sell"
        if roll < 0.4 or not number:
            shift = max(-2, min(2, shift + rng.choice((-1, 1))))
            ask = shift + half + (rng.random() < 0.1)
            row = {"event": "quote", "bid": stock.price(shift - half), "ask": stock.price(ask)}
        elif roll < 0.43:
            row = {"event": "signal", "side": side}
        elif len(live) > rng.randint(6, 16):
            row = {"event": "cancel", "id": live.pop(rng.randrange(len(live)))}
        else:
            kind, qty = rng.choice(kinds), rng.randint(2, 9) * (1 if sign * (-1) ** seed > 0 else 3)
            row = {"event": "order", "id": str(number), "side": side, "qty": qty, "type": kind}
            if kind in LIMITS or rng.random() < limited:
                row["price"] = stock.price(sign * rng.choice((-1, 0, 1, 2, 9, 9, 10)))
            if kind in OFFSET_PEGS:
                row["offset"] = sign * rng.randint(-3, 6) * 10_000
            row["flags"] = ["hidden"] * (kind in LIMITS)
            if kind == "midpoint_peg" and rng.random() < 0.5:
                row["flags"] = ["trade_now"]
            if kind != "d_limit":
                row |= {"min_qty": qty, "min_qty_mode": rng.choice(MODES[: 2 + seed % 3])}
            live.append(row["id"])
        rows.append({"time": START + number * MILLISECOND, "symbol": "A"} | row)
    settings = {
        "rules": "pre-2022-04" if seed % 8 == 0 else "2023-13",
        "hours": (START - 2, START - 1, *[START + n * 3600_000 * MILLISECOND for n in (1, 2, 15)]),
        "symbols": (),
        "max_order_value": None,
    }
    return settings | {"start": START, "signal": False, "seed": 0, "version": VERSIONS[-1]}, rows
