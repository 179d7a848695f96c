# Compiled by mypyc.
"""Listens at the exchange, and passes on to the strategy, late, what a member would be sent."""

from collections.abc import Container
from decimal import Decimal
from typing import Final, final

from pegboard.analysis.queue_position import displayed_ahead
from pegboard.api.reports import bust_reports, decimal_price, order_report
from pegboard.backtests.agenda import Agenda, Answer, Place
from pegboard.backtests.latency import Latency
from pegboard.backtests.views import Quote, Trade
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
        # The symbols to look at again. A dict, since the order of a set differs from run to run.
        self._changed: dict[str, None] = {}
        # As last told, by symbol.
        self._best: dict[str, tuple[int, int]] = {}
        self._places: dict[str, dict[int, int | None]] = {}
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
                self._changed[event.symbol] = None
            # One that `--from` carries forward is no news.
            elif isinstance(event, Print) and record.sent_time == record.arrival_time:
                self._print(record.time, event)
        elif isinstance(record, (Depth, TopOfBook)):
            self._changed[record.symbol] = None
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
        for symbol in self._changed:
            book = pipeline.book(symbol)
            if book is not None:
                own = self._own_orders(book)
                self._look_at_places(time, book, own)
                self._look_at_quote(time, book, own)
        self._changed.clear()

    def _print(self, time: int, trade: Print) -> None:
        price = Decimal(format_price(trade.price))
        told = Trade(time, trade.symbol, price, trade.qty, trade.venue, trade.conditions)
        self._agenda.add(time + self._feed_latency, told)

    def _report(self, pipeline: Pipeline, report: messages.Report) -> None:
        body, heard = report.body, report.time + self._response_latency
        if isinstance(body, OrderReport):
            if body.member in self._members:
                self._changed[body.symbol] = None
                self._agenda.add(heard, Answer(order_report(report.time, body), body))
            elif body.execution is not None and self._stands_for_a_print(body, body.execution):
                self._replayed_trades.add(body.execution.trade_id)
        elif isinstance(body, TradeBreak):
            book = pipeline.book(body.symbol)
            assert book is not None
            for bust in bust_reports(report.time, body, book):
                if bust.member in self._members:
                    self._agenda.add(heard, Answer(bust, None))

    def _stands_for_a_print(self, report: OrderReport, fill: messages.Execution) -> bool:
        """A sweep's trade is one that the record does not have."""
        return (
            fill.liquidity is Liquidity.REMOVED
            and is_recorded_member(report.member)
            and report.symbol in self._printed
            and not (report.member == TAPE and fill.iso)
        )

    def _own_orders(self, book: Book) -> list[Order]:
        own: list[Order] = []
        for member in self._members:
            blotter = book.blotters.get(member)
            if blotter is not None:
                own += blotter.live
        return own

    def _look_at_places(self, time: int, book: Book, own: list[Order]) -> None:
        before = self._places.pop(book.symbol, {})
        if own:
            now = self._places[book.symbol] = {}
            for order in own:
                ahead = now[order.order_id] = displayed_ahead(book, order)
                if ahead != before.get(order.order_id):
                    place = Place(book.symbol, order.terms.member, order.terms.id, ahead)
                    self._agenda.add(time + self._feed_latency, place)

    def _look_at_quote(self, time: int, book: Book, own: list[Order]) -> None:
        bid, ask = _best_without(book.bids, own), _best_without(book.asks, own)
        if (bid, ask) != self._best.get(book.symbol, (NOWHERE, NOWHERE)):
            self._best[book.symbol] = bid, ask
            self.quotes += 1
            quote = Quote(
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
