"""One shard of the exchange: a pure function from its log to its reports."""

from typing import final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Bands,
    Bust,
    Cancel,
    CancelAll,
    End,
    Event,
    Halt,
    NewOrder,
    Notice,
    Print,
    Quote,
    Reinstate,
    Replace,
    Report,
    Resume,
    Seal,
    Security,
    Settings,
    Side,
    Signal,
    State,
    StateChange,
    Suspend,
    Tif,
)
from pegboard_matcher.engine.book import timers
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.context import Context, session_at
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.rules import (
    admission,
    collar,
    commands,
    opening,
    repricing,
    requests,
    signals,
    sip_events,
)
from pegboard_matcher.engine.rules.publishing import publish


@final
class Exchange:
    def __init__(self, settings: Settings, shard: int = 0) -> None:
        self.context = Context(settings, shard)
        self.books: dict[str, Book] = {}
        # The last one looked up.
        self._recent: Book | None = None
        self._listed = frozenset(settings.symbols)

    def apply(self, seq: int, time: int, event: Event, sealed: bool = False) -> list[Report]:
        """The next input of the log, of which the settings are the first.

        Its final report is marked `last`, unless `sealed` says that a call of `seal` follows.
        """
        context = self.context
        context.writer.seq = seq
        if context.timers.next_due <= time and (not isinstance(event, End) or self.closes(event)):
            self._fire_timers(time)
        context.writer.time = time
        if isinstance(event, NewOrder):
            self._new_order(event)
        elif isinstance(event, (Cancel, Replace)):
            self._amend(event)
        elif isinstance(event, CancelAll):
            self._cancel_all(event)
        elif isinstance(event, (Quote, Print, Notice, Bands, Signal, Security)):
            self._sip_event(event)
        elif isinstance(event, (Halt, Resume, Suspend, Reinstate, Bust)):
            self._command(event)
        elif isinstance(event, Settings):
            self._start()
        elif isinstance(event, End) and self.closes(event):
            self._change_session(State.CLOSED)
        return context.writer.take(not sealed)

    def refuse_as_too_old(
        self, seq: int, time: int, request: NewOrder | Replace, sealed: bool
    ) -> list[Report]:
        """In place of `apply`, for a request that the log marks so. No book changes."""
        context = self.context
        context.writer.seq = seq
        self._fire_timers(time)
        context.writer.time = time
        if isinstance(request, NewOrder):
            context.writer.rejected(request, context.next_order_id(), reasons.TOO_OLD)
        else:
            book = self.books.get(request.symbol)
            order = None if book is None else book.find(request.member, request.id)
            context.writer.refused(request, order, reasons.TOO_OLD)
        return context.writer.take(not sealed)

    def seal(self, hash: str, final: bool) -> Report:
        """The last report of an input that was applied as `sealed`."""
        self.context.writer.write(Seal(hash, final))
        return self.context.writer.take(True)[0]

    def book_of(self, symbol: str) -> Book | None:
        """The symbol's book, which is made and kept if need be. None if it is not listed."""
        book = self._book_if_any(symbol)
        if book is None and self._is_listed(symbol):
            book = self.books[symbol] = Book(symbol, self.context)
        return book

    def _book_if_any(self, symbol: str) -> Book | None:
        if self._recent is None or self._recent.symbol != symbol:
            self._recent = self.books.get(symbol)
        return self._recent

    def _is_listed(self, symbol: str) -> bool:
        return symbol != "" and (not self._listed or symbol in self._listed)

    def _new_order(self, terms: NewOrder) -> None:
        context = self.context
        order_id = context.next_order_id()
        known = self._book_if_any(terms.symbol)
        if known is None and not self._is_listed(terms.symbol):
            context.writer.rejected(terms, order_id, reasons.UNKNOWN_SYMBOL)
            return
        book = Book(terms.symbol, context) if known is None else known
        fault = admission.why_rejected(book, terms)
        if known is None and (fault is None or not context.rules.rejects_leave_no_trace):
            self.books[terms.symbol] = book
        if fault is None:
            requests.accept(book, terms, order_id)
            publish(book)
        else:
            context.writer.rejected(terms, order_id, fault)

    def _amend(self, request: Cancel | Replace) -> None:
        book = self._book_if_any(request.symbol)
        if book is None:
            self.context.writer.refused(request, None, reasons.UNKNOWN_ORDER)
            return
        if isinstance(request, Cancel):
            requests.cancel(book, request)
        else:
            requests.replace(book, request)
        publish(book)

    def _cancel_all(self, request: CancelAll) -> None:
        for symbol in [request.symbol] if request.symbol else list(self.books):
            book = self.books.get(symbol)
            if book is not None:
                requests.cancel_all(book, request)
                publish(book)

    def _sip_event(self, event: Quote | Print | Notice | Bands | Signal | Security) -> None:
        book = self.book_of(event.symbol)
        if book is None:
            return
        if isinstance(event, Quote):
            sip_events.quote(book, event)
        elif isinstance(event, Print):
            sip_events.print_(book, event)
        elif isinstance(event, Notice):
            sip_events.notice(book, event)
        elif isinstance(event, Bands):
            sip_events.bands(book, event)
        elif isinstance(event, Signal):
            sip_events.signal(book, event)
        else:
            sip_events.security(book, event)
        publish(book)

    def _command(self, command: Halt | Resume | Suspend | Reinstate | Bust) -> None:
        context = self.context
        if isinstance(command, Suspend):
            commands.suspend(context, self.books, command.member)
        elif isinstance(command, Reinstate):
            commands.reinstate(context, command.member)
        elif isinstance(command, Bust):
            commands.bust(context, command.trade_id)
        elif not self._is_listed(command.symbol):
            context.writer.refusal(command.symbol, reasons.UNKNOWN_SYMBOL)
        else:
            # A refused `resume` leaves no trace of its symbol.
            book = self.books.get(command.symbol) or Book(command.symbol, context)
            if isinstance(command, Halt):
                self.books[command.symbol] = book
            commands.set_halt(book, isinstance(command, Halt))

    def closes(self, end: End) -> bool:
        """Whether it is the operator's `close`. Any other end leaves the books as they are."""
        return end.cause == "closed" and self.context.rules.close_cancels

    def _start(self) -> None:
        context = self.context
        hours, now = context.settings.hours, context.writer.time
        context.session = session_at(now, hours)
        context.writer.write(StateChange("", context.session))
        for due in (hours.pre_market, hours.regular, hours.post_market, hours.closed):
            if due > now:
                context.timers.set(due, timers.OPENING if due == hours.regular else timers.SESSION)

    def _fire_timers(self, now: int) -> None:
        """Each is an input of its own, stamped with its due time."""
        context = self.context
        while context.timers.next_due <= now:
            due, kind, _, symbol, member, name = context.timers.pop()
            context.writer.time = due
            if kind in (timers.SESSION, timers.OPENING):
                self._change_session(session_at(due, context.settings.hours))
                continue
            book = self.books[symbol]
            side = book.bids if name == Side.BUY else book.asks
            if kind == timers.EXPIRY:
                order = book.find(member, name)
                if isinstance(order, Order):
                    book.cancel(order, reasons.EXPIRED)
            elif kind == timers.SIGNAL_END:
                if side.unstable_until == due:
                    signals.end(side)
            elif side.calm_at == due:
                signals.after_signal(book, side)
            repricing.settle(book)
            publish(book)

    def _change_session(self, session: State) -> None:
        if session is self.context.session:
            return
        self.context.session = session
        self.context.writer.write(StateChange("", session))
        for book in self.books.values():
            if session is State.POST_MARKET or session is State.CLOSED:
                for order in book.live_orders():
                    if session is State.CLOSED or _ends_with_regular_hours(order):
                        book.cancel(order, reasons.EXPIRED)
            collar.follow(book)
            opening.open_if_due(book)
            repricing.settle(book)
            publish(book)


def _ends_with_regular_hours(order: Order) -> bool:
    return order.terms.tif is Tif.DAY or order.kind.regular_hours_only
