"""The order that fills one resting order and no other. It is tried on a copy of the book first."""

from typing import Final

from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import NewOrder, OrderReport, OrderStatus, Report, Side, Tif
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.exchange import Exchange

MEMBER: Final = "CONTRA"


def contra_order(engine: Exchange, target: OrderReport, qty: int, id: str, now: int) -> NewOrder:
    """`target` is the order's last report. It raises `InputError` if no order can do it."""
    book, buys = engine.books[target.symbol], _buys(target)
    side = book.bids if buys else book.asks
    parts = [one for one in resting(book, side) if one.order.order_id == target.order_id]
    prices = [side.view.sign * one.price for one in parts if one.price is not None]
    if not prices:
        raise InputError("it has no price: it waits for the opening, or is a peg with no quote")
    limit = abs(side.view.on_mpv(min(prices)))
    order = NewOrder(target.symbol, id, Side.SELL if buys else Side.BUY, qty, limit, MEMBER)
    order.tif = Tif.IOC
    # Only a sweep may trade through a better away quote.
    order.iso = bool(why_missed(_tried(engine, order, now), target, qty))
    if fault := why_missed(_tried(engine, order, now), target, qty):
        raise InputError(fault)
    return order


def why_missed(reports: list[Report], target: OrderReport, qty: int) -> str:
    """Empty if the contra order, whose reports these are, traded that much with the target."""
    filled = 0
    for report in reports:
        body = report.body
        if not isinstance(body, OrderReport):
            continue
        if body.status is OrderStatus.REJECTED:
            return f"an order against it is rejected: {body.reason}"
        if body.execution is not None and body.order_id == target.order_id:
            filled += body.execution.last_qty
        elif body.execution is not None and _buys(body) == _buys(target) and filled < qty:
            return f"order {body.id!r} of {body.member} is ahead of it"
    if filled < qty:
        return f"an order at its price trades {filled} of the {qty} shares with it"
    return ""


def _buys(report: OrderReport) -> bool:
    return report.side is Side.BUY


def _tried(engine: Exchange, order: NewOrder, now: int) -> list[Report]:
    copy = snapshot.restore(snapshot.dump(engine), engine.context.settings)
    writer = engine.context.writer
    return copy.apply(writer.seq + 1, max(now, writer.time), order.copy())
