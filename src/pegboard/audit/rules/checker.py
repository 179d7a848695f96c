# Compiled by mypyc.
"""Follows a day's `history`, keeps the books, and calls each check at its moment.

A *step* is the reports of one input at one instant. A timer that was due earlier has its own.
"""

from heapq import heappop, heappush
from typing import Final, final

from pegboard.audit.rules import quotes
from pegboard.audit.rules.findings import Breach, Finding, Findings
from pegboard.audit.rules.state import Order, Stock
from pegboard.audit.rules.trades import Party, check_trade
from pegboard_core.model.messages import (
    AfterSignal,
    Bands,
    Cancel,
    Event,
    Execution,
    Instability,
    LevelChange,
    NewOrder,
    Notice,
    OrderReport,
    OrderStatus,
    OrderType,
    Print,
    Quote,
    QuoteChange,
    Replace,
    Report,
    Request,
    Security,
    Sequenced,
    Settings,
    Side,
    Signal,
    State,
    StateChange,
    Tif,
)
from pegboard_core.model.record import Record
from pegboard_core.model.times import MILLISECOND

_AFTER_SIGNAL: Final = 10 * MILLISECOND


@final
class RuleChecker:
    def __init__(self) -> None:
        self.findings = Findings()
        self.fills = 0
        self.quotes = 0
        self._shards: dict[int, _Shard] = {}

    def see(self, record: Record) -> None:
        shard = self._shards.get(record.shard)
        if shard is None:
            if isinstance(record, Sequenced) and isinstance(record.event, Settings):
                self._shards[record.shard] = _Shard(self, record.event, record.shard)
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
        # When a timer may be due, as a heap.
        hours = settings.hours
        self._due = sorted([hours.pre_market, hours.regular, hours.post_market, hours.closed])
        # The current step.
        self._seq = 0
        self._time = 0
        self._event: Event | None = None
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
        if isinstance(event, (Quote, Print, Bands, Notice, Security)):
            stock = self._stock(event.symbol)
            before, stock.market = stock.market, stock.market.after(event, stock.nbbo)
            if self._due and self._due[0] == record.time:
                stock.earlier = before
            if stock.earlier is not None or stock.market.lot != before.lot:
                self._unsettle(stock)
        elif isinstance(event, Signal):
            self._stock(event.symbol)
        elif isinstance(event, Cancel):
            known = self._stocks.get(event.symbol)
            if known is not None:
                self._unsettle(known)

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
            stock.side(1 if body.side is Side.BUY else -1).touch(body.price).published = body.size
        elif isinstance(body, QuoteChange):
            stock = self._unsettle(self._stock(body.symbol))
            stock.quote = body
            stock.nbbo.hear_ours(body)
            self._checker.quotes += 1
        elif isinstance(body, Instability):
            heappush(self._due, body.until)
            heappush(self._due, report.time + _AFTER_SIGNAL)
        elif isinstance(body, StateChange) and body.state is State.OPENED:
            self._open(body.symbol)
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
                order.queued = False
                stock.activate(order, self._seq)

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
            for order in stock.active:
                if order.leaves:
                    self._rest(stock, order)
            for breach in quotes.check_book(stock):
                self._find(stock, breach)
            if isinstance(event, Cancel) and event.symbol == stock.symbol:
                left = stock.orders.get((event.member, event.id))
                if left is not None:
                    self._find(stock, ("lifetime", f"{left.name()} outlived its cancel"))
            stock.active.clear()
            stock.earlier, stock.unsettled = None, False
        self._end_walk()
        first, self._first_side = self._first_side, None
        if first is not None:
            self._find(self._stock(first.report.symbol), ("size", f"{first.deed()} from no one"))

    def _rest(self, stock: Stock, order: Order) -> None:
        terms = order.terms
        if terms.tif is Tif.IOC or terms.tif is Tif.FOK or terms.type is OrderType.MARKET:
            self._find(stock, ("lifetime", f"{order.name()} is immediate, and was left to rest"))
        elif order.displays and not order.posted:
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
        elif report.execution is not None:
            self._fill(stock, order, report, report.execution)
        elif status is OrderStatus.CANCELED:
            _set_leaves(stock, order, 0)
        elif status is OrderStatus.REPLACED:
            self._replace(stock, order, report)
        elif status is OrderStatus.REPRICED and order.displays:
            self._reprice(stock, order, report)

    def _accept(self, stock: Stock, report: OrderReport) -> None:
        terms, name = self._event, (report.member, report.id)
        if not (isinstance(terms, NewOrder) and (terms.member, terms.id) == name):
            self._find(stock, ("lifetime", f"order {report.id} was accepted, and never sent"))
            return
        order = stock.orders[name] = Order(terms)
        if report.leaves != terms.qty:
            self._find(stock, ("size", f"{order.name()} was accepted for {report.leaves:,}"))
        if terms.until is not None:
            heappush(self._due, terms.until)
        order.price = terms.price or 0
        order.queued = report.reason == "queued"
        if not order.queued:
            stock.activate(order, self._seq)

    def _replace(self, stock: Stock, order: Order, report: OrderReport) -> None:
        request, allowed = self._event, order.leaves
        if report.request is Request.REPLACE and isinstance(request, Replace):
            allowed = order.leaves if request.qty is None else request.qty - order.filled
            if report.reason == "reentered":
                stock.side(order.sign).withdraw(order)
                _amend(order, request)
                order.price = report.limit or 0
                if not order.queued:
                    stock.activate(order, self._seq)
        if report.leaves > allowed:
            self._find(stock, ("size", f"{order.name()} grew to {report.leaves:,} shares unasked"))
        _set_leaves(stock, order, report.leaves)

    def _reprice(self, stock: Stock, order: Order, report: OrderReport) -> None:
        """A signal's report gives a D-Limit's new limit, which need not be where it now is."""
        side, posted, before = stock.side(order.sign), order.posted, order.price
        of_limit = report.reason == "unstable" or report.reason == "restored"
        side.withdraw(order)
        order.price = 0 if of_limit else report.price or 0
        if posted:
            since = order.since
            side.post(order, self._seq)
            if order.is_exact():
                advances = before > 0 and order.sign * (order.price - before) > 0
                self._find(stock, quotes.check_display(stock, order, advances))
            else:
                order.since = since

    def _fill(self, stock: Stock, order: Order, report: OrderReport, fill: Execution) -> None:
        first, second = self._first_side, Party(order, report, fill)
        if first is None:
            self._first_side = second
            return
        self._first_side = None
        self._checker.fills += 1
        for breach in check_trade(stock, first, second, self._settings):
            self._find(stock, breach)
        self._walk(first)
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
    price, limit = request.price, order.limit
    if price is not None:
        # A replace may just restate a limit that a signal set; the order can then still return to
        # its first limit. So keep the more aggressive of the two.
        may_return = order.terms.after_signal is AfterSignal.REPRICE
        if limit is None or not may_return or order.sign * (price - limit) > 0:
            order.limit = price


def _set_leaves(stock: Stock, order: Order, leaves: int) -> None:
    if leaves > 0:
        stock.side(order.sign).resize(order, leaves - order.leaves)
    else:
        stock.side(order.sign).withdraw(order)
        stock.orders.pop((order.terms.member, order.terms.id), None)
    order.leaves = max(leaves, 0)
