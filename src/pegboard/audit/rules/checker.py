# Compiled by mypyc.
"""Follows a day's `history`, keeps the books, and calls each check at its moment.

A *step* is the reports of one input at one instant. A timer that was due earlier has its own.
"""

from heapq import heappop, heappush
from typing import Final, final

from pegboard.audit.rules import quotes
from pegboard.audit.rules.controls import Admission, Busts, closes
from pegboard.audit.rules.findings import Breach, Finding, Findings
from pegboard.audit.rules.market import Market
from pegboard.audit.rules.moments import HiddenJudge
from pegboard.audit.rules.orders import Order
from pegboard.audit.rules.signals import SignalCheck
from pegboard.audit.rules.state import Stock
from pegboard.audit.rules.trades import Party, check_trade
from pegboard_core.model.messages import (
    AfterSignal,
    Bands,
    Bust,
    Cancel,
    Event,
    Execution,
    Halt,
    Instability,
    LevelChange,
    Liquidity,
    NewOrder,
    Notice,
    OrderReport,
    OrderStatus,
    Print,
    Quote,
    QuoteChange,
    Reinstate,
    Replace,
    Report,
    Request,
    Resume,
    Security,
    Sequenced,
    Settings,
    Side,
    Signal,
    State,
    StateChange,
    Suspend,
    Tif,
    TradeBreak,
)
from pegboard_core.model.record import Record
from pegboard_core.model.stage import PerShard
from pegboard_core.model.times import MILLISECOND

_AFTER_SIGNAL: Final = 10 * MILLISECOND


@final
class RuleChecker:
    def __init__(self) -> None:
        self.findings = Findings()
        self.fills = 0
        self.quotes = 0
        self._shards: PerShard[_Shard] = PerShard()

    def see(self, record: Record) -> None:
        shard = self._shards.get(record.shard)
        if shard is None:
            if isinstance(record, Sequenced) and isinstance(record.event, Settings):
                self._shards.set(record.shard, _Shard(self, record.event, record.shard))
        elif isinstance(record, Report):
            shard.hear(record)
        elif isinstance(record, Sequenced):
            shard.apply(record)


@final
class _Shard:
    def __init__(self, checker: RuleChecker, settings: Settings, number: int) -> None:
        self._checker = checker
        self._settings = settings
        self._number = number
        # The symbols that market data or an accepted order has named.
        self._stocks: dict[str, Stock] = {}
        self._hidden = HiddenJudge(settings, checker.findings.coverage)
        self._signals = SignalCheck(settings)
        self._admission = Admission(settings)
        self._busts = Busts()
        self._regular_hours = False
        self._closed = False
        # When a timer may be due, as a heap.
        hours = settings.hours
        self._due = sorted([hours.pre_market, hours.regular, hours.post_market, hours.closed])
        # The current step.
        self._seq = 0
        self._time = 0
        self._event: Event | None = None
        # Whether the step must leave orders gone, or a trade busted.
        self._must_act = False
        self._unsettled: list[Stock] = []
        self._first_side: Party | None = None
        # The taker whose walk, as a whole, owes a minimum or a `fok`; and the shares still owed.
        self._walker: Order | None = None
        self._owed = 0

    def apply(self, record: Sequenced) -> None:
        self._begin_step(record)
        event = self._event = record.event
        while self._due and self._due[0] < record.time:
            heappop(self._due)
        if isinstance(event, Quote):
            stock = self._stock(event.symbol)
            nbbo, market = stock.nbbo, stock.market
            nbbo.hear_away(event)
            if nbbo.away_bid != market.bid or nbbo.away_ask != market.ask:
                self._changing(event.symbol).market.move(nbbo.away_bid, nbbo.away_ask)
            self._signals.quote(stock, event, record.time)
        elif isinstance(event, (Print, Bands, Notice, Security)):
            stock = self._changing(event.symbol)
            stock.market.hear(event)
            self._set_collar(stock.market)
            if isinstance(event, Security):
                self._unsettle(stock)
        elif isinstance(event, Signal):
            self._signals.given(self._stock(event.symbol), event, record.time)
        elif isinstance(event, Cancel):
            known = self._stocks.get(event.symbol)
            if known is not None:
                self._unsettle(known)
        elif not isinstance(event, NewOrder):
            self._command(event)
        if not self._closed and closes(event, record.time, self._settings):
            self._closed = self._must_act = True

    def _command(self, event: Event) -> None:
        if isinstance(event, Halt):
            self._changing(event.symbol).market.operator_halted = True
        elif isinstance(event, Resume) and event.symbol in self._stocks:
            self._changing(event.symbol).market.operator_halted = False
        elif isinstance(event, Suspend):
            self._admission.suspended.add(event.member)
        elif isinstance(event, Reinstate):
            self._admission.suspended.discard(event.member)
        self._must_act = isinstance(event, (Suspend, Bust))

    def _check_acted(self, event: Event | None) -> None:
        self._must_act = False
        if isinstance(event, Bust):
            self._find(Stock(""), self._busts.check_done(event))
        if self._closed or isinstance(event, Suspend):
            for stock in self._stocks.values():
                for order in stock.orders.values():
                    self._find(stock, self._admission.check_left_open(order, self._closed))

    def _set_collar(self, market: Market) -> None:
        if self._settings.collar is not None:
            market.set_collar(self._settings.collar, self._regular_hours)

    def _change_session(self) -> None:
        """The report says when, among the timers of this instant; the settings say to what."""
        hours = self._settings.hours
        self._regular_hours = hours.regular <= self._time < hours.post_market
        for stock in self._stocks.values():
            stock.moved = True
            for market in stock.markets():
                self._set_collar(market)

    def hear(self, report: Report) -> None:
        if report.seq != self._seq or report.time != self._time:
            self._begin_step(report)
        body = report.body
        if isinstance(body, OrderReport):
            status = body.status
            if status is not OrderStatus.REJECTED and status is not OrderStatus.CANCEL_REJECTED:
                self._order(self._unsettle(self._stock(body.symbol)), body)
        elif isinstance(body, LevelChange):
            stock = self._unsettle(self._stock(body.symbol))
            side = stock.bids if body.side is Side.BUY else stock.asks
            side.touch(body.price).published = body.size
            # No hidden price depends on a level behind the away quote on its own side.
            away = stock.market.bid if side.sign > 0 else stock.market.ask
            if not away or side.sign * (body.price - away) >= 0:
                stock.moved = True
        elif isinstance(body, QuoteChange):
            stock = self._unsettle(self._stock(body.symbol))
            stock.quote = body
            stock.nbbo.hear_ours(body)
            self._checker.quotes += 1
        elif isinstance(body, Instability):
            heappush(self._due, body.until)
            heappush(self._due, report.time + _AFTER_SIGNAL)
            stock = self._stock(body.symbol)
            self._find(stock, self._signals.reported(stock, body))
        elif isinstance(body, StateChange) and body.state is State.OPENED:
            self._open(body.symbol)
        elif isinstance(body, StateChange) and not body.symbol:
            self._change_session()
        elif isinstance(body, TradeBreak):
            self._find(Stock(body.symbol), self._busts.check(body, self._event))
        if report.last:
            self._end_step()

    def _open(self, symbol: str) -> None:
        stock = self._stocks.get(symbol)
        if stock is None:
            # Engine version 1 also opens a symbol that only a rejected order has named.
            if self._settings.engine_version >= 2:
                problem = "it was opened, though no market data or accepted order had named it"
                self._find(Stock(symbol), ("stray_symbol", problem))
            return
        self._unsettle(stock)
        for order in stock.orders.values():
            if order.queued:
                order.queued, stock.doubt = False, "opening"
                self._activate(stock, order)

    def _changing(self, symbol: str) -> Stock:
        """The symbol whose market this input is about to change."""
        stock = self._stock(symbol)
        stock.moved = True
        if self._due and self._due[0] == self._time:
            stock.earlier = stock.market.copy()
        return self._unsettle(stock) if stock.earlier is not None or stock.fixed_pegs else stock

    def _activate(self, stock: Stock, order: Order) -> None:
        stock.activate(order, self._seq)
        self._hidden.enter(stock, order, self._time)

    def _stock(self, symbol: str) -> Stock:
        stock = self._stocks.get(symbol)
        if stock is None:
            stock = self._stocks[symbol] = Stock(symbol)
        return stock

    def _unsettle(self, stock: Stock) -> Stock:
        if not stock.unsettled:
            stock.unsettled = True
            self._unsettled.append(stock)
        return stock

    def _find(self, stock: Stock, breach: Breach | None) -> None:
        if breach is not None:
            finding = Finding(breach, stock.symbol, self._number, self._seq, self._time)
            self._checker.findings.add(finding)

    def _begin_step(self, record: Record) -> None:
        self._end_step()
        self._seq, self._time, self._event = record.seq, record.time, None

    def _end_step(self) -> None:
        event = self._event
        while self._unsettled:
            stock = self._unsettled.pop()
            self._rest_active(stock)
            if stock.fixed_pegs and stock.moved:
                self._find(stock, self._hidden.settled(stock, self._time))
            for breach in quotes.check_book(stock):
                self._find(stock, breach)
            if isinstance(event, Cancel) and event.symbol == stock.symbol:
                left = stock.orders.get((event.member, event.id))
                if left is not None:
                    self._find(stock, ("lifetime", f"{left.name()} outlived its cancel"))
            stock.earlier, stock.unsettled, stock.doubt = None, False, ""
        if self._must_act:
            self._check_acted(event)
        awaited = self._signals.stock
        if awaited is not None:
            self._find(awaited, self._signals.unreported(awaited))
        self._end_walk()
        first, self._first_side = self._first_side, None
        if first is not None:
            self._find(self._stock(first.report.symbol), ("size", f"{first.deed()} from no one"))

    def _rest_active(self, stock: Stock) -> None:
        for order in stock.active:
            if order.leaves:
                self._rest(stock, order)
        stock.active.clear()

    def _after_walk(self, stock: Stock) -> None:
        """A report shows that the new order has finished its walk."""
        if stock.doubt != "opening":
            self._rest_active(stock)

    def _rest(self, stock: Stock, order: Order) -> None:
        terms = order.terms
        if order.is_immediate():
            self._find(stock, ("lifetime", f"{order.name()} is immediate, and was left to rest"))
            return
        if order.hides() and order.ladder is None:
            if order.from_opening:
                self._hidden.after_opening(stock, order, self._time)
            stock.hide(order)
        if order.displays and not order.posted:
            if terms.post_only:
                self._find(stock, self._hidden.post_only(stock, order, self._time))
            stock.side(order.sign).post(order, self._seq)
            if order.is_exact():
                self._find(stock, quotes.check_display(stock, order, True))

    def _order(self, stock: Stock, report: OrderReport) -> None:
        status = report.status
        if status is OrderStatus.ACCEPTED:
            self._accept(stock, report)
            return
        order = stock.orders.get((report.member, report.id))
        if order is None:
            self._find(stock, ("lifetime", f"order {report.id} was {status} when it was not live"))
            return
        if report.reason == "self_trade" and order.displays:
            # It may belong to the walk before it or to the one after.
            stock.doubt = stock.doubt or "self_trade"
        if report.execution is not None:
            self._fill(stock, order, report, report.execution)
        elif status is OrderStatus.CANCELED:
            if report.reason == "would_reprice":
                self._after_walk(stock)
            if report.reason == "would_reprice" or report.reason == "no_midpoint":
                self._find(stock, self._hidden.fixed_cancel(stock, order, self._time))
            _set_leaves(stock, order, 0)
        elif status is OrderStatus.REPLACED:
            self._replace(stock, order, report)
        elif status is OrderStatus.REPRICED:
            self._reprice(stock, order, report)

    def _accept(self, stock: Stock, report: OrderReport) -> None:
        terms, name = self._event, (report.member, report.id)
        if not (isinstance(terms, NewOrder) and (terms.member, terms.id) == name):
            self._find(stock, ("lifetime", f"order {report.id} was accepted, and never sent"))
            return
        order = stock.orders[name] = Order(terms, report.order_id or 0)
        if report.leaves != terms.qty:
            self._find(stock, ("size", f"{order.name()} was accepted for {report.leaves:,}"))
        self._admission.follow(stock, order)
        self._find(stock, self._admission.check(stock, order, terms.price))
        if terms.until is not None:
            heappush(self._due, terms.until)
        order.price, order.entered = terms.price or 0, self._seq
        order.queued = report.reason == "queued"
        if not order.queued:
            self._activate(stock, order)

    def _replace(self, stock: Stock, order: Order, report: OrderReport) -> None:
        request, allowed = self._event, order.leaves
        if report.request is Request.REPLACE and isinstance(request, Replace):
            allowed = order.leaves if request.qty is None else request.qty - order.filled
            if report.reason == "reentered":
                stock.side(order.sign).withdraw(order)
                stock.unhide(order)
                _amend(order, request)
                order.entered = self._seq
                order.price = abs(order.limit_rank) if order.displays else 0
                if not order.queued:
                    self._activate(stock, order)
        if report.leaves > allowed:
            self._find(stock, ("size", f"{order.name()} grew to {report.leaves:,} shares unasked"))
        _set_leaves(stock, order, report.leaves)
        if report.reason == "reentered" and isinstance(request, Replace):
            self._find(stock, self._admission.check(stock, order, request.price))

    def _reprice(self, stock: Stock, order: Order, report: OrderReport) -> None:
        """A signal's report gives a D-Limit's new limit, which need not be where it now is."""
        side, posted, before = stock.side(order.sign), order.posted, order.price
        of_limit = report.reason == "unstable" or report.reason == "restored"
        if of_limit:
            self._move_limit(stock, order, report)
        else:
            order.slid = True
        if not order.displays:
            return
        side.withdraw(order)
        order.price = 0 if of_limit else report.price or 0
        restricted = stock.market.restricted and order.terms.side is Side.SHORT
        if report.reason == "unstable" and before and not restricted:
            order.price = order.sign * min(order.sign * before, order.rank)
        if posted:
            since = order.since
            side.post(order, self._seq)
            if order.is_exact():
                advances = before > 0 and order.sign * (order.price - before) > 0
                self._find(stock, quotes.check_display(stock, order, advances))
            # At the lowest price a signal changes the limit alone, and the order keeps its time.
            if not order.is_exact() or (of_limit and order.price == before):
                order.since = since

    def _move_limit(self, stock: Stock, order: Order, report: OrderReport) -> None:
        if report.reason == "unstable":
            self._find(stock, self._signals.check_adjustment(stock, order, report.price or 0))
        rests = order.ladder is not None
        stock.unhide(order)
        order.set_limit(report.price or 0)
        if rests:
            stock.hide(order)

    def _fill(self, stock: Stock, order: Order, report: OrderReport, fill: Execution) -> None:
        first, second = self._first_side, Party(order, report, fill)
        if first is None:
            self._first_side = second
            return
        self._first_side = None
        self._checker.fills += 1
        if first.fill.liquidity is Liquidity.RECHECK:
            self._after_walk(stock)
        breaches = check_trade(stock, first, second, self._settings)
        # A trade that breaks a plainer rule is not reported again for its hidden side.
        for breach in breaches or self._hidden.trade(stock, first, second, self._time):
            self._find(stock, breach)
        self._walk(first)
        self._busts.trade(first, second)
        for party in (first, second):
            party.order.filled += party.fill.last_qty
            _set_leaves(stock, party.order, party.report.leaves)

    def _walk(self, taker: Party) -> None:
        order = taker.order
        if order is not self._walker:
            self._end_walk()
            if order.terms.tif is Tif.FOK:
                self._walker, self._owed = order, order.terms.qty
            elif order.min_qty and taker.needs_whole_walk():
                self._walker, self._owed = order, min(order.min_qty, order.leaves)
        self._owed -= taker.fill.last_qty

    def _end_walk(self) -> None:
        order, self._walker = self._walker, None
        if order is not None and self._owed > 0:
            check, what = ("size", "fok") if order.terms.tif is Tif.FOK else ("minimum", "minimum")
            problem = f"{order.name()} traded {self._owed:,} shares short of its {what}"
            self._find(self._stock(order.terms.symbol), (check, problem))


def _amend(order: Order, request: Replace) -> None:
    if request.min_qty is not None:
        order.min_qty = request.min_qty
    if request.offset is not None:
        order.offset = order.sign * request.offset
    price, limit = request.price, order.limit
    if price is not None:
        order.set_limit(price)
        # A replace may just restate a limit that a signal set; the order can then still return to
        # its first limit. So keep the more aggressive of the two.
        may_return = order.terms.after_signal is AfterSignal.REPRICE
        if limit is None or not may_return or order.sign * (price - limit) > 0:
            order.limit = price


def _set_leaves(stock: Stock, order: Order, leaves: int) -> None:
    if order.exposure is not None:
        order.exposure.add(order, max(leaves, 0) - order.leaves)
    if leaves > 0:
        stock.side(order.sign).resize(order, leaves - order.leaves)
    else:
        stock.side(order.sign).withdraw(order)
        stock.unhide(order)
        was_live = stock.orders.pop((order.terms.member, order.terms.id), None) is not None
        if was_live and order.is_special():
            stock.special_orders[order.terms.member] -= 1
    order.leaves = max(leaves, 0)
