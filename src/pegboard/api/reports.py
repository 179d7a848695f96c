"""The engine's reports, as a user's program gets them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from pegboard.api.frozen import quick_maker
from pegboard_core.model import messages, reasons
from pegboard_core.model.prices import format_fee, format_price
from pegboard_matcher.engine.book.book import Book


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """Something that happened to an order. The fields are those of the `reports` topic.

    Two statuses are the API's own. `busted` goes to each side of a trade that the operator breaks,
    and `refused` answers a command of the operator that changed nothing.
    """

    time: int
    symbol: str
    id: str
    member: str
    status: str
    reason: str
    rule: str
    leaves: int
    order_id: int | None
    side: str | None
    type: str | None
    price: Decimal | None
    qty: int | None
    filled_qty: int | None
    # Only in a fill. A bust has the first three.
    trade_id: int | None
    last_price: Decimal | None
    last_qty: int | None
    fee: Decimal | None
    liquidity: str | None


_make_report = quick_maker(Report)


def public_reports(record: messages.Report, book_of: Callable[[str], Book]) -> list[Report]:
    """None for most of the matcher's reports, and for a bust one for each side."""
    body = record.body
    if isinstance(body, messages.OrderReport):
        return [order_report(record.time, body)]
    if isinstance(body, messages.TradeBreak):
        return bust_reports(record.time, body, book_of(body.symbol))
    if isinstance(body, messages.Refusal) and body.reason != reasons.BAD_VALUE.code:
        return [command_report(record.time, body.symbol, "refused", body.reason)]
    return []


def order_report(time: int, body: messages.OrderReport) -> Report:
    fill = body.execution
    return _make_report(
        time=time,
        symbol=body.symbol,
        id=body.id,
        member=body.member,
        status=str(body.status),
        reason=body.reason,
        rule=body.rule,
        leaves=body.leaves,
        order_id=body.order_id,
        side=None if body.side is None else str(body.side),
        type=None if body.type is None else str(body.type),
        price=decimal_price(body.price),
        qty=body.qty,
        filled_qty=body.filled_qty,
        trade_id=None if fill is None else fill.trade_id,
        last_price=None if fill is None else decimal_price(fill.last_price),
        last_qty=None if fill is None else fill.last_qty,
        fee=None if fill is None else Decimal(format_fee(fill.fee)),
        liquidity=None if fill is None else str(fill.liquidity),
    )


def command_report(time: int, symbol: str, status: str, reason: str) -> Report:
    """With the fields of an order left empty."""
    empty = messages.OrderReport(symbol, "", "", messages.OrderStatus.UNKNOWN, 0, reason, "venue")
    return replace(order_report(time, empty), status=status)


def bust_reports(time: int, trade: messages.TradeBreak, book: Book) -> list[Report]:
    orders: dict[int, tuple[str, str, int]] = {}
    for member, blotter in book.blotters.items():
        orders |= {order_id: (member, id, 0) for id, order_id in blotter.ended().items()}
        orders |= {one.order_id: (member, one.terms.id, one.leaves) for one in blotter.live}
    bust = replace(
        command_report(time, trade.symbol, "busted", reasons.OPERATOR.code),
        trade_id=trade.trade_id,
        last_price=decimal_price(trade.price),
        last_qty=trade.qty,
    )
    reports = []
    for side, order_id in (("buy", trade.buy_order_id), ("sell", trade.sell_order_id)):
        member, id, leaves = orders[order_id]
        reports.append(
            replace(bust, member=member, id=id, leaves=leaves, order_id=order_id, side=side)
        )
    return reports


@lru_cache(maxsize=1 << 12)
def decimal_price(price: int | None) -> Decimal | None:
    return None if price is None else Decimal(format_price(price))
