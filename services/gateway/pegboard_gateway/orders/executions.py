"""From the exchange's reports to ExecutionReports, OrderCancelRejects and busts."""

from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Execution,
    Liquidity,
    OrderReport,
    OrderStatus,
    OrderType,
    Report,
    Side,
)
from pegboard_core.model.prices import format_price
from pegboard_gateway.fix import routing, tags
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders.chains import NO_ORDER_ID, REJECTED, Chain
from pegboard_gateway.orders.requests import is_retail, replaced_terms

_ECHOED: Final = (
    tags.ACCOUNT, tags.EXEC_INST, tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE, tags.ORDER_CAPACITY,
    tags.SIDE, tags.SYMBOL, tags.TIME_IN_FORCE, tags.SYMBOL_SFX, tags.MIN_QTY, tags.MAX_FLOOR,
    tags.EXPIRE_TIME, tags.PEG_DIFFERENCE, tags.RETAIL_INSTRUCTION,
)  # fmt: skip
_OF_THE_FILL: Final = (
    tags.CL_ORD_ID, tags.LAST_PX, tags.LAST_SHARES, tags.ORDER_ID, tags.SIDE, tags.SYMBOL,
    tags.SYMBOL_SFX,
)  # fmt: skip
_NO_FILL: Final = {tags.LAST_PX: "0", tags.LAST_SHARES: "0"}
_RESTATED: Final = "D"
_PENDING_NEW: Final = "A"
_UNKNOWN_ORDER: Final = "5"
# ExecTransType.
BUST: Final = "1"
# FIX 4.2 gives every answer to an OrderStatusRequest this ExecID.
_STATUS: Final = {tags.EXEC_TRANS_TYPE: "3", tags.EXEC_ID: "0"}
_EXEC_TYPES: Final = {
    OrderStatus.ACCEPTED: "0",
    OrderStatus.CANCELED: "4",
    OrderStatus.REPLACED: "5",
    OrderStatus.REJECTED: REJECTED,
}
_LIQUIDITY: Final = {
    Liquidity.ADDED: "1",
    Liquidity.REMOVED: "2",
    Liquidity.TRADE_NOW: "2",
    Liquidity.OPENING: "4",
    Liquidity.RECHECK: "9",
}
_ORDER_REJECT_CODES: Final = {
    reasons.UNKNOWN_SYMBOL.code: "1",
    reasons.MARKET_CLOSED.code: "2",
    reasons.TOO_VALUABLE.code: "3",
    reasons.RISK_ORDER_QTY.code: "3",
    reasons.RISK_ORDER_VALUE.code: "3",
    reasons.RISK_OPEN_VALUE.code: "3",
    reasons.TOO_MANY_ORDERS.code: "3",
}
_CANCEL_REJECT_CODES: Final = {reasons.TOO_LATE.code: "0", reasons.UNKNOWN_ORDER.code: "1"}
_MEANINGS: Final = {reason.code: reason.meaning for reason in reasons.ALL}


def is_told(report: OrderReport) -> bool:
    """Of the changes of price, IEX reports only those that its signal makes to a D-Limit."""
    if report.status is OrderStatus.REPRICED:
        return report.reason in (reasons.UNSTABLE.code, reasons.RESTORED.code)
    return report.status is not OrderStatus.UNKNOWN


def exec_id(record: Report) -> str:
    return f"{record.shard}-{record.index}"


def explain(code: str) -> str:
    return f"{code}: {_MEANINGS[code]}" if code in _MEANINGS else code


def execution_report(
    chain: Chain, report: OrderReport, other: OrderReport | None, answers: bool
) -> Fields:
    """All but ExecID and TransactTime. `other` is the other side of a fill."""
    terms = chain.terms
    if answers:
        msg_type, request = chain.pending[report.request_id]
        if msg_type == tags.REPLACE:
            terms = replaced_terms(terms, request)
        terms = terms | routing.sub_ids(request)
    fill, filled = report.execution, report.filled_qty or 0
    value = chain.value + (fill.last_price * fill.last_qty if fill else 0)
    fields = _echo(terms) | {
        tags.CL_ORD_ID: report.request_id if answers else chain.latest,
        tags.ORDER_ID: str(report.order_id),
        tags.ORDER_QTY: str(report.qty),
        tags.CUM_QTY: str(filled),
        tags.LEAVES_QTY: str(report.leaves),
        tags.AVG_PX: _average_price(value, filled),
    }
    fields |= _NO_FILL if fill is None else _fill(report, fill, other)
    fields |= _status(report, chain.latest)
    if report.type is OrderType.D_LIMIT and report.limit is not None and report.leaves:
        fields[tags.LIMIT_IN_FORCE] = format_price(report.limit)
    if report.reason and report.reason not in (reasons.REQUESTED.code, reasons.REENTERED.code):
        fields[tags.TEXT] = explain(report.reason)
    return fields


def trade_bust(fill: Fields) -> Fields:
    """From the ExecutionReport of the fill: what IEX's bust and the standard's have in common."""
    fields = {tag: fill[tag] for tag in (*routing.OF_ORDERS.values(), *_OF_THE_FILL) if tag in fill}
    return fields | {tags.EXEC_TRANS_TYPE: BUST, tags.EXEC_REF_ID: fill[tags.EXEC_ID]}


def order_status(chain: Chain | None, request: Fields) -> Fields:
    """The answer to an OrderStatusRequest, but for its TransactTime."""
    if chain is None:
        unknown = order_reject(request, explain(reasons.UNKNOWN_ORDER.code))
        return unknown | _STATUS | {tags.ORD_REJ_REASON: _UNKNOWN_ORDER}
    fields = _echo(chain.terms | routing.sub_ids(request)) | standing(chain) | _NO_FILL
    return fields | _STATUS | {tags.CL_ORD_ID: request[tags.CL_ORD_ID]}


def standing(chain: Chain) -> Fields:
    """An order's state, as its owner was last told."""
    status = chain.status
    if chain.id in chain.pending:
        status = _PENDING_NEW
    elif status == _EXEC_TYPES[OrderStatus.REPLACED]:
        status = "1" if chain.filled else "0"
    return dict.fromkeys((tags.EXEC_TYPE, tags.ORD_STATUS), status) | {
        tags.ORDER_ID: chain.order_id,
        tags.ORDER_QTY: chain.qty,
        tags.CUM_QTY: str(chain.filled),
        tags.LEAVES_QTY: chain.leaves,
        tags.AVG_PX: _average_price(chain.value, chain.filled),
    }


def order_reject(terms: Fields, text: str, reason: str = "") -> Fields:
    """For an order that never reached the matcher."""
    fields = _echo(terms) | {tags.CL_ORD_ID: terms[tags.CL_ORD_ID], tags.ORDER_ID: NO_ORDER_ID}
    fields |= dict.fromkeys((tags.EXEC_TYPE, tags.ORD_STATUS), REJECTED)
    fields |= dict.fromkeys((tags.CUM_QTY, tags.LEAVES_QTY, tags.AVG_PX, *_NO_FILL), "0")
    return fields | {tags.ORD_REJ_REASON: _ORDER_REJECT_CODES.get(reason, "0"), tags.TEXT: text}


def cancel_reject(
    chain: Chain | None, msg_type: str, request: Fields, text: str, code: str
) -> Fields:
    terms = request if chain is None else chain.terms | routing.sub_ids(request)
    either = terms | request
    echoed = {tag: either[tag] for tag in (tags.ACCOUNT, tags.SYMBOL_SFX) if tag in either}
    return (
        routing.answer_to_order(terms)
        | echoed
        | {
            tags.CL_ORD_ID: request[tags.CL_ORD_ID],
            tags.ORIG_CL_ORD_ID: request[tags.ORIG_CL_ORD_ID],
            tags.ORDER_ID: NO_ORDER_ID if chain is None else chain.order_id,
            tags.ORD_STATUS: REJECTED if chain is None else chain.status,
            tags.CXL_REJ_RESPONSE_TO: "1" if msg_type == tags.CANCEL else "2",
            tags.CXL_REJ_REASON: code,
            tags.TEXT: text,
        }
    )


def refusal(chain: Chain, cl_ord_id: str, reason: str) -> tuple[str, Fields]:
    """The answer to a pending request that the exchange has turned down, or will never see."""
    msg_type, request = chain.pending[cl_ord_id]
    if msg_type == tags.NEW_ORDER:
        return tags.EXECUTION_REPORT, order_reject(request, explain(reason), reason)
    code = _CANCEL_REJECT_CODES.get(reason, "2")
    return tags.CANCEL_REJECT, cancel_reject(chain, msg_type, request, explain(reason), code)


def _echo(terms: Fields) -> Fields:
    echoed = {tag: terms[tag] for tag in _ECHOED if tag in terms}
    if echoed.get(tags.RETAIL_INSTRUCTION) == "R" and not is_retail(terms):
        del echoed[tags.RETAIL_INSTRUCTION]
    return routing.answer_to_order(terms) | {tags.EXEC_TRANS_TYPE: "0"} | echoed


def _average_price(value: int, shares: int) -> str:
    return format_price((2 * value + shares) // (2 * shares)) if shares else "0"


def _status(report: OrderReport, previous_id: str) -> Fields:
    status = report.status
    if status is OrderStatus.FILLED:
        return dict.fromkeys((tags.EXEC_TYPE, tags.ORD_STATUS), "1" if report.leaves else "2")
    decremented = status is OrderStatus.REPLACED and report.reason == reasons.SELF_TRADE.code
    if decremented or status is OrderStatus.REPRICED:
        return {
            tags.EXEC_TYPE: _RESTATED,
            tags.ORD_STATUS: "1" if report.filled_qty else "0",
            tags.EXEC_RESTATEMENT_REASON: "4" if decremented else "3",
        }
    fields = dict.fromkeys((tags.EXEC_TYPE, tags.ORD_STATUS), _EXEC_TYPES[status])
    if status is OrderStatus.REJECTED:
        fields[tags.ORD_REJ_REASON] = _ORDER_REJECT_CODES.get(report.reason, "0")
    elif status is not OrderStatus.ACCEPTED:
        fields[tags.ORIG_CL_ORD_ID] = previous_id
    return fields


def _fill(report: OrderReport, fill: Execution, other: OrderReport | None) -> Fields:
    assert other is not None
    return {
        tags.LAST_PX: format_price(fill.last_price),
        tags.LAST_SHARES: str(fill.last_qty),
        tags.LAST_MKT: tags.EXCHANGE,
        tags.NO_CONTRA_BROKERS: "1",
        tags.CONTRA_BROKER: tags.EXCHANGE,
        tags.LAST_LIQUIDITY_IND: _LIQUIDITY[fill.liquidity],
        tags.TRD_MATCH_ID: str(fill.trade_id),
        tags.TRADE_LIQUIDITY_INDICATOR: fee_code(report, fill, other),
    }


def fee_code(report: OrderReport, fill: Execution, other: OrderReport) -> str:
    opening = fill.liquidity is Liquidity.OPENING
    takes = not opening and fill.liquidity is not Liquidity.ADDED
    resting = other.execution if takes and other.execution else fill
    base = "X" if opening else ("T" if takes else "M") + ("L" if resting.displayed else "I")
    modifiers = {
        "S": report.member == other.member,
        "Q": takes and (fill.unstable_ask if report.side is Side.BUY else fill.unstable_bid),
        "D": opening and fill.displayed,
        "R": fill.retail,
        "A": report.type is OrderType.RETAIL_LIQUIDITY,
    }
    return base + "".join([letter for letter, applies in modifiers.items() if applies])
