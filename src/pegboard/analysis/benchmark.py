# Compiled by mypyc.
"""The midpoint that a member is measured against, which its own quotes cannot move or freeze.

It comes from the first of these that has both a bid and an offer:

1. The away quotes.
2. Those, and IEX's recorded quote.
3. The away quotes, and our protected quote as it would be without the member's orders.

While that market is crossed, or none has two sides, or the SIP has halted the symbol, the last
midpoint stands. A recorded market's own members are the market, so nothing is left out for them.
"""

from collections.abc import Callable
from typing import final

from pegboard.analysis.displayed import DisplayedBook
from pegboard.formats.tape import is_recorded_member
from pegboard_core.model.messages import (
    Execution,
    LevelChange,
    NewOrder,
    OrderReport,
    OrderStatus,
    Quote,
    QuoteChange,
    Refusal,
    Report,
    Security,
    Sequenced,
    State,
    StateChange,
)
from pegboard_core.model.nbbo import Nbbo, is_price_or_zero, lowest
from pegboard_core.model.record import Message, Record


@final
class _Market:
    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.nbbo = Nbbo()
        self.book = DisplayedBook()
        self.recorded_bid = 0
        self.recorded_ask = 0
        self.halted = False
        # Zero until there has been one. `by_member` has those whose midpoint is another.
        self.midpoint = 0
        self.by_member: dict[str, int] = {}

    def hear_quote(self, quote: Quote) -> None:
        bid, ask = quote.bid or 0, quote.ask or 0
        if quote.venue != "IEXG" and quote.venue != "V":
            self.nbbo.hear_away(quote)
        elif is_price_or_zero(bid) and is_price_or_zero(ask):
            self.recorded_bid, self.recorded_ask = bid, ask

    def hear_report(self, body: Message, terms: NewOrder | None) -> None:
        if isinstance(body, OrderReport):
            self.book.hear(body, terms)
        elif isinstance(body, LevelChange):
            self.book.hear_level(body)
        elif isinstance(body, QuoteChange):
            self.nbbo.hear_ours(body)
        elif isinstance(body, StateChange):
            if body.state is State.OPENED:
                self.book.open()
            elif body.state is State.HALTED or body.state is State.TRADING:
                self.halted = body.state is State.HALTED

    def update(self) -> bool:
        """Whether anyone's midpoint has moved."""
        if self.halted:
            return False
        nbbo = self.nbbo
        bid, ask = nbbo.away_bid, nbbo.away_ask
        if not (bid and ask):
            bid, ask = max(bid, self.recorded_bid), lowest(ask, self.recorded_ask)
        if not (bid and ask):
            return self._update_from_book()
        if bid > ask:
            return False
        before, self.midpoint = self.midpoint, _midpoint(bid, ask)
        if self.by_member:
            self.by_member = {}
            return True
        return self.midpoint != before

    def nbbo_without(self, member: str) -> tuple[int, int]:
        nbbo, book = self.nbbo, self.book
        bid = book.bids.quote_without(member, nbbo.our_bid, book.lot)
        ask = book.asks.quote_without(member, nbbo.our_ask, book.lot)
        return max(nbbo.away_bid, bid), lowest(nbbo.away_ask, ask)

    def _update_from_book(self) -> bool:
        nbbo, book = self.nbbo, self.book
        whole = nbbo.midpoint()
        by_member = {} if whole else dict(self.by_member)
        for member in set(book.bids.members_in(nbbo.our_bid) + book.asks.members_in(nbbo.our_ask)):
            if not is_recorded_member(member):
                bid, ask = self.nbbo_without(member)
                by_member[member] = _midpoint(bid, ask) or self.by_member.get(member, self.midpoint)
        midpoint = whole or self.midpoint
        moved = midpoint != self.midpoint or by_member != self.by_member
        self.midpoint, self.by_member = midpoint, by_member
        return moved


@final
class _Shard:
    def __init__(self) -> None:
        self.time = 0
        self.event: Message | None = None
        # The reports of the input or timer at hand. The book is whole only once all are heard.
        self.pending: list[tuple[_Market, Message, NewOrder | None]] = []


@final
class Benchmark:
    """Follows a `history`. While an input's reports come, it has the book from before them.

    `moved` is given a symbol and the time, whenever some member's midpoint in it has moved.
    """

    def __init__(self, moved: Callable[[str, int], object] | None = None) -> None:
        self._moved = moved
        self._markets: dict[str, _Market] = {}
        self._shards: dict[int, _Shard] = {}

    def midpoint(self, symbol: str, member: str) -> int:
        """Zero if there has been none."""
        market = self._markets.get(symbol)
        return 0 if market is None else market.by_member.get(member, market.midpoint)

    def nbbo_at(self, fill: Execution, symbol: str, member: str) -> tuple[int, int]:
        """The NBBO that a fill reports, but for the member's own part in it."""
        bid, ask = fill.nbb or 0, fill.nbo or 0
        if is_recorded_member(member):
            return bid, ask
        market = self._market(symbol)
        others_bid, others_ask = market.nbbo_without(member)
        return (
            others_bid if member in market.book.bids.members_in(bid) else bid,
            others_ask if member in market.book.asks.members_in(ask) else ask,
        )

    def reach(self, record: Record) -> None:
        """Take in all that came before a record's input or timer. `see` starts with this."""
        self._reach(record)

    def see(self, record: Record) -> None:
        shard = self._reach(record)
        if isinstance(record, Sequenced):
            shard.event = event = record.event
            if isinstance(event, Quote):
                market = self._market(event.symbol)
                market.hear_quote(event)
                self._update(market, record.time)
            elif isinstance(event, Security):
                shard.pending.append((self._market(event.symbol), event, None))
        elif isinstance(record, Report):
            body, cause = record.body, shard.event
            if isinstance(body, OrderReport):
                accepted = body.status is OrderStatus.ACCEPTED
                terms = cause if accepted and isinstance(cause, NewOrder) else None
                shard.pending.append((self._market(body.symbol), body, terms))
            elif isinstance(body, (LevelChange, QuoteChange, StateChange)):
                shard.pending.append((self._market(body.symbol), body, None))
            elif isinstance(body, Refusal) and isinstance(cause, Security):
                shard.pending = [one for one in shard.pending if one[1] is not cause]

    def finish(self) -> None:
        for shard in self._shards.values():
            self._settle(shard)

    def _reach(self, record: Record) -> _Shard:
        shard = self._shards.get(record.shard)
        if shard is None:
            shard = self._shards[record.shard] = _Shard()
        if shard.pending and (record.time != shard.time or isinstance(record, Sequenced)):
            self._settle(shard)
        shard.time = record.time
        return shard

    def _settle(self, shard: _Shard) -> None:
        touched: dict[str, _Market] = {}
        for market, body, terms in shard.pending:
            if isinstance(body, Security):
                market.book.lot = body.round_lot or market.book.lot
            else:
                market.hear_report(body, terms)
            touched[market.symbol] = market
        shard.pending = []
        for market in touched.values():
            market.book.settle()
            self._update(market, shard.time)

    def _update(self, market: _Market, time: int) -> None:
        if market.update() and self._moved is not None:
            self._moved(market.symbol, time)

    def _market(self, symbol: str) -> _Market:
        market = self._markets.get(symbol)
        if market is None:
            market = self._markets[symbol] = _Market(symbol)
        return market


def _midpoint(bid: int, ask: int) -> int:
    """Zero in a one-sided or a crossed market."""
    return (bid + ask) >> 1 if 0 < bid <= ask else 0
