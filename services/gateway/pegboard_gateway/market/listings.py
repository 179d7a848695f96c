"""The public state of each symbol. Of an order's report it reads only the trade."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from typing import Final

from pegboard_core.model.messages import (
    Bands,
    LevelChange,
    Notice,
    OrderReport,
    Print,
    Quote,
    QuoteChange,
    Report,
    Security,
    Sequenced,
    Side,
    Signal,
    State,
    StateChange,
    TradeBreak,
)
from pegboard_core.model.nbbo import Nbbo, is_price_or_zero
from pegboard_core.model.record import Message

# Shares by price. Zero is a size that no venue has given.
Levels = dict[int, int]

# The most trades and busts that wait for one slow subscriber. Older ones are dropped.
MOST_WAITING: Final = 10_000
# Kept so that a snapshot still has a last trade after busts.
_RECENT: Final = 100
# Whose halt each state is of, and whether it begins one.
_HALTS: Final = {
    State.HALTED: ("the SIP", True),
    State.TRADING: ("the SIP", False),
    State.OPERATOR_HALTED: ("the operator", True),
    State.OPERATOR_RESUMED: ("the operator", False),
}
_OUR_NAMES: Final = ("IEXG", "V")


@dataclass(frozen=True, slots=True)
class Trade:
    trade_id: int
    price: int
    qty: int
    time: int
    # The symbol's shares so far, net of busts.
    volume: int
    is_bust: bool = False


@dataclass(frozen=True, slots=True)
class Halt:
    time: int
    # False when trading resumes.
    begins: bool


class Watcher:
    """What has happened in a symbol since one subscription was last told."""

    def __init__(self) -> None:
        self.changed = False
        self.trades: deque[Trade] = deque(maxlen=MOST_WAITING)
        self.halts: deque[Halt] = deque(maxlen=2)


class Listing:
    def __init__(self) -> None:
        self.watchers: set[Watcher] = set()
        self.volume = 0
        self.recent: deque[Trade] = deque(maxlen=_RECENT)
        self.halt: Halt | None = None
        self._halted_by: set[str] = set()
        self._nbbo = Nbbo()
        # The latest quote of each venue, and under None our own.
        self._quotes: dict[str | None, Quote | QuoteChange] = {}
        self._bids: Levels = {}
        self._asks: Levels = {}
        # The changes of one input, which are shown together or not at all.
        self._unfinished: list[LevelChange] = []

    def depth(self, side: Side, most: int) -> Levels:
        """Our displayed shares at the best `most` prices, or with 0 at all, from the best."""
        levels = self._bids if side is Side.BUY else self._asks
        prices = sorted(levels, reverse=side is Side.BUY)
        return {price: levels[price] for price in prices[: most or None]}

    def best(self, side: Side) -> Levels:
        """One side of the NBBO, with the shares of every venue that is at it."""
        quotes = self._quotes.values()
        if side is Side.BUY:
            price, sizes = self._nbbo.bid(), [(one.bid, one.bid_size) for one in quotes]
        else:
            price, sizes = self._nbbo.ask(), [(one.ask, one.ask_size) for one in quotes]
        return {price: sum(max(size or 0, 0) for at, size in sizes if at == price)} if price else {}

    def hear_away(self, quote: Quote) -> None:
        is_sound = is_price_or_zero(quote.bid or 0) and is_price_or_zero(quote.ask or 0)
        if is_sound and quote.venue not in _OUR_NAMES:
            self._nbbo.hear_away(quote)
            self._quotes[quote.venue] = quote
            self._changed()

    def hear_ours(self, quote: QuoteChange) -> None:
        self._nbbo.hear_ours(quote)
        self._quotes[None] = quote
        self._changed()

    def hear_level(self, change: LevelChange) -> None:
        self._unfinished.append(change)
        if not change.done:
            return
        for one in self._unfinished:
            levels = self._bids if one.side is Side.BUY else self._asks
            if one.size:
                levels[one.price] = one.size
            else:
                levels.pop(one.price, None)
        self._unfinished.clear()
        self._changed()

    def hear_trade(self, trade_id: int, price: int, qty: int, time: int) -> None:
        if self.recent and self.recent[-1].trade_id == trade_id:  # from its other side
            return
        self.volume += qty
        self.recent.append(Trade(trade_id, price, qty, time, self.volume))
        self._print(self.recent[-1])

    def hear_bust(self, bust: TradeBreak, time: int) -> None:
        self.volume -= bust.qty
        standing = [trade for trade in self.recent if trade.trade_id != bust.trade_id]
        self.recent = deque(standing, maxlen=_RECENT)
        self._print(Trade(bust.trade_id, bust.price, bust.qty, time, self.volume, True))

    def hear_halt(self, by: str, begins: bool, time: int) -> None:
        """It is halted until both the SIP and the operator let it trade."""
        (self._halted_by.add if begins else self._halted_by.discard)(by)
        change = Halt(time, bool(self._halted_by))
        if change.begins != (self.halt is not None):
            self.halt = change if change.begins else None
            for watcher in self.watchers:
                watcher.halts.append(change)

    def _print(self, trade: Trade) -> None:
        for watcher in self.watchers:
            watcher.trades.append(trade)
        self._changed()

    def _changed(self) -> None:
        for watcher in self.watchers:
            watcher.changed = True


class Market:
    """Give it `sequenced` and `reports`, each in its own order."""

    def __init__(self, listed: Collection[str]) -> None:
        # With no list, those that have been named in public. A hidden order names none.
        self.listings = {symbol: Listing() for symbol in listed}
        self._is_open_ended = not listed

    def see(self, record: Message) -> None:
        if isinstance(record, Sequenced):
            event = record.event
            if isinstance(event, (Quote, Print, Notice, Bands, Signal, Security)):
                listing = self._named(event.symbol)
                if isinstance(event, Quote):
                    listing.hear_away(event)
        elif isinstance(record, Report):
            self._see_report(record)

    def _see_report(self, record: Report) -> None:
        body = record.body
        if isinstance(body, OrderReport):
            if (fill := body.execution) is not None:
                trade = fill.trade_id, fill.last_price, fill.last_qty, record.time
                self._named(body.symbol).hear_trade(*trade)
        elif isinstance(body, LevelChange):
            self._named(body.symbol).hear_level(body)
        elif isinstance(body, QuoteChange):
            self._named(body.symbol).hear_ours(body)
        elif isinstance(body, TradeBreak):
            self._named(body.symbol).hear_bust(body, record.time)
        elif isinstance(body, StateChange) and body.state in _HALTS:
            self._named(body.symbol).hear_halt(*_HALTS[body.state], record.time)

    def _named(self, symbol: str) -> Listing:
        """That of a symbol which the day does not list is not kept."""
        listing = self.listings.get(symbol)
        if listing is None:
            listing = Listing()
            if self._is_open_ended:
                self.listings[symbol] = listing
        return listing
