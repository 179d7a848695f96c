# Compiled by mypyc.
"""The takers, sweeps and makers of a recorded market, each in its turn.

At each recorded time the takers go first. Then, for each quote: the makers cancel, the sweeps take,
the quote is sequenced, and the makers add. Nothing here hears reports. It looks at the book after
each change, so its orders depend on the log alone.
"""

from typing import final

from pegboard.formats.contents import counted
from pegboard.formats.tape import BOOK, IEX, TAPE, USUAL_LOT, is_recorded_member, venue_of
from pegboard.pipeline import Participant, Pipeline
from pegboard.simulate.makers import QuotedSide
from pegboard.simulate.sender import Counts, Sender
from pegboard.simulate.sweeps import is_at_the_market, sweep
from pegboard.simulate.takers import Taker, Takers
from pegboard_core.model.messages import NewOrder, Print, Quote, Settings
from pegboard_core.model.nbbo import is_price_or_zero
from pegboard_core.model.stage import Arrival
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE


@final
class _Symbol:
    def __init__(self, name: str) -> None:
        self.name = name
        # With no makers these follow IEX's quote, of which the engine takes no notice.
        self.bids = QuotedSide(1)
        self.asks = QuotedSide(-1)
        self.iex_bid = NOWHERE
        self.iex_ask = NOWHERE
        # An order-by-order source gives its book, so its quotes are not needed as orders.
        self.has_recorded_book = False
        # The latest quote or print.
        self.cause: Arrival | None = None
        self.sender: Sender | None = None

    def side(self, sign: int) -> QuotedSide:
        return self.bids if sign > 0 else self.asks


@final
class Reaction(Participant):
    def __init__(self, settings: Settings) -> None:
        self._takers = None if settings.takers == "none" else Takers(settings)
        self._makers = settings.makers
        self._sweeps = settings.sweeps
        self._symbols: dict[str, _Symbol] = {}
        self._counts = Counts()
        self._unsized_quotes = 0
        # Of the present time, if it has takers: their symbols, prices and signs, and by symbol and
        # venue the last quote.
        self._taken: set[tuple[str, int, int]] = set()
        self._last_quotes: dict[tuple[str, str], Quote] = {}

    def watches(self) -> bool:
        return self._sweeps or self._makers != "none"

    def before_instant(self, pipeline: Pipeline, recorded: list[Arrival]) -> None:
        if self._takers is None:
            return
        if self._taken:
            self._taken.clear()
            self._last_quotes.clear()
        for taker in self._takers.of_instant(recorded):
            self._send_taker(pipeline, taker)
        if self._taken:
            for arrival in recorded:
                event = arrival.event
                if isinstance(event, Quote):
                    self._last_quotes[event.symbol, venue_of(event.venue)] = event

    def before_input(self, pipeline: Pipeline, recorded: Arrival) -> None:
        if not self.watches():
            return
        event = recorded.event
        if isinstance(event, Quote):
            if is_price_or_zero(event.bid or 0) and is_price_or_zero(event.ask or 0):
                self._before_quote(pipeline, event, recorded)
        elif isinstance(event, Print):
            if self._sweeps and not recorded.is_carried():
                self._before_print(pipeline, event, recorded)
        elif (
            isinstance(event, NewOrder)
            and event.member != TAPE
            and is_recorded_member(event.member)
        ):
            self._yield_to_recorded_book(pipeline, self._symbol(event.symbol))

    def after_change(self, pipeline: Pipeline, symbol: str) -> None:
        if not symbol:
            for one in self._symbols.values():
                self._settle(pipeline, one)
        elif symbol in self._symbols:
            self._settle(pipeline, self._symbols[symbol])

    def note(self) -> str:
        """What was sent, a line for each option."""
        counts = self._counts
        lines = [] if self._takers is None else [self._takers.note()]
        if self._makers != "none":
            lines.append(self._makers_note())
        if self._sweeps:
            lines.append(
                f"--sweeps: {counted(counts.sweeps, 'order')} of {TAPE} took"
                f" {counted(counts.swept_shares, 'share')} that the recorded market passed"
            )
        return "\n".join(lines)

    def _makers_note(self) -> str:
        counts = self._counts
        told = [f"--makers: rested recorded quotes as {counted(counts.makers, 'order')} of {BOOK}"]
        books = sum([symbol.has_recorded_book for symbol in self._symbols.values()])
        if books:
            told.append(f"gave way to the recorded orders in {counted(books, 'symbol')}")
        elif not counts.makers and self._makers == "iex":
            told.append("they take only IEX's quotes, and --makers all takes every venue's")
        if self._unsized_quotes:
            told.append(
                f"took {counted(self._unsized_quotes, 'price')} with no size as a round lot"
            )
        for code, count in counts.refused.items():
            told.append(f"left out {counted(count, 'price')} as {code}")
        return "; ".join(told)

    def _send_taker(self, pipeline: Pipeline, taker: Taker) -> None:
        name = taker.order.symbol
        makers = self._symbol(name).side(-taker.sign)
        resting = makers.resting()
        pipeline.send_ahead(taker.order, taker.source, taker.position)
        self._taken.add((name, taker.prints[0].price, taker.sign))
        if resting:
            for trade in taker.prints:
                makers.taken_by_print(venue_of(trade.venue), trade.qty)

    def _before_quote(self, pipeline: Pipeline, quote: Quote, cause: Arrival) -> None:
        symbol, venue = self._symbol(quote.symbol), venue_of(quote.venue)
        symbol.cause = cause
        sender = self._sender(pipeline, symbol)
        bid, ask = quote.bid or NOWHERE, -(quote.ask or BEYOND)
        if not symbol.has_recorded_book and (venue == IEX or self._makers == "all"):
            lot = USUAL_LOT if sender is None else sender.book.listing.round_lot
            is_last = self._last_quotes.get((symbol.name, venue), quote) is quote
            symbol.bids.hear(venue, bid, self._size(bid, quote.bid_size, lot), is_last)
            symbol.asks.hear(venue, ask, self._size(ask, quote.ask_size, lot), is_last)
        is_away = venue != IEX
        if not is_away:
            # IEX's quote is orders on this very book. Once it stands, only its own shares trade.
            stood_bid, stood_ask = symbol.iex_bid, symbol.iex_ask
            symbol.iex_bid, symbol.iex_ask = bid, ask
            bid, ask = (bid if bid > stood_bid else NOWHERE), (ask if ask > stood_ask else NOWHERE)
        if sender is None:
            return
        symbol.bids.trim(sender, -ask if is_away else BEYOND)
        symbol.asks.trim(sender, -bid if is_away else BEYOND)
        if self._sweeps and (is_away or not symbol.has_recorded_book):
            sweep(sender, symbol.bids, -ask, BEYOND)
            sweep(sender, symbol.asks, -bid, BEYOND)

    def _size(self, price: int, size: int | None, round_lot: int) -> int:
        if price == NOWHERE:
            return 0
        if size is None:
            self._unsized_quotes += 1
            return round_lot
        return max(0, size)

    def _before_print(self, pipeline: Pipeline, trade: Print, cause: Arrival) -> None:
        symbol = self._symbol(trade.symbol)
        symbol.cause = cause
        sender = self._sender(pipeline, symbol)
        if sender is None or not is_at_the_market(trade, sender.book.listing.round_lot):
            return
        for makers in (symbol.bids, symbol.asks):
            most = BEYOND
            if venue_of(trade.venue) == IEX:
                # It was an order on this very book, so it trades its own shares, and those once.
                was_sent = (symbol.name, trade.price, -makers.sign) in self._taken
                most = 0 if was_sent or symbol.has_recorded_book else trade.qty
            sweep(sender, makers, makers.sign * trade.price + 1, most)

    def _yield_to_recorded_book(self, pipeline: Pipeline, symbol: _Symbol) -> None:
        if symbol.has_recorded_book:
            return
        symbol.has_recorded_book = True
        sender = self._sender(pipeline, symbol)
        if sender is not None:
            symbol.bids.withdraw_from(sender, NOWHERE)
            symbol.asks.withdraw_from(sender, NOWHERE)
        symbol.bids, symbol.asks = QuotedSide(1), QuotedSide(-1)

    def _settle(self, pipeline: Pipeline, symbol: _Symbol) -> None:
        """Each order that we send may move a user's, so go on until none is needed."""
        sender = self._sender(pipeline, symbol)
        if sender is None:
            return
        bids, asks, sent = symbol.bids, symbol.asks, -1
        while sent != sender.sent:
            sent = sender.sent
            bids.trim(sender, BEYOND)
            asks.trim(sender, BEYOND)
            if self._sweeps:
                _sweep_standing_locks(sender, bids, asks)
                _sweep_standing_locks(sender, asks, bids)
            if self._makers != "none":
                bids.add(sender, self._sweeps)
                asks.add(sender, self._sweeps)

    def _symbol(self, name: str) -> _Symbol:
        symbol = self._symbols.get(name)
        if symbol is None:
            symbol = self._symbols[name] = _Symbol(name)
        return symbol

    def _sender(self, pipeline: Pipeline, symbol: _Symbol) -> Sender | None:
        """With the book brought up to date. None if the symbol has no book, or no market."""
        book, cause = pipeline.book(symbol.name), symbol.cause
        if book is None or cause is None:
            return None
        sender = symbol.sender
        if sender is None:
            sender = symbol.sender = Sender(pipeline, book, self._counts)
        sender.source, sender.position = cause.source, cause.position
        return sender


def _sweep_standing_locks(sender: Sender, bids: QuotedSide, offers: QuotedSide) -> None:
    """An away offer may have come during a halt, or while a recorded order was ahead. And a user's
    bid may have come to an offer that is not on our book, of which the engine knows nothing."""
    side = sender.book.side(bids.sign)
    sweep(sender, bids, side.view.away_offer, BEYOND)
    if side.protected >= -offers.price:
        offers.taken_by_users(sweep(sender, bids, -offers.price, offers.missing()))
