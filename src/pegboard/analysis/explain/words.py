"""Sentences for what an order asked for, and for what its reports say."""

from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Execution,
    Liquidity,
    NewOrder,
    OrderReport,
    OrderStatus,
    OrderType,
    Request,
    Side,
    State,
    TradeBreak,
)
from pegboard_core.model.prices import dollars, format_fee
from pegboard_core.model.times import time_of_day

REASONS: Final = {reason.code: reason for reason in reasons.ALL}

STATES: Final = {
    State.HALTED: ("The symbol is halted: nothing trades until it resumes.", reasons.HALTED),
    State.TRADING: ("Trading resumes.", reasons.HALTED),
    State.OPERATOR_HALTED: (
        "The operator halts the symbol: nothing trades until that is lifted.",
        reasons.OPERATOR_HALT,
    ),
    State.OPERATOR_RESUMED: (
        "The operator lifts its halt, and trading resumes.",
        reasons.OPERATOR_HALT,
    ),
}
# For the end of one halt, while the other goes on.
STILL_HALTED: Final = {
    State.TRADING: "The SIP's halt ends, but the operator's goes on.",
    State.OPERATOR_RESUMED: "The operator lifts its halt, but the SIP's goes on.",
}
_VERBS: Final = {
    Side.BUY: "buy",
    Side.SELL: "sell",
    Side.SHORT: "sell short",
    Side.SHORT_EXEMPT: "sell short exempt",
}
_TYPES: Final = {
    OrderType.LIMIT: "limit order",
    OrderType.MARKET: "market order",
    OrderType.D_LIMIT: "D-Limit order",
    OrderType.RETAIL_LIQUIDITY: "retail liquidity order",
}
_FLAGS: Final = {
    "post_only": "Post Only",
    "cancel_if_slid": "cancel if slid",
    "trade_now": "Trade Now",
    "iso": "ISO",
    "retail": "retail",
}
_ROLES: Final = {
    Liquidity.REMOVED: "as the taker",
    Liquidity.RECHECK: "as the taker, in a Book Recheck",
    Liquidity.TRADE_NOW: "as the taker, by Trade Now",
    Liquidity.OPENING: "in the opening",
}


def name_of(order: NewOrder | OrderReport, reader: str) -> str:
    """The member is named unless it is the `reader`."""
    member = order.member
    return f"order {order.id}" if member in ("", reader) else f"order {order.id} ({member})"


def capital(text: str) -> str:
    return text[0].upper() + text[1:]


def described(terms: NewOrder) -> str:
    kind = _TYPES.get(terms.type, terms.type.replace("_", " "))
    if terms.type in (OrderType.LIMIT, OrderType.D_LIMIT):
        showing = "reserve" if terms.max_floor is not None else "displayed"
        kind = f"{'hidden' if terms.hidden else showing} {kind}"
    limit = "no limit" if terms.price is None else f"a limit of {dollars(terms.price)}"
    notes = [str(terms.tif) if terms.until is None else f"until {time_of_day(terms.until)}"]
    notes += [words for flag, words in _FLAGS.items() if getattr(terms, flag)]
    if terms.offset is not None:
        notes.append(f"offset {dollars(terms.offset)}")
    if terms.min_qty:
        notes.append(f"minimum quantity {terms.min_qty:,}, {terms.min_qty_mode}")
    if terms.max_floor is not None:
        notes.append(f"max floor {terms.max_floor:,}")
    if terms.stp is not None:
        notes.append(f"self-trade prevention {terms.stp}")
    if terms.after_signal is not None:
        notes.append(f"{terms.after_signal} after a signal")
    article = "an" if kind[0] in "aeiou" else "a"
    verb = _VERBS.get(terms.side, "trade")
    return f"{article} {kind} to {verb} {terms.qty:,} with {limit} ({'; '.join(notes)})"


def entry(terms: NewOrder, report: OrderReport) -> str:
    arrival = f"Order {terms.id} arrives: {described(terms)}."
    if report.status is OrderStatus.REJECTED:
        return f"{arrival} It is rejected: {_because(report)}."
    queued = report.reason == reasons.QUEUED.code
    return f"{arrival} It is accepted{', and waits for the opening' if queued else ''}."


def fill(report: OrderReport, trade: Execution, other: OrderReport) -> str:
    verb, party = ("buys", "from") if report.side is Side.BUY else ("sells", "to")
    resting = f"as the {'displayed' if trade.displayed else 'hidden'} maker"
    fee = f"{'rebate' if trade.fee < 0 else 'fee'} of ${format_fee(abs(trade.fee))}"
    left = f"It has {report.leaves:,} left" if report.leaves else "It is filled"
    return (
        f"It {verb} {trade.last_qty:,} at {dollars(trade.last_price)} {party}"
        f" {name_of(other, report.member)}, {_ROLES.get(trade.liquidity, resting)}, for a {fee}."
        f" {left}."
    )


def bust(trade: TradeBreak) -> str:
    return (
        f"The operator busts trade {trade.trade_id}, its fill of {trade.qty:,} at"
        f" {dollars(trade.price)}. That trade and its fee no longer count, and the order does not"
        " get the shares back."
    )


def change(report: OrderReport, operator_closed: bool) -> str:
    """A cancel, a replace, the refusal of either, or a signal's new limit."""
    limit = "no limit" if report.limit is None else f"a limit of {dollars(report.limit)}"
    if report.status is OrderStatus.CANCELED:
        unfilled = (report.qty or 0) - (report.filled_qty or 0)
        why = f"the operator closed the day ({report.reason})" if operator_closed else None
        return f"It is canceled with {unfilled:,} unfilled: {why or _because(report)}."
    if report.status is OrderStatus.CANCEL_REJECTED:
        request = "replace" if report.request is Request.REPLACE else "cancel"
        return f"A {request} is refused: {_because(report)}."
    if report.status is OrderStatus.REPRICED:
        return f"It now has {limit}: {_because(report)}."
    if report.reason == reasons.REENTERED.code:
        return f"It is replaced, and enters afresh with {report.leaves:,} left and {limit}."
    return f"It keeps its place with {report.leaves:,} left: {_because(report)}."


def _because(report: OrderReport) -> str:
    return f"{REASONS[report.reason].meaning} ({report.reason})"
