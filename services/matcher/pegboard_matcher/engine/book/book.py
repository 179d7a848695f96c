"""One symbol's state, and the bookkeeping that every rule needs."""

from typing import final

from mypy_extensions import i64

from pegboard_core.model.messages import OrderType, State
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.blotter import Blotter
from pegboard_matcher.engine.book.context import Context
from pegboard_matcher.engine.book.crumbling import MODELS
from pegboard_matcher.engine.book.market import AwayQuotes, Listing
from pegboard_matcher.engine.book.orders import Order, entry_of
from pegboard_matcher.engine.book.report_writer import Amendment
from pegboard_matcher.engine.book.side import BookSide


@final
class Book:
    def __init__(self, symbol: str, context: Context) -> None:
        self.symbol = symbol
        self.context = context
        self.writer = context.writer
        self.listing = Listing(context.rules)
        self.away = AwayQuotes()
        model = MODELS[context.settings.signal]
        self.crumbling = None if model is None else model()
        self.bids = BookSide(1, self.listing)
        self.asks = BookSide(-1, self.listing)
        self.blotters: dict[str, Blotter] = {}
        # The last one looked up. An input asks for its member's several times.
        self._recent: Blotter | None = None
        self.queued: dict[int, Order] = {}
        self.opened = context.writer.time >= context.settings.hours.regular
        # Reserve orders that may need a refill.
        self.depleted: list[Order] = []
        # Stamps count events, so that two at one instant still have an order.
        self.stamp: i64 = 0
        self.draws = 0
        # As last published.
        self.published_retail = State.RETAIL_NONE

    def __del__(self) -> None:
        """The garbage collector does not track resting orders, since scanning them all would
        stall matching. So the book breaks their reference cycles itself."""
        for order in self.live_orders():
            self.withdraw(order)

    def next_stamp(self) -> int:
        self.stamp += 1
        return self.stamp

    def side(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.asks

    def blotter(self, member: str) -> Blotter:
        blotter = self._blotter_if_any(member)
        if blotter is None:
            blotter = self.blotters[member] = Blotter(member, member in self.context.risk_limits)
        return blotter

    def find(self, member: str, id: str) -> Order | int | None:
        """A live order, or the `order_id` of one that has ended."""
        blotter = self._blotter_if_any(member)
        return None if blotter is None else blotter.find(id)

    def live_orders(self) -> list[Order]:
        """In order of entry."""
        return sorted([o for one in self.blotters.values() for o in one.live], key=entry_of)

    def orders_of(self, member: str, session: str) -> list[Order]:
        """The live ones, in order of entry. No session is every session."""
        blotter = self.blotters.get(member)
        if blotter is None:
            return []
        return sorted(blotter.of_session(session) if session else blotter.live, key=entry_of)

    def update_nbbo(self) -> None:
        """The NBBO changes only here, so it stays fixed during a walk."""
        bids, asks = self.bids, self.asks
        if not (bids.stale or asks.stale):
            return
        bids.stale = asks.stale = False
        bids.find_protected_quote()
        asks.find_protected_quote()
        bid = max(bids.view.away_bid, bids.protected)
        ask = max(asks.view.away_bid, asks.protected)
        bids.view.see(bid, -ask, -asks.displayed.best_limit)
        asks.view.see(ask, -bid, -bids.displayed.best_limit)

    def market_moved(self) -> None:
        """Something other than a quote changed, on which prices depend."""
        self.bids.stale = self.bids.view.moved = self.asks.view.moved = True

    def withdraw(self, order: Order) -> None:
        """Take an order off the book, or out of the opening's queue."""
        side = self.side(order.sign)
        side.remove(order.shown)
        side.remove(order.hidden)
        if order.kind.type is OrderType.D_LIMIT:
            side.d_limits.discard(order.limit, order)
        if not self.opened:
            self.queued.pop(order.order_id, None)

    def retire(self, order: Order) -> None:
        self.withdraw(order)
        order.set_leaves(0)
        self.blotter(order.terms.member).end(order)

    def cancel(self, order: Order, reason: Reason, request: Amendment | None = None) -> None:
        self.retire(order)
        self.writer.canceled(order, reason, request)

    def reduce(self, order: Order, qty: int) -> None:
        """Make an order smaller in place. A reserve's hidden part goes first."""
        assert 0 <= qty < order.leaves
        order.qty -= qty
        order.set_leaves(order.leaves - qty)
        for part in (order.hidden, order.shown):
            if part is not None and qty:
                taken = min(qty, part.qty)
                self.side(order.sign).shrink(part, taken)
                qty -= taken

    def _blotter_if_any(self, member: str) -> Blotter | None:
        if self._recent is None or self._recent.member != member:
            self._recent = self.blotters.get(member)
        return self._recent
