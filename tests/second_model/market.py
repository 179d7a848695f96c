"""Random orders and market data that collide: few prices, few members, sizes near a round lot.

Each flow has a theme, a random subset of features that it uses often while leaving out the rest,
so that rare pairs of features meet. Every draw goes through one `random.Random`-like object, which
lets Hypothesis drive and shrink a flow with `st.randoms(use_true_random=False)`.
"""

from .crumbling import VENUES
from .exchange import RULE_SETS
from .orders import DOLLAR, LIMITS, OFFSET_PEGS, PEGS, TRADE_NOW_PEGS

MICROSECOND, MILLISECOND = 1_000, 1_000_000
START = 1_709_647_200 * 1_000_000_000  # 09:00 in New York on 2024-03-05
STEPS = [n * MICROSECOND for n in (0, 0, 50, 100, 100, 200, 200, 500, 1000, 2000)]
MEAN_STEP = 400 * MICROSECOND
MOST_LIVE = 70  # orders that may be resting, before one member's are all canceled

FEATURES = (
    *("market", "d_limit", *PEGS),
    *("hidden", "min_qty", "reserve", "post_only", "trade_now", "iso", "retail", "stp", "tifs"),
    *("odd_lots", "replace", "cancel_all", "invalid", "venues", "locked", "one_sided"),
    *("signal", "built_in", "halts", "ssr", "bands", "security", "prints", "edges", "limits"),
)
STP_MODES = ("cancel_oldest", "cancel_newest", "cancel_both", "cancel_smaller", "decrement")

STRAYS = ("X", "Y")

# Each makes most orders break one entry rule. None removes a field.
FAULTS = (
    *({"qty": qty} for qty in (0, 10_000_001)),
    *({"flags": [flag]} for flag in ("iso", "post_only", "cancel_if_slid", "trade_now", "retail")),
    *({"tif": tif} for tif in ("ioc", "fok", "gtx", "sys")),
    *({"type": kind} for kind in ("market", "corporate_peg", "d_limit", "retail_liquidity")),
    *({"type": kind, "min_qty": 100} for kind in ("d_limit", "fixed_midpoint_peg")),
    {"type": "retail_liquidity", "min_qty": 100},
    {"type": "market", "price": None, "flags": ["hidden"]},
    {"type": "offset_peg", "tif": "ioc"},
    {"type": "offset_peg", "offset": 101 * DOLLAR},
    {"price": None},
    {"price": 10_005_000},
    {"tif": "gtt", "until": None},
    {"tif": "gtt", "until": START},
    {"tif": "gtt", "until": START + 86_400 * 1000 * MILLISECOND},
    {"min_qty": 100},
    {"min_qty": 100, "tif": "fok", "flags": ["hidden"]},
    {"min_qty": 100, "tif": "ioc", "flags": ["hidden", "iso"]},
    {"min_qty": 100, "max_floor": 100},
    {"max_floor": 100, "flags": ["hidden"]},
    {"max_floor": 100, "tif": "ioc"},
    {"max_floor": 100, "flags": ["post_only"]},
    {"max_floor": 100, "display_range": 100},
    {"max_floor": 200, "display_range": 50},
    {"flags": ["post_only", "hidden"]},
    {"flags": ["post_only"], "qty": 9},
    {"offset": 10_000},
    {"id": "1"},
)


class Stock:
    """What the flow remembers of a symbol, so as to aim its next rows."""

    def __init__(self, symbol, center):
        self.symbol = symbol
        self.center = center
        self.lot = 100
        self.tick_group = 0
        self.mpv = 10_000
        self.halted = False
        self.bid, self.ask = -1, 1  # in ticks from the center

    def price(self, ticks):
        if self.tick_group:
            return max(self.center // 50_000 + ticks, 1) * 50_000
        price = self.center + ticks * (self.mpv if self.center >= DOLLAR else 100)
        if self.center == DOLLAR and ticks < 0:
            price = DOLLAR + ticks * 100
        return max(price, 100)


class Flow:
    def __init__(self, rng, events, rules, features):
        self.rng = rng
        density = rng.choice((15, 30, 30, 60))
        self.theme = {feature for feature in FEATURES if self.chance(density)} | set(features)
        self.types = ["limit"] * 2 + [t for t in ("market", "d_limit", *PEGS) if t in self.theme]
        if "retail_liquidity" in self.theme:
            self.theme.add("retail")
        if "trade_now" in self.theme:
            self.theme |= {"post_only", "hidden"}
        if "d_limit" in self.theme:
            self.theme.add("signal")
        if "corporate_peg" in self.theme:
            self.theme.add("prints")
        centers = (10 * DOLLAR,) * 4 + (DOLLAR, DOLLAR, DOLLAR // 2, 300)
        self.stocks = [Stock(name, rng.choice(centers)) for name in rng.choice(("A", "A", "AB"))]
        self.members = ["M1", "M2", ""][: rng.randint(1, 3)]
        self.venues = ["XNYS"]
        if self.theme & {"venues", "built_in"}:
            self.venues = rng.choice((["XNGS", "EDGX", "BATS"], ["ARCX", "XCHI"], list(VENUES)))
        self.time = START
        self.hours = self.draw_hours(events)
        self.marks = list(self.hours[:4])  # times that are worth landing on exactly
        self.live = []
        self.count = 0
        self.waiting = []  # rows that are to come next
        for stock in self.stocks:
            self.waiting[:0] = self.first_rows(stock)
        dearest = max(stock.price(0) for stock in self.stocks)
        self.settings = {
            "rules": rules or rng.choice(("2023-13",) * 8 + ("pre-2022-04", *RULE_SETS)),
            "hours": self.hours,
            "start": START,
            "signal": "built_in" in self.theme,
            "seed": rng.randint(0, 9),
            "symbols": ("A",) if self.uses("limits", 30) else (),
            "max_order_value": dearest * 500 if "limits" in self.theme else None,
        }

    def chance(self, percent):
        """False for the smallest draw, so that shrinking turns features off."""
        return self.rng.randint(0, 99) >= 100 - percent

    def uses(self, feature, percent):
        return feature in self.theme and self.chance(percent)

    def draw_hours(self, events):
        percents = (-20, -10, 1000, 1100)
        if "edges" in self.theme:
            percents = self.rng.choice(
                ((2, 25, 70, 90), (0, 15, 1000, 1100), (-5, 40, 90, 200), (-20, 0, 60, 85))
            )
        edges = [START + events * MEAN_STEP * percent // 100 for percent in percents]
        return (*edges, START + 15 * 3600 * 1000 * MILLISECOND)

    def first_rows(self, stock):
        rows = [self.security(stock)] if self.uses("security", 60) else []
        if "ssr" in self.theme:
            rows.append({"event": "status", "state": "ssr_on"})
        return [{"symbol": stock.symbol} | row for row in (*rows, self.quote(stock))]

    def row(self):
        step = self.rng.choice(STEPS)
        self.marks = [mark for mark in self.marks if mark > self.time]
        if self.marks and min(self.marks) <= self.time + step and self.chance(60):
            step = min(self.marks) - self.time - self.rng.choice((0, 0, 0, 1))
        self.time += step
        row = self.waiting.pop(0) if self.waiting else self.draw()
        return {"time": self.time} | {key: v for key, v in row.items() if v is not None}

    def draw(self):
        stock = self.rng.choice(self.stocks)
        if self.time < self.hours[1] and self.uses("early", 40):
            return self.early(stock)
        if len(self.live) > MOST_LIVE:
            member = self.live[0]["member"]
            self.live = [order for order in self.live if order["member"] != member]
            return {"event": "cancel_all", "member": member}
        if stock.halted and self.chance(35):
            stock.halted = False
            return {"event": "status", "symbol": stock.symbol, "state": "trading"}
        makers = [self.order] * 50 + [self.quote] * 16 + [self.cancel] * 4 + [self.clock]
        for feature, maker, weight in (
            ("replace", self.replace, 16),
            ("built_in", self.quote, 30),
            ("signal", self.signal, 5),
            ("cancel_all", self.cancel_all, 1),
            ("halts", self.halt, 2),
            ("ssr", self.ssr, 2),
            ("bands", self.bands, 4),
            ("security", self.security, 1),
            ("prints", self.trade, 4),
            ("crumbling", self.signal, 15),
            ("strays", self.stray, 12),
        ):
            makers += [maker] * weight * (feature in self.theme)
        return {"symbol": stock.symbol} | makers[self.rng.randint(0, len(makers) - 1)](stock)

    def size(self, stock):
        lot = stock.lot
        if self.uses("odd_lots", 50):
            return self.rng.choice((1, lot * 3 // 10, lot // 2, lot - 1, lot + 1, lot * 3 // 2))
        return lot * self.rng.choice((1, 1, 1, 2, 2, 3, 5))

    def limit(self, stock, side):
        ticks = self.rng.randint(-3, 4)
        return stock.price(ticks if side == "buy" else -ticks)

    def offset(self, stock):
        return self.rng.randint(-4, 6) * (stock.price(2) - stock.price(1)) // 2

    def later(self):
        time = self.time + self.rng.choice((1, 2, 5, 10, 12, 30)) * MILLISECOND
        if self.marks and self.chance(20):
            time = max(self.rng.choice(self.marks), self.time + 1)
        self.marks.append(time)
        return time

    def tif(self, kind):
        _, opens, closes, _, _ = self.hours
        if not opens <= self.time < closes and self.chance(85):
            if self.time >= closes:
                return self.rng.choice(("gtx", "sys", "gtt", "ioc"))
            return self.rng.choice(("day", "day", "gtx", "sys")) if kind == "limit" else "day"
        tifs = ["day"] * 5
        if kind not in ("offset_peg", "d_limit", "retail_liquidity"):
            tifs += ["ioc", "fok"] if "tifs" in self.theme else ["ioc"]
        if kind != "market" and "tifs" in self.theme:
            tifs += ["gtx", "sys", "gtt", "gtt"]
        return self.rng.choice(tifs)

    def order(self, stock):
        rng = self.rng
        kind = "primary_peg" if self.uses("crumbling", 25) else rng.choice(self.types)
        if self.time >= self.hours[2] and self.chance(80):
            kind = "limit"
        tif, flags = self.tif(kind), []
        if self.uses("retail", 12):
            kind, flags = rng.choice(("midpoint_peg", "discretionary_peg")), ["retail"]
            tif = rng.choice(("ioc", "ioc", "fok"))
        elif kind == "limit" and self.uses("iso", 20):
            tif, flags = "ioc", ["iso"]
        side = "buy" if kind == "corporate_peg" else rng.choice(("buy", "sell"))
        if side == "sell" and self.uses("ssr", 70):
            side = rng.choice(("short", "short", "short", "short_exempt"))
        self.count += 1
        row = {"event": "order", "symbol": stock.symbol, "member": rng.choice(self.members)}
        row |= {"id": str(self.count), "side": side, "qty": self.size(stock)}
        row |= {"type": kind, "tif": tif, "flags": flags}
        if kind in LIMITS or (kind in PEGS and self.chance(40)):
            row["price"] = self.limit(stock, side)
        if tif == "gtt":
            row["until"] = self.later()
        self.instruct(stock, row)
        if self.uses("invalid", 15):
            row |= rng.choice(FAULTS)
        if tif not in ("ioc", "fok") and kind != "market":
            self.live.append(row)
        if kind in LIMITS and "hidden" in flags and self.uses("trade_now", 50):
            self.waiting.append(self.locking(stock, row))
        return row

    def early(self, stock):
        """Before the opening: last sales, and hidden orders resting against queued ones."""
        if self.chance(20):
            return {"symbol": stock.symbol} | self.trade(stock)
        self.count += 1
        side = self.rng.choice(("buy", "sell"))
        row = {"event": "order", "symbol": stock.symbol, "member": "M1", "id": str(self.count)}
        row |= {"side": side, "qty": self.size(stock), "price": self.limit(stock, side)}
        rests = (side == "buy") == (stock.symbol == "A")
        row |= {"type": "limit"} | ({"tif": "sys", "flags": ["hidden"]} if rests else {})
        self.live.append(row)
        return row

    def locking(self, stock, hidden):
        """A Post Only order at a hidden order's limit: chance alone seldom sets off Trade Now."""
        self.count += 1
        row = {key: hidden.get(key) for key in ("event", "symbol", "price", "stp", "stp_group")}
        row |= {"member": self.rng.choice(self.members), "id": str(self.count)}
        row |= {"side": "sell" if hidden["side"] == "buy" else "buy", "flags": ["post_only"]}
        row |= {"type": "limit", "qty": max(self.size(stock), stock.lot)}
        self.live.append(row)
        return row

    def instruct(self, stock, row):
        rng, kind, flags, lot = self.rng, row["type"], row["flags"], stock.lot
        rests = row["tif"] not in ("ioc", "fok")
        if kind in LIMITS:
            if self.uses("hidden", 40) or self.uses("min_qty", 25):
                flags.append("hidden")
            elif rests and self.uses("reserve", 45):
                floor = row["max_floor"] = rng.choice((lot, lot, 2 * lot, lot // 2, lot * 3 // 2))
                row["qty"] += lot * rng.randint(0, 4)
                if floor != lot and self.chance(50):
                    row["display_range"] = lot if floor == 2 * lot else floor * 2 // 3
            elif rests and self.uses("post_only", 55):
                row["qty"] = max(row["qty"], lot)
                flags += ["post_only", "cancel_if_slid"][: rng.choice((1, 1, 2))]
        may_trade_now = kind in TRADE_NOW_PEGS or "hidden" in flags or "max_floor" in row
        if may_trade_now and (self.uses("trade_now", 40) or self.uses("post_only", 20)):
            flags.append("trade_now")
        if kind in OFFSET_PEGS and self.chance(75):
            row["offset"] = self.offset(stock)
        if kind == "d_limit":
            row["after_signal"] = rng.choice((None, "cancel", "reprice", "reprice"))
        barred = kind in ("d_limit", "fixed_midpoint_peg", "retail_liquidity") or "iso" in flags
        unseen = kind != "limit" or "hidden" in flags
        if unseen and not barred and row["tif"] != "fok" and self.uses("min_qty", 55):
            row["min_qty"] = self.size(stock)
            row["qty"] += lot * rng.randint(0, 2)
            row["min_qty_mode"] = rng.choice(("composite", "cancel_remaining", "aon_remaining"))
        if self.uses("stp", 60):
            row |= {"stp": rng.choice(STP_MODES), "stp_group": rng.choice((None, None, "G"))}
        if self.uses("cancel_all", 60):
            row["session"] = rng.choice(("S1", "S2"))

    def stray(self, stock):
        """A row in a symbol that has no quotes. Nearly every such order is rejected."""
        order = {"event": "order", "id": "1", "side": "buy", "price": 10 * DOLLAR, "tif": "sys"}
        rows = [
            *[order | {"qty": 0}] * 8,
            *[{"event": "cancel", "id": "1"}, {"event": "replace", "id": "1", "qty": 200}] * 2,
            {"event": "cancel_all", "member": "M1"},
            order | {"qty": 100},
            self.trade(stock),
        ]
        return self.rng.choice(rows) | {"symbol": self.rng.choice(STRAYS)}

    def name(self, order):
        return {key: order[key] for key in ("symbol", "member", "id")}

    def cancel(self, stock):
        if not self.live:
            return {"event": "cancel", "id": "unknown"}
        order = self.live.pop(-self.rng.randint(1, min(len(self.live), 12)))
        stranger = {"member": "M9"} if self.uses("invalid", 10) else {}
        return {"event": "cancel"} | self.name(order) | stranger

    def replace(self, stock):
        if not self.live:
            return {"event": "replace", "id": "unknown", "qty": 100}
        order = self.rng.choice(self.live[-5:])
        stock = next(stock for stock in self.stocks if stock.symbol == order["symbol"])
        row = {"event": "replace"} | self.name(order)
        if self.chance(45):
            row["price"] = self.limit(stock, order["side"])
        if self.chance(40 if order["type"] in OFFSET_PEGS else 2):
            row["offset"] = self.offset(stock)
        if self.chance(40 if "min_qty" in order else 4):
            row["min_qty"] = self.rng.choice((0, self.size(stock)))
        if len(row) == 4 or self.chance(30):
            row["qty"] = self.size(stock)
        return row

    def cancel_all(self, stock):
        return {
            "event": "cancel_all",
            "member": self.rng.choice(self.members[:2]),
            "symbol": self.rng.choice((None, stock.symbol)),
            "session": self.rng.choice((None, "S1")),
        }

    def quote(self, stock):
        rng = self.rng
        if self.chance(25 if len(self.venues) > 1 else 80):
            stock.bid, stock.ask = rng.randint(-4, 1), rng.randint(-1, 4)
            if stock.ask <= stock.bid and "locked" not in self.theme:
                stock.ask = stock.bid + 1
        bid, ask = stock.bid, stock.ask
        if self.uses("locked", 12):
            ask = bid - rng.randint(0, 2)
        if len(self.venues) > 1:
            bid, ask = bid - rng.choice((0, 0, 1)), ask + rng.choice((0, 0, 1))
        venue = rng.choice(("IEXG", "V")) if self.uses("venues", 8) else rng.choice(self.venues)
        row = {"event": "quote", "venue": venue}
        for side, ticks in (("bid", bid), ("ask", ask)):
            if self.uses("one_sided", 15) or self.uses("thin", 40):
                row[side] = rng.choice((None, 0))
            else:
                row |= {side: stock.price(ticks), f"{side}_size": 100}
        if self.chance(40):  # other venues follow, or stale quotes would keep the market crossed
            others = [other for other in self.venues if other != venue]
            if others and not self.uses("built_in", 60):
                self.waiting += [row | {"symbol": stock.symbol, "venue": v} for v in others]
        return row

    def signal(self, stock):
        self.marks += [self.time + 2 * MILLISECOND, self.time + 10 * MILLISECOND]
        until = self.later() if self.chance(40) else None
        return {"event": "signal", "side": self.rng.choice(("buy", "sell")), "until": until}

    def halt(self, stock):
        stock.halted = True
        return {"event": "status", "state": "halted"}

    def ssr(self, stock):
        return {"event": "status", "state": self.rng.choice(("ssr_on", "ssr_on", "ssr_off"))}

    def bands(self, stock):
        lower = self.rng.randint(-6, 1)
        upper = max(lower + 1, self.rng.randint(-1, 6))
        return {"event": "bands", "lower": stock.price(lower), "upper": stock.price(upper)}

    def security(self, stock):
        row = {"event": "security"}
        if self.chance(50):
            stock.lot = row["round_lot"] = self.rng.choice((100, 10, 40, 200))
        if len(row) == 1 or self.chance(30):
            stock.tick_group = row["tick_group"] = self.rng.choice((0, 1, 2, 3, 3))
        return row

    def trade(self, stock):
        price = stock.price(self.rng.randint(-4, 4)) + self.rng.choice((0, 0, 0, 50))
        last_sale = self.rng.choice((None, True, False))
        return {"event": "trade", "price": price, "qty": 100, "last_sale": last_sale}

    def clock(self, stock):
        return {"event": "clock", "symbol": None}
