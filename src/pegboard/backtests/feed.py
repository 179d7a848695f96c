# Compiled by mypyc.
"""Listens at the exchange, and passes on to the strategy, late, what a member would be sent."""

from collections.abc import Container
from decimal import Decimal
from typing import Final, final

from pegboard.analysis.queue_position import displayed_ahead
from pegboard.api.reports import bust_reports, decimal_price
from pegboard.backtests.agenda import Agenda, Answer, Place
from pegboard.backtests.latency import Latency
from pegboard.backtests.views import make_quote, make_trade
from pegboard.formats.tape import TAPE, is_recorded_member
from pegboard.pipeline import EVERYONE, Participant, Pipeline
from pegboard_core.model import messages
from pegboard_core.model.messages import Depth, Liquidity, OrderReport, Print, TopOfBook, TradeBreak
from pegboard_core.model.prices import format_price
from pegboard_core.model.record import Record
from pegboard_core.model.stage import Arrival
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, unsigned
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.side import BookSide

_OUR_VENUE: Final = "IEXG"
# Ended orders whose places are kept, so that they are not cleared out at each look.
_SLACK: Final = 64


@final
class _Told:
    """What the strategy has been told of one symbol."""

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.may_be_stale = False
        self.bid = NOWHERE
        self.ask = NOWHERE
        # By `order_id`. It may still have orders that have ended.
        self.places: dict[int, int | None] = {}


@final
class Feed(Participant):
    """It must be the first participant.

    A quote is taken from the book only once an input has done all that it does, with the makers'
    and the sweeps' orders for it. In between, the book shows prices that the market never had.
    """

    def __init__(self, members: set[str], agenda: Agenda, latency: Latency) -> None:
        self.quotes = 0
        self._members = members
        self._agenda = agenda
        self._feed_latency = latency.feed
        self._response_latency = latency.response
        self._told: dict[str, _Told] = {}
        # The symbols to look at again.
        self._changed: list[_Told] = []
        # The symbols that have had a recorded print, and our trades that a print stands for.
        self._printed: set[str] = set()
        self._replayed_trades: set[int] = set()

    def members(self) -> Container[str]:
        return EVERYONE

    def before_instant(self, pipeline: Pipeline, recorded: list[Arrival]) -> None:
        for arrival in recorded:
            if isinstance(arrival.event, Print):
                self._printed.add(arrival.event.symbol)

    def before_input(self, pipeline: Pipeline, recorded: Arrival) -> None:
        self.look(pipeline)

    def hear(self, pipeline: Pipeline, record: Record) -> None:
        if isinstance(record, messages.Sequenced):
            event = record.event
            if isinstance(event, (messages.Quote, messages.Security)):
                self._note_change(event.symbol)
            # One that `--from` carries forward is no news.
            elif isinstance(event, Print) and record.sent_time == record.arrival_time:
                self._print(record.time, event)
        elif isinstance(record, (Depth, TopOfBook)):
            self._note_change(record.symbol)
        elif isinstance(record, messages.Report):
            self._report(pipeline, record)
        elif isinstance(record, messages.Trade):
            if record.trade_id in self._replayed_trades:
                self._replayed_trades.remove(record.trade_id)
            else:
                self._print(record.time, Print(record.symbol, record.price, record.qty, _OUR_VENUE))

    def look(self, pipeline: Pipeline) -> None:
        """Tell of the quotes, and the places in queues, that have changed."""
        if not self._changed:
            return
        time = pipeline.time()
        for told in self._changed:
            told.may_be_stale = False
            book = pipeline.book(told.symbol)
            if book is not None:
                own = self._own_orders(book)
                self._look_at_places(time, book, own, told)
                self._look_at_quote(time, book, own, told)
        self._changed.clear()

    def _note_change(self, symbol: str) -> None:
        told = self._told.get(symbol)
        if told is None:
            told = self._told[symbol] = _Told(symbol)
        if not told.may_be_stale:
            told.may_be_stale = True
            self._changed.append(told)

    def _print(self, time: int, trade: Print) -> None:
        price = Decimal(format_price(trade.price))
        told = make_trade(time, trade.symbol, price, trade.qty, trade.venue, trade.conditions)
        self._agenda.add(time + self._feed_latency, told)

    def _report(self, pipeline: Pipeline, report: messages.Report) -> None:
        body, heard = report.body, report.time + self._response_latency
        if isinstance(body, OrderReport):
            if body.member in self._members:
                self._note_change(body.symbol)
                self._agenda.add(heard, Answer(report.time, body))
            elif body.execution is not None and self._stands_for_a_print(body, body.execution):
                self._replayed_trades.add(body.execution.trade_id)
        elif isinstance(body, TradeBreak):
            book = pipeline.book(body.symbol)
            assert book is not None
            for bust in bust_reports(report.time, body, book):
                if bust.member in self._members:
                    self._agenda.add(heard, bust)

    def _stands_for_a_print(self, report: OrderReport, fill: messages.Execution) -> bool:
        """A sweep's trade is one that the record does not have."""
        return (
            fill.liquidity is Liquidity.REMOVED
            and is_recorded_member(report.member)
            and report.symbol in self._printed
            and not (report.member == TAPE and fill.iso)
        )

    def _own_orders(self, book: Book) -> list[Order]:
        own: list[Order] | None = None
        for member in self._members:
            blotter = book.blotters.get(member)
            if blotter is not None:
                own = blotter.live if own is None else own + blotter.live
        return [] if own is None else own

    def _look_at_places(self, time: int, book: Book, own: list[Order], told: _Told) -> None:
        places = told.places
        for order in own:
            ahead = displayed_ahead(book, order)
            if ahead != places.get(order.order_id):
                places[order.order_id] = ahead
                place = Place(book.symbol, order.terms.member, order.terms.id, ahead)
                self._agenda.add(time + self._feed_latency, place)
        if len(places) > 2 * len(own) + _SLACK:
            told.places = {order.order_id: places.get(order.order_id) for order in own}

    def _look_at_quote(self, time: int, book: Book, own: list[Order], told: _Told) -> None:
        bid, ask = _best_without(book.bids, own), _best_without(book.asks, own)
        if bid != told.bid or ask != told.ask:
            told.bid, told.ask = bid, ask
            self.quotes += 1
            quote = make_quote(
                time, book.symbol, decimal_price(unsigned(bid)), decimal_price(unsigned(ask))
            )
            self._agenda.add(time + self._feed_latency, quote)


def _best_without(side: BookSide, own: list[Order]) -> int:
    """The better of the away price and our protected quote, as that would be without `own`."""
    away = side.view.away_bid
    if side.protected <= away:
        return away
    own_shares: dict[int, int] = {}
    for order in own:
        shown = order.shown
        if shown is not None and order.sign == side.view.sign:
            own_shares[shown.price()] = own_shares.get(shown.price(), 0) + shown.qty
    shares = 0
    for level in reversed(side.displayed.queues):
        if level.limit <= away:
            break
        shares += level.shares - own_shares.get(level.limit, 0)
        if shares >= side.view.listing.round_lot:
            return level.limit
    return away
