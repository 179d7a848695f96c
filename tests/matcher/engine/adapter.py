"""The engine behind the second model's interface, so that one flow can drive both."""

from datetime import date

from pegboard.formats.sources.rows import EVENTS
from pegboard_core.model import messages as m
from pegboard_core.model.settings import DaySettings
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.exchange import Exchange
from second_model.book import REASONS

WORDS = {
    "side": m.Side,
    "type": m.OrderType,
    "tif": m.Tif,
    "min_qty_mode": m.MinQtyMode,
    "stp": m.Stp,
    "after_signal": m.AfterSignal,
    "state": m.State,
}
COMPARED_STATES = ("halted", "trading", "operator_halted", "operator_resumed", "closed")
TAPE_FLAGS = ("iso", "odd_lot", "extended_hours", "trade_through_exempt")


def settings_of(
    rules,
    version,
    hours,
    start,
    signal,
    seed,
    symbols,
    max_order_value,
    *,
    fees=None,
    risk_limits=None,
    collar=(),
    max_special_orders=None,
):
    """The log's settings, from the keyword arguments that a flow gives for the model."""
    chosen = DaySettings(rules=rules, signal="2017" if signal else "off", seed=seed, speed_bump=0)
    settings = chosen.for_log(date(2024, 3, 5))
    settings.engine_version = version
    settings.hours = m.Hours(*hours)
    settings.symbols = list(symbols)
    settings.max_order_value = max_order_value
    settings.max_special_orders = max_special_orders
    if fees:
        settings.fees = m.Fees(**fees)
    if risk_limits:
        settings.risk_limits = [m.RiskLimits(name, **one) for name, one in risk_limits.items()]
    if collar:
        settings.collar = [m.CollarTier(*tier) for tier in collar]
    return settings


def event_of(row):
    fields = {name: WORDS[name](value) if name in WORDS else value for name, value in row.items()}
    fields |= dict.fromkeys(fields.pop("flags", ()), True)
    del fields["time"]
    kind = fields.pop("event")
    return (m.End if kind == "end" else EVENTS[kind])(**fields)


class Engine:
    def __init__(self, **settings):
        self.settings = settings_of(**settings)
        self.exchange = Exchange(self.settings)
        self.seq = 0
        # What a reader of the reports alone knows.
        self.quotes, self.retail_states, self.levels = {}, {}, {}
        self.opened = set()
        self.trades = {}
        self.reports(settings["start"], self.settings)

    def reports(self, time, event, sealed=False):
        self.seq += 1
        return self.exchange.apply(self.seq, time, event, sealed)

    def apply(self, row):
        events, first_side = [], None
        for report in self.reports(row["time"], event_of(row)):
            body = report.body
            head = (report.time, getattr(body, "symbol", ""))
            if not isinstance(body, m.OrderReport):
                self.hear(body)
                if event := self.event_for(body):
                    events.append((event[0], *head, *event[1:]))
            elif body.status == "repriced":
                events.append(("repriced", *head, body.member, body.id, body.price, why(body)))
            elif body.status != "filled":
                told = (body.member, body.id, body.status, body.leaves, why(body))
                events.append(("report", *head, *told))
            elif first_side is None:
                first_side = body
            else:
                events.append(("fill", *head, *fill_of(first_side, body)))
                self.trades[body.execution.trade_id] = first_side, body
                first_side = None
        return events

    def event_for(self, body):
        if isinstance(body, m.Instability):
            return "signal", body.side, body.price
        if isinstance(body, m.StateChange) and body.state in COMPARED_STATES:
            return "state", body.state
        if isinstance(body, m.Refusal):
            return "refusal", body.reason
        if isinstance(body, m.MemberChange):
            return "member", body.member, body.suspended
        if isinstance(body, m.TradeBreak):
            sides = self.trades[body.trade_id]
            trade = sides[0].execution
            assert body.opening == (trade.liquidity == "opening"), body
            assert all(getattr(body, flag) == getattr(trade, flag) for flag in TAPE_FLAGS), body
            names = {side.order_id: (side.member, side.id) for side in sides}
            buyer, seller = names[body.buy_order_id], names[body.sell_order_id]
            return "bust", body.trade_id, body.price, body.qty, buyer, seller
        return None

    def hear(self, body):
        if isinstance(body, m.QuoteChange):
            quote = (body.bid, body.bid_size, body.ask, body.ask_size)
            assert quote != self.quote(body.symbol), f"nothing changed: {body}"
            self.quotes[body.symbol] = quote
        elif isinstance(body, m.LevelChange):
            levels = self.levels.setdefault(body.symbol, {})
            assert levels.pop((body.side, body.price), 0) != body.size, f"nothing changed: {body}"
            if body.size:
                levels[body.side, body.price] = body.size
        elif isinstance(body, m.StateChange) and body.state == "opened":
            self.opened.add(body.symbol)
        elif isinstance(body, m.StateChange) and body.state.startswith("retail"):
            self.retail_states[body.symbol] = body.state

    def book(self, symbol):
        book = self.exchange.books.get(symbol)
        return [
            (side.name, order.terms.member, order.terms.id, price, qty, displayed)
            for side in ((book.bids, book.asks) if book else ())
            for order, price, qty, displayed in resting(book, side)
        ]

    def quote(self, symbol):
        return self.quotes.get(symbol, (None,) * 4)

    def retail(self, symbol):
        state = self.retail_states.get(symbol)
        return state in ("retail_buy", "retail_both"), state in ("retail_sell", "retail_both")


def why(report):
    """Empty for a reason that the model does not give."""
    return report.reason if report.reason in REASONS and report.status != "replaced" else ""


def fill_of(first, second):
    buy, sell = (first, second) if first.side == "buy" else (second, first)
    trade = first.execution
    taker = "none" if trade.liquidity == "opening" else "buy" if first is buy else "sell"
    return (
        *(trade.last_price, trade.last_qty, taker, (buy.member, buy.id), (sell.member, sell.id)),
        *(buy.execution.fee, sell.execution.fee, buy.leaves, sell.leaves, trade.nbb, trade.nbo),
    )
