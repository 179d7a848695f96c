"""The engine behind the second model's interface, so that one flow can drive both."""

from datetime import date

from pegboard.formats.sources.rows import EVENTS
from pegboard_core.model import messages as m
from pegboard_core.model.settings import DaySettings
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.exchange import Exchange

WORDS = {
    "side": m.Side,
    "type": m.OrderType,
    "tif": m.Tif,
    "min_qty_mode": m.MinQtyMode,
    "stp": m.Stp,
    "after_signal": m.AfterSignal,
    "state": m.State,
}


def settings_of(rules, version, hours, start, signal, seed, symbols, max_order_value):
    """The log's settings, from the keyword arguments that a flow gives for the model."""
    chosen = DaySettings(rules=rules, signal="2017" if signal else "off", seed=seed, speed_bump=0)
    settings = chosen.for_log(date(2024, 3, 5))
    settings.engine_version = version
    settings.hours = m.Hours(*hours)
    settings.symbols = list(symbols)
    settings.max_order_value = max_order_value
    return settings


def event_of(row):
    fields = {name: WORDS[name](value) if name in WORDS else value for name, value in row.items()}
    fields |= dict.fromkeys(fields.pop("flags", ()), True)
    del fields["time"]
    return EVENTS[fields.pop("event")](**fields)


class Engine:
    def __init__(self, **settings):
        self.settings = settings_of(**settings)
        self.exchange = Exchange(self.settings)
        self.seq = 0
        # What a reader of the reports alone knows.
        self.quotes, self.retail_states, self.levels = {}, {}, {}
        self.opened = set()
        self.reports(settings["start"], self.settings)

    def reports(self, time, event, sealed=False):
        self.seq += 1
        return self.exchange.apply(self.seq, time, event, sealed)

    def apply(self, row):
        events, first_side = [], None
        for report in self.reports(row["time"], event_of(row)):
            body = report.body
            head = (report.time, body.symbol)
            if isinstance(body, m.Instability):
                events.append(("signal", *head, body.side, body.price))
            elif not isinstance(body, m.OrderReport):
                self.hear(body)
            elif body.status == "repriced":
                events.append(("repriced", *head, body.member, body.id, body.price))
            elif body.status != "filled":
                events.append(("report", *head, body.member, body.id, body.status, body.leaves))
            elif first_side is None:
                first_side = body
            else:
                events.append(("fill", *head, *fill_of(first_side, body)))
                first_side = None
        return events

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


def fill_of(first, second):
    buy, sell = (first, second) if first.side == "buy" else (second, first)
    trade = first.execution
    taker = "none" if trade.liquidity == "opening" else "buy" if first is buy else "sell"
    return (
        *(trade.last_price, trade.last_qty, taker, (buy.member, buy.id), (sell.member, sell.id)),
        *(buy.execution.fee, sell.execution.fee, buy.leaves, sell.leaves, trade.nbb, trade.nbo),
    )
