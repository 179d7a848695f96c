"""Orders, and the parts of them that rest."""

BUY, SELL = 1, -1
SIDE = {BUY: "buy", SELL: "sell"}
DOLLAR = 1_000_000

LIMITS = ("limit", "d_limit")
DISCRETIONARY = ("primary_peg", "discretionary_peg", "corporate_peg")
OFFSET_PEGS = ("offset_peg", "market_peg")
TRADE_NOW_PEGS = ("midpoint_peg", "fixed_midpoint_peg", *OFFSET_PEGS)
PEGS = (*DISCRETIONARY, *TRADE_NOW_PEGS, "retail_liquidity")


class Part:
    """The displayed or the hidden shares of an order. Only a reserve order has both."""

    def __init__(self, order, displayed):
        self.order = order
        self.displayed = displayed
        self.qty = 0
        self.price = None
        self.stamp = None
        self.adjusted_stamp = None  # the timestamp that a D-Limit adjustment has set aside


class Order:
    def __init__(self, row):
        self.member = row.get("member", "")
        self.id = row["id"]
        self.session = row.get("session")
        self.s = BUY if row["side"] == "buy" else SELL
        self.short = row["side"] == "short"
        self.qty = row["qty"]
        self.filled = 0
        self.limit = self.first_limit = row.get("price")
        self.type = row.get("type", "limit")
        self.tif = row.get("tif", "day")
        self.flags = set(row.get("flags", ()))
        self.offset = row.get("offset", 0)
        self.min_qty = row.get("min_qty", 0)
        self.min_qty_mode = row.get("min_qty_mode", "composite")
        self.max_floor = row.get("max_floor")
        self.display_range = row.get("display_range", 0)
        self.until = row.get("until")
        self.stp = row.get("stp")
        self.stp_group = row.get("stp_group", "")
        self.after_signal = row.get("after_signal")
        self.start(None)

    def start(self, entry):
        """Forget any earlier life in the book."""
        self.entry = entry
        self.shown = Part(self, displayed=True)
        self.hidden = Part(self, displayed=False)
        self.queued = False
        self.adjusted = False  # by a signal, and `after_signal` has yet to act
        self.fixed_price = None
        self.fixed_at_midpoint = False

    @property
    def leaves(self):
        return self.qty - self.filled

    @property
    def parts(self):
        return [part for part in (self.shown, self.hidden) if part.qty]

    @property
    def displays(self):
        return self.type in LIMITS and "hidden" not in self.flags

    @property
    def can_rest(self):
        return self.type != "market" and self.tif not in ("ioc", "fok")

    @property
    def special(self):  # 18
        return self.can_rest and bool(not self.displays or self.max_floor or self.stp)

    @property
    def post_only(self):
        return "post_only" in self.flags and self.limit >= DOLLAR  # 8

    @property
    def trade_now(self):
        """Whether its hidden shares have Trade Now (8)."""
        return self.type in LIMITS or "trade_now" in self.flags

    def reduce(self, shares):
        """Make it smaller, hidden part first (6)."""
        self.qty -= shares
        for part in (self.hidden, self.shown):
            taken = min(shares, part.qty)
            part.qty -= taken
            shares -= taken
