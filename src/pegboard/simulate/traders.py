"""Made-up members. They trade in a pipeline of their own, so they know what still rests."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Final, final

from pegboard.pipeline import Participant, Pipeline
from pegboard.simulate.seeded_random import SeededRandom, weighted
from pegboard_core.model.messages import (
    AfterSignal,
    Cancel,
    CancelAll,
    Event,
    MinQtyMode,
    NewOrder,
    OrderReport,
    OrderType,
    Quote,
    Replace,
    Report,
    Settings,
    Side,
    State,
    Stp,
    Tif,
)
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.record import Record
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MINUTE
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, View
from pegboard_matcher.engine.book.orders import is_immediate
from pegboard_matcher.engine.rule_sets import RuleSet

_MEMBERS: Final = tuple(f"FIRM{letter}" for letter in "ABCDEFGHIJKL")
# The member for which the other venues sweep.
_VENUES: Final = "AWAY"
_TYPES: Final = {
    OrderType.LIMIT: 110,
    OrderType.MARKET: 3,
    OrderType.D_LIMIT: 18,
    OrderType.MIDPOINT_PEG: 22,
    OrderType.DISCRETIONARY_PEG: 16,
    OrderType.PRIMARY_PEG: 7,
    OrderType.OFFSET_PEG: 5,
    OrderType.MARKET_PEG: 4,
    OrderType.FIXED_MIDPOINT_PEG: 4,
    OrderType.CORPORATE_PEG: 2,
    OrderType.RETAIL_LIQUIDITY: 3,
}
_SELLS: Final = weighted({Side.SELL: 14, Side.SHORT: 5, Side.SHORT_EXEMPT: 1})
_RESTING_TIFS: Final = weighted({Tif.DAY: 34, Tif.GTX: 2, Tif.SYS: 2, Tif.GTT: 2})
_MODES: Final = (MinQtyMode.COMPOSITE, MinQtyMode.CANCEL_REMAINING, MinQtyMode.AON_REMAINING)
_STP: Final = (
    Stp.CANCEL_OLDEST, Stp.CANCEL_NEWEST, Stp.CANCEL_BOTH, Stp.CANCEL_SMALLER, Stp.DECREMENT
)  # fmt: skip
# With this many of a symbol's orders resting, its members cancel about as often as they enter.
_USUAL_DEPTH: Final = 60


@dataclass
class _Working:
    """An order, as its member knows it from the reports."""

    terms: NewOrder
    qty: int
    leaves: int = 0


@final
class Traders(Participant):
    def __init__(self, settings: Settings, rng: SeededRandom) -> None:
        # They decide on the book as it stands, so their own market has no speed bump.
        own = settings.copy()
        own.speed_bump, own.shards = 0, 1
        self._pipeline = Pipeline(own, participants=[self])
        self._rng = rng
        self._rules = RuleSet(settings.rules, settings.engine_version)
        kinds = self._rules.kinds
        self._types = weighted({name: share for name, share in _TYPES.items() if name in kinds})
        self._resting: dict[str, list[_Working]] = {}
        self._working: dict[str, _Working] = {}
        self._orders = self._sweeps = 0

    def members(self) -> Container[str]:
        return _MEMBERS

    def hear(self, pipeline: Pipeline, record: Record) -> None:
        report = record.body if isinstance(record, Report) else None
        if isinstance(report, OrderReport) and (order := self._working.get(report.id)):
            order.qty, order.leaves = report.qty or order.qty, report.leaves
            if not order.leaves:
                del self._working[report.id]

    def feed(self, time: int, event: Event) -> None:
        """An input of their market. Times must not fall."""
        self._pipeline.submit(Arrival(event, time, time, "", 0))

    def next_request(self, time: int, symbol: str) -> Event:
        """The symbol must have been quoted."""
        self._pipeline.advance(time)
        book = self._pipeline.book(symbol)
        assert book is not None
        resting = self._resting.setdefault(symbol, [])
        if self._rng.below(2 * _USUAL_DEPTH) < min(len(resting), _USUAL_DEPTH + 20) and (
            picked := self._pick_live(resting)
        ):
            request = self._amend(book, picked)
            self.feed(time, request)
            return request
        terms = self._new_order(book)
        order = self._working[terms.id] = _Working(terms, terms.qty)
        self.feed(time, terms)
        if order.leaves:
            resting.append(order)
        return terms

    def sweep_before(self, time: int, quote: Quote) -> NewOrder | None:
        """The next order that a venue must send here before it may show that quote.

        Regulation NMS, Rule 610(d), lets it lock our protected quote only after trying to take it.
        """
        self._pipeline.advance(time)
        book = self._pipeline.book(quote.symbol)
        if book is None or book.listing.halted:
            return None
        for side, away in ((book.bids, quote.ask), (book.asks, quote.bid)):
            if away and side.protected >= side.view.sign * away:
                self._sweeps += 1
                order = sweep(f"S{self._sweeps}", quote, side.name, side.protected_size)
                self.feed(time, order)
                return order
        return None

    def _pick_live(self, resting: list[_Working]) -> _Working | None:
        while resting:
            place = self._rng.below(len(resting))
            if resting[place].leaves:
                return resting[place]
            resting[place] = resting[-1]
            resting.pop()
        return None

    def _amend(self, book: Book, order: _Working) -> Event:
        terms, rng = order.terms, self._rng
        roll = rng.below(1000)
        if roll == 0:
            return CancelAll(terms.member, terms.symbol)
        if roll < 800 or book.listing.halted:
            return Cancel(terms.symbol, terms.id, terms.member)
        replace = Replace(terms.symbol, terms.id, terms.member)
        if roll < 930 and self._rules.kinds[terms.type].needs_price:
            replace.price = self._passive_price(book.side(1 if terms.side is Side.BUY else -1).view)
        elif order.leaves > 200:
            replace.qty = order.qty - 100
        else:
            replace.qty = order.qty + 100
        return replace

    def _new_order(self, book: Book) -> NewOrder:
        rng, session = self._rng, book.context.session
        order_type = rng.pick(self._types)
        if session is not State.REGULAR and not (
            session is State.PRE_MARKET and order_type is not OrderType.MARKET and rng.percent(30)
        ):
            order_type = OrderType.LIMIT
        buys = order_type is OrderType.CORPORATE_PEG or rng.percent(50)
        qty = 1 + rng.below(99) if rng.percent(12) else 100 + 100 * rng.tail(55)
        self._orders += 1
        side = Side.BUY if buys else rng.pick(_SELLS)
        order = NewOrder(book.symbol, f"O{self._orders}", side, qty, None, rng.pick(_MEMBERS))
        order.type = order_type
        view = book.side(1 if buys else -1).view
        self._choose_tif(order, session)
        if self._rules.kinds[order_type].needs_price:
            self._dress_limit(order, view)
        elif order_type is not OrderType.MARKET:
            self._dress_peg(order, view)
        if rng.percent(15):
            order.stp = rng.pick(_STP)
        return order

    def _choose_tif(self, order: NewOrder, session: State) -> None:
        rng = self._rng
        kind = self._rules.kinds[order.type]
        if kind.regular_hours_only and session is not State.REGULAR:
            return
        may_be_immediate = self._rules.may_be_immediate(kind)
        if order.type is OrderType.MARKET or (may_be_immediate and rng.percent(14)):
            order.tif = Tif.FOK if rng.percent(10) else Tif.IOC
            return
        order.tif = rng.pick(_RESTING_TIFS)
        if order.tif is Tif.DAY and session is not State.REGULAR:
            queues = session is State.PRE_MARKET and rng.percent(50)
            order.tif = Tif.DAY if queues else Tif.SYS
        if order.tif is Tif.GTT:
            order.until = self._pipeline.time() + MINUTE + rng.below(20 * MINUTE)

    def _dress_limit(self, order: NewOrder, view: View) -> None:
        rng = self._rng
        takes = is_immediate(order) or rng.percent(4)
        order.price = self._taking_price(view) if takes else self._passive_price(view)
        if order.type is OrderType.D_LIMIT and rng.percent(40):
            order.after_signal = AfterSignal.REPRICE if rng.percent(70) else AfterSignal.CANCEL
        roll = rng.below(100)
        if is_immediate(order):
            order.iso = order.tif is Tif.IOC and roll < 10
        elif roll < 15:
            order.hidden = True
            if order.type is OrderType.LIMIT:
                self._maybe_add_minimum(order)
        elif roll < 23:
            order.max_floor = 100 * (1 + rng.below(2))
            order.qty = order.max_floor * (3 + rng.tail(60))
            if order.max_floor > 100 and rng.percent(50):
                order.display_range = 100
        elif roll < 40 and order.qty >= 100 and self._rules.post_only:
            order.post_only = True
            order.cancel_if_slid = rng.percent(30)

    def _dress_peg(self, order: NewOrder, view: View) -> None:
        rng = self._rng
        kind = self._rules.kinds[order.type]
        if rng.percent(60):
            order.price = self._taking_price(view)
        if kind.may_have_offset:
            mpv = view.listing.mpv(self._passive_price(view))
            ticks = 1 + rng.tail(60) if order.type is OrderType.MARKET_PEG else rng.below(4) - 1
            order.offset = -view.sign * ticks * mpv
        if kind.may_be_retail and is_immediate(order) and rng.percent(50):
            order.retail = True
        elif kind.may_have_minimum and order.tif is not Tif.FOK:
            self._maybe_add_minimum(order)
        if kind.may_trade_now and self._rules.trade_now and rng.percent(25):
            order.trade_now = True

    def _maybe_add_minimum(self, order: NewOrder) -> None:
        if self._rng.percent(12):
            order.min_qty = 200 + 100 * self._rng.below(3)
            order.qty = order.min_qty + 100 * self._rng.tail(70)
            order.min_qty_mode = self._rng.pick(_MODES)

    def _passive_price(self, view: View) -> int:
        """At the away bid or a little behind it, and now and then a tick inside."""
        ticks = 1 if self._rng.percent(8) else -self._rng.tail(55)
        return _ticks_from(view, view.away_bid, ticks)

    def _taking_price(self, view: View) -> int:
        return _ticks_from(view, view.away_offer, self._rng.tail(35) - self._rng.tail(20))


def sweep(id: str, quote: Quote, taken: Side, qty: int) -> NewOrder:
    """An intermarket sweep of one side of our book, as far as the quote's other side."""
    side, price = (Side.SELL, quote.ask) if taken is Side.BUY else (Side.BUY, quote.bid)
    return NewOrder(quote.symbol, id, side, qty, price, _VENUES, tif=Tif.IOC, iso=True)


def _ticks_from(view: View, price: int, ticks: int) -> int:
    """An unsigned price on the MPV. With that quote missing, it starts from what is known."""
    for known in (price, view.away_bid, view.away_offer):
        if NOWHERE < known < BEYOND:
            break
    else:
        known = view.sign * (view.listing.last_sale or 20 * DOLLAR)
    return view.sign * view.on_mpv(known + ticks * view.listing.mpv(view.sign * known))
