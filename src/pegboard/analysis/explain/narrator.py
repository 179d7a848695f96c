"""The witness that follows one order through a replay."""

from collections.abc import Iterable
from dataclasses import replace

from pegboard.analysis.explain import protections, words
from pegboard.analysis.explain.misses import Misses
from pegboard.analysis.explain.places import Note, Places
from pegboard.analysis.explain.queue import QueueTeller
from pegboard.analysis.explain.story import Step, Story
from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    End,
    Event,
    Liquidity,
    NewOrder,
    OrderReport,
    OrderStatus,
    Print,
    Replace,
    Report,
    Security,
    State,
    StateChange,
    TradeBreak,
)
from pegboard_core.model.prices import dollars
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order, is_immediate
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.engine.rules.opening import Interest
from pegboard_matcher.engine.rules.walk import Walk

# An order's symbol, member and id.
Name = tuple[str, str, str]
_Nbbo = tuple[int | None, int | None]


class Narrator(Witness):
    def __init__(self, exchange: Exchange, name: Name, story: Story) -> None:
        self._exchange = exchange
        self._writer = exchange.context.writer
        self._symbol, self._member, self._id = name
        self._story = story
        # The order's own reports, as the replay gives them.
        self.reports: list[Report] = []
        self._order: Order | None = None
        self._misses: Misses | None = None
        self._places = Places()
        self.queue = QueueTeller()
        # This input's steps. They wait for its end, when the order's place is known.
        self._steps: list[Step] = []
        self._event: Event | None = None
        # How many of this input's reports are told, and the NBBO before the next.
        self._heard = 0
        self._nbbo: _Nbbo = (None, None)
        self._operator_closed = False
        # The symbol's tick before this input, until a change of it is told.
        self._tick = 0

    def is_live(self) -> bool:
        return self._order is not None and self._order.leaves > 0

    def watch(self, event: Event) -> None:
        """Before an input. The engine keeps notes only while there is an order to watch."""
        if getattr(event, "id", None) == self._id or self.is_live():
            self._event, self._heard = event, 0
            self._see_nbbo()
            if (book := self._exchange.books.get(self._symbol)) is not None:
                self._tick = book.listing.tick
            self._exchange.context.witness = self

    def conclude(self, event: Event, reports: list[Report]) -> None:
        """After an input, with the reports that it gave."""
        exchange = self._exchange
        if exchange.context.witness is None:
            return
        self._hear(reports[self._heard :])
        exchange.context.witness = None
        self._see_nbbo()
        order = self._order
        if order is not None and order.leaves:
            self._note(self._places.look_across(exchange.books[self._symbol], order))
            if isinstance(event, Print):
                self._note(_tape(event, order))
        if order is not None:
            book, blank = exchange.books[self._symbol], self._step(Note("", ""), self._writer.time)
            traded = any(isinstance(at.body, OrderReport) and at.body.execution for at in reports)
            self._steps = self.queue.annotate(book, order, self._steps, blank, traded)
        self._pass_on()

    def tell_bust(self, trade: TradeBreak) -> None:
        """After the input that broke one of the order's trades."""
        self._see_nbbo()
        why = reasons.OPERATOR
        self._note([Note("busted", words.bust(trade), why.rule, why.code, trade.price)])
        self._pass_on()

    def falling_short(self, book: Book, walk: Walk, reason: Reason) -> None:
        self._catch_up()
        if self._misses is not None:
            self._misses.falling_short(walk)

    def planned(self, book: Book, walk: Walk) -> None:
        misses = self._misses
        if misses is not None and walk.order is self._order and walk.role is Liquidity.RECHECK:
            misses.recheck = walk
            if not walk.traded:
                self._note(misses.of_walk(book, walk))

    def executing(self, book: Book, walk: Walk) -> None:
        self._catch_up()
        if self._misses is not None and self.is_live():
            self._note(self._misses.of_walk(book, walk))

    def crossed(self, book: Book, price: int, unfilled: list[Interest]) -> None:
        self._catch_up()
        if self._misses is not None:
            self._note(self._misses.of_opening(book, price, unfilled))

    def not_crossed(self, book: Book, reason: Reason, unfilled: list[Interest]) -> None:
        self._catch_up()
        if self._misses is not None:
            self._note(self._misses.of_no_opening(book, reason, unfilled))

    def repriced(self, book: Book) -> None:
        self._catch_up()
        self._see_nbbo()
        if self._order is not None and self._misses is not None:
            self._note(self._new_tick(book))
            self._misses.recheck = None
            self._note(self._places.look(book, self._order))

    def _catch_up(self) -> None:
        self._hear(self._writer.peek(self._heard))

    def _hear(self, reports: list[Report]) -> None:
        if self._order is None:
            self._find_order()
        for place, at in enumerate(reports):
            body = at.body
            if isinstance(body, OrderReport):
                if body.id == self._id and body.member == self._member:
                    self.reports.append(at)
                    self._tell_report(at, body, reports[max(place - 1, 0) : place + 2])
            elif isinstance(body, StateChange):
                self._hear_state(body.state, at.time)
        self._heard += len(reports)

    def _hear_state(self, state: State, time: int) -> None:
        if state is State.CLOSED and isinstance(self._event, End):
            self._operator_closed = time < self._exchange.context.settings.hours.closed
        elif state in words.STATES and self.is_live():
            text, why = words.STATES[state]
            if self._exchange.books[self._symbol].listing.halted:
                text = words.STILL_HALTED.get(state, text)
            self._tell(Note("market", text, why.rule, str(state)), time)

    def _find_order(self) -> None:
        book = self._exchange.books.get(self._symbol)
        order = None if book is None else book.find(self._member, self._id)
        if isinstance(order, Order):
            self._order, self._misses = order, Misses(order)

    def _tell_report(self, at: Report, report: OrderReport, around: list[Report]) -> None:
        kind, trade, price, nbbo = str(report.status), report.execution, None, None
        if report.status in (OrderStatus.ACCEPTED, OrderStatus.REJECTED):
            assert isinstance(self._event, NewOrder)
            text = words.entry(self._event, report)
        elif trade is not None:
            text = words.fill(report, trade, _other_side(report, trade.trade_id, around))
            price, nbbo = trade.last_price, (trade.nbb, trade.nbo)
        else:
            text, why = words.change(report, self._operator_closed), words.REASONS[report.reason]
            if why is reasons.REENTERED:
                self._places = Places()
            elif why is reasons.UNFILLED:
                self._note(self._why_no_walk())
            elif why is reasons.WOULD_REPRICE:
                self._see_nbbo()
            elif report.status is OrderStatus.REPRICED:
                if why is not reasons.UNSTABLE and why is not reasons.RESTORED:
                    self._places.slid_for = why
                    return
                kind, price = "moved", report.price
        if report.status in (OrderStatus.REJECTED, OrderStatus.CANCEL_REJECTED):
            text = f"{text} {self._figures(words.REASONS[report.reason])}".rstrip()
        self._tell(Note(kind, text, report.rule, report.reason, price), at.time, nbbo)

    def _figures(self, why: Reason) -> str:
        if not isinstance(self._event, NewOrder | Replace):
            return ""
        exchange = self._exchange
        book = exchange.books.get(self._symbol) or Book(self._symbol, exchange.context)
        return protections.of_refusal(book, self._event, why)

    def _new_tick(self, book: Book) -> Iterable[Note]:
        tick, self._tick = self._tick, book.listing.tick
        if isinstance(self._event, Security) and tick != self._tick:
            text = f"The MPV from $1.00 up becomes {dollars(self._tick)}."
            yield Note("market", text, reasons.OFF_MPV.rule, "mpv")

    def _why_no_walk(self) -> Iterable[Note]:
        event = self._event
        if isinstance(event, NewOrder) and is_immediate(event):
            book = self._exchange.books[self._symbol]
            idle = pricing.why_idle(book.context.rules.kinds[event.type], book.bids.view)
            if idle is not None:
                yield Note("unfilled", f"It does not walk: {idle.meaning}.", idle.rule, idle.code)

    def _see_nbbo(self) -> None:
        book = self._exchange.books.get(self._symbol)
        if book is not None:
            self._nbbo = unsigned(book.bids.view.bid), unsigned(book.bids.view.offer)

    def _note(self, notes: Iterable[Note]) -> None:
        for note in notes:
            self._tell(note, self._writer.time)

    def _tell(self, note: Note, time: int, nbbo: _Nbbo | None = None) -> None:
        self._steps.append(self._step(note, time, nbbo))

    def _step(self, note: Note, time: int, nbbo: _Nbbo | None = None) -> Step:
        kind, text, rule, reason, price = note
        place = self._writer.seq, time, *(nbbo or self._nbbo)
        return Step(*place, kind, text, rule, reason, price and abs(price))

    def _pass_on(self) -> None:
        shares, displayed = self.queue.ahead or (None, None)
        for step in self._steps:
            self._story.tell(replace(step, shares_ahead=shares, displayed_ahead=displayed))
        self._steps = []


def _other_side(report: OrderReport, trade_id: int, around: list[Report]) -> OrderReport:
    return next(
        other
        for other in (at.body for at in around)
        if isinstance(other, OrderReport) and other is not report
        if other.execution is not None and other.execution.trade_id == trade_id
    )


def _tape(trade: Print, order: Order) -> Iterable[Note]:
    if order.sign * trade.price <= order.best_price():
        venue = f" on {trade.venue}" if trade.venue else ""
        text = (
            f"The tape shows {trade.qty:,} at {dollars(trade.price)}{venue}. That trade was not"
            " made on this book, so the order had no part in it."
        )
        yield Note("elsewhere", text, price=trade.price)
