"""Writes the engine's reports. Each is complete when it is written, and never changes after."""

from typing import final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    Execution,
    NewOrder,
    OrderReport,
    OrderStatus,
    OrderType,
    Refusal,
    Replace,
    Report,
    ReportBody,
    Request,
)
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order

Amendment = Cancel | Replace | CancelAll


@final
class ReportWriter:
    def __init__(self, shard: int) -> None:
        self.shard = shard
        self.seq = 0
        # The input's time or, while a timer fires, its due time.
        self.time = 0
        self.count = 0
        self._reports: list[Report] = []
        # The newest body gets its envelope only when it is known whether it is the input's last.
        self._newest: ReportBody | None = None
        self._newest_time = 0

    def write(self, body: ReportBody) -> None:
        self._wrap_newest(False)
        self._newest, self._newest_time = body, self.time

    def take(self, last: bool) -> list[Report]:
        """Hand over what has been written. `last` says that the input causes nothing more."""
        self._wrap_newest(last)
        reports, self._reports = self._reports, []
        return reports

    def peek(self, start: int) -> list[Report]:
        """For a witness: the input's reports so far, from this place on."""
        reports = self._reports[start:]
        if self._newest is not None and start <= len(self._reports):
            reports.append(self._envelope(self._newest, False))
        return reports

    def accepted(self, order: Order, reason: Reason) -> None:
        report = _describe(order, OrderStatus.ACCEPTED, reason)
        report.request = Request.ORDER
        self.write(report)

    def rejected(self, terms: NewOrder, order_id: int, reason: Reason) -> None:
        report = OrderReport(
            terms.symbol, terms.id, terms.member, OrderStatus.REJECTED, 0, reason.code, reason.rule,
            order_id, terms.side, terms.type, terms.tif, terms.price, terms.price, terms.qty,
            0, Request.ORDER, terms.request_id, terms.session, terms.account, terms.capacity,
        )  # fmt: skip
        self.write(report)

    def filled(self, order: Order, reason: Reason, execution: Execution) -> None:
        report = _describe(order, OrderStatus.FILLED, reason)
        report.execution = execution
        self.write(report)

    def repriced(self, order: Order, price: int, reason: Reason) -> None:
        report = _describe(order, OrderStatus.REPRICED, reason)
        report.price = unsigned(price)
        self.write(report)

    def canceled(self, order: Order, reason: Reason, request: Amendment | None) -> None:
        report = _describe(order, OrderStatus.CANCELED, reason)
        self.write(report if request is None else _answering(report, request))

    def replaced(self, order: Order, reason: Reason, request: Replace) -> None:
        self.write(_answering(_describe(order, OrderStatus.REPLACED, reason), request))

    def prevented(self, order: Order, met: Order) -> None:
        """Self-trade prevention took some of an order's shares, or all of them."""
        status = OrderStatus.REPLACED if order.leaves else OrderStatus.CANCELED
        report = _describe(order, status, reasons.SELF_TRADE)
        report.met_order_id = met.order_id
        self.write(report)

    def refused(self, request: Cancel | Replace, order: Order | int | None, reason: Reason) -> None:
        """`order` is the live order, the `order_id` of one that has ended, or nothing."""
        status = OrderStatus.CANCEL_REJECTED
        if isinstance(order, Order):
            report = _describe(order, status, reason)
        else:
            report = OrderReport(
                request.symbol, request.id, request.member, status, 0, reason.code, reason.rule
            )
            report.order_id = order
        self.write(_answering(report, request))

    def refusal(self, symbol: str, reason: Reason) -> None:
        """Market data or a command changed nothing."""
        self.write(Refusal(symbol, reason.code))

    def _wrap_newest(self, last: bool) -> None:
        if self._newest is not None:
            self._reports.append(self._envelope(self._newest, last))
            self._newest = None
            self.count += 1

    def _envelope(self, body: ReportBody, last: bool) -> Report:
        return Report(self.seq, self._newest_time, self.shard, self.count, last, body)


def _describe(order: Order, status: OrderStatus, reason: Reason) -> OrderReport:
    """A draft, with the fields that every report of an accepted order has."""
    terms = order.terms
    limit = unsigned(order.limit) if terms.type is OrderType.D_LIMIT else terms.price
    return OrderReport(
        terms.symbol, terms.id, terms.member, status, order.leaves, reason.code, reason.rule,
        order.reported_id, terms.side, terms.type, terms.tif, limit, limit, order.qty,
        order.filled, None, terms.request_id, terms.session, terms.account, terms.capacity,
    )  # fmt: skip


def _answering(draft: OrderReport, request: Amendment) -> OrderReport:
    """Mark a draft as the answer to a request, and echo that request's own fields."""
    if isinstance(request, CancelAll):
        draft.request = Request.CANCEL_ALL
        return draft
    draft.request = Request.CANCEL if isinstance(request, Cancel) else Request.REPLACE
    draft.request_id = request.request_id or draft.request_id
    draft.session = request.session or draft.session
    draft.account = request.account or draft.account
    draft.capacity = request.capacity or draft.capacity
    return draft
