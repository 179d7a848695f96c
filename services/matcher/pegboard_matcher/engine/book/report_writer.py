"""Writes the engine's reports."""

from typing import final

from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    Execution,
    NewOrder,
    OrderReport,
    OrderStatus,
    OrderType,
    Replace,
    Report,
    ReportBody,
    Request,
)
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order


@final
class ReportWriter:
    def __init__(self, shard: int) -> None:
        self.shard = shard
        self.seq = 0
        # The input's time or, while a timer fires, its due time.
        self.time = 0
        self.count = 0
        self.reports: list[Report] = []

    def write(self, body: ReportBody) -> None:
        self.reports.append(Report(self.seq, self.time, self.shard, self.count, False, body))
        self.count += 1

    def take(self) -> list[Report]:
        reports, self.reports = self.reports, []
        return reports

    def order(self, order: Order, status: OrderStatus, reason: Reason) -> OrderReport:
        terms = order.terms
        limit = unsigned(order.limit) if terms.type is OrderType.D_LIMIT else terms.price
        report = OrderReport(
            terms.symbol, terms.id, terms.member, status, order.leaves, reason.code, reason.rule,
            order.order_id, terms.side, terms.type, terms.tif, limit, limit, order.qty,
            order.filled, None, terms.request_id, terms.session, terms.account, terms.capacity,
        )  # fmt: skip
        self.write(report)
        return report

    def accepted(self, order: Order, reason: Reason) -> None:
        self.order(order, OrderStatus.ACCEPTED, reason).request = Request.ORDER

    def filled(self, order: Order, reason: Reason, execution: Execution) -> None:
        self.order(order, OrderStatus.FILLED, reason).execution = execution

    def repriced(self, order: Order, price: int, reason: Reason) -> None:
        self.order(order, OrderStatus.REPRICED, reason).price = unsigned(price)

    def rejected(self, terms: NewOrder, order_id: int, reason: Reason) -> None:
        report = OrderReport(
            terms.symbol, terms.id, terms.member, OrderStatus.REJECTED, 0, reason.code, reason.rule,
            order_id, terms.side, terms.type, terms.tif, terms.price, terms.price, terms.qty,
            0, Request.ORDER, terms.request_id, terms.session, terms.account, terms.capacity,
        )  # fmt: skip
        self.write(report)

    def refused(self, request: Cancel | Replace, order: Order | int | None, reason: Reason) -> None:
        """`order` is the live order, the `order_id` of one that has ended, or nothing."""
        status = OrderStatus.CANCEL_REJECTED
        if isinstance(order, Order):
            report = self.order(order, status, reason)
        else:
            report = OrderReport(
                request.symbol, request.id, request.member, status, 0, reason.code, reason.rule
            )
            report.order_id = order
            self.write(report)
        answer(report, request)


def answer(report: OrderReport, request: Cancel | Replace | CancelAll) -> None:
    """Mark a report as the answer to a request, and echo that request's own fields."""
    if isinstance(request, CancelAll):
        report.request = Request.CANCEL_ALL
        return
    report.request = Request.CANCEL if isinstance(request, Cancel) else Request.REPLACE
    report.request_id = request.request_id or report.request_id
    report.session = request.session or report.session
    report.account = request.account or report.account
    report.capacity = request.capacity or report.capacity
