"""Works out from `reports` which messages each FIX session is owed, and what they must say."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

from pegboard.audit.fix.fields import (
    CANCEL,
    CANCEL_REJECT,
    EXECUTION_REPORT,
    NEW_ORDER,
    SIDES,
    Expected,
    Fields,
    Tag,
    value_of,
)
from pegboard_core.model import reasons
from pegboard_core.model.history import ByShard
from pegboard_core.model.messages import (
    Liquidity,
    OrderReport,
    OrderStatus,
    Report,
    Request,
    Seal,
    TradeBreak,
)
from pegboard_core.model.record import Message

# What a message says if it turns down an order that the matcher never had.
REFUSAL: Expected = {
    Tag.OrderID: "NONE", Tag.ExecType: "8", Tag.OrdStatus: "8",
    Tag.CumQty: 0, Tag.LeavesQty: 0, Tag.LastShares: 0,
}  # fmt: skip
_ANSWERED = (Request.ORDER, Request.CANCEL, Request.REPLACE)
_TOLD_MOVES = (reasons.UNSTABLE.code, reasons.RESTORED.code)
_STATES = {
    OrderStatus.ACCEPTED: "0", OrderStatus.CANCELED: "4",
    OrderStatus.REPLACED: "5", OrderStatus.REJECTED: "8",
}  # fmt: skip
_LIQUIDITY = {
    Liquidity.ADDED: "1", Liquidity.REMOVED: "2", Liquidity.TRADE_NOW: "2",
    Liquidity.OPENING: "4", Liquidity.RECHECK: "9",
}  # fmt: skip


@dataclass(frozen=True)
class Owed:
    session: str
    msg_type: str
    expected: Expected


@dataclass
class _Order:
    session: str
    cl_ord_id: str
    price: str | int | None = None
    # Price times shares, over its fills.
    value: int = 0


class FixReports:
    """The reports that may concern a session. Only those wait while another shard is read."""

    def __init__(self, reports: Iterable[Message], sessions: Container[str]) -> None:
        # By shard: the last index that has been read.
        self.reached: dict[int, int] = {}
        # By trade id.
        self.breaks: dict[int, Report] = {}
        self.by_shard = ByShard(self._chosen(reports, sessions))

    def _chosen(self, reports: Iterable[Message], sessions: Container[str]) -> Iterator[Report]:
        live: set[int | None] = set()
        for record in reports:
            assert isinstance(record, Report)
            self.reached[record.shard] = record.index
            body = record.body
            if isinstance(body, OrderReport):
                if body.session in sessions or body.order_id in live:
                    if body.status is not OrderStatus.CANCEL_REJECTED:
                        (live.add if body.leaves else live.discard)(body.order_id)
                    yield record
            elif isinstance(body, TradeBreak):
                self.breaks[body.trade_id] = record
            elif isinstance(body, Seal) and body.final:
                yield record


class Debts:
    """It keeps only the requests that have no answer yet, and the orders that are open."""

    def __init__(self) -> None:
        # By session and ClOrdID: the MsgType and the fields.
        self._pending: dict[tuple[str, str], tuple[str, Fields]] = {}
        self._orders: dict[int | None, _Order] = {}

    def requested(self, session: str, msg_type: str, fields: Fields) -> None:
        self._pending[session, fields.get(Tag.ClOrdID, "")] = msg_type, fields

    def is_unanswered(self, session: str, cl_ord_id: str) -> bool:
        return (session, cl_ord_id) in self._pending

    def too_late(self, session: str, cl_ord_id: str) -> Owed | None:
        """The answer to a request that is still pending when the day ends."""
        request = self._pending.pop((session, cl_ord_id), None)
        if request is None:
            return None
        if request[0] == NEW_ORDER:
            return Owed(session, EXECUTION_REPORT, REFUSAL)
        return _cancel_reject(session, *request)

    def owed_for(self, record: Report) -> Owed | None:
        """Each shard's reports must come in order, and once."""
        report = record.body
        if not isinstance(report, OrderReport):
            return None
        request = None
        if report.request in _ANSWERED and self._is_told(report):
            request = self._pending.pop((report.session, report.request_id), None)
        if report.status is OrderStatus.CANCEL_REJECTED:
            return None if request is None else _cancel_reject(report.session, *request)
        order = self._orders.get(report.order_id)
        if order is None and request is not None:
            order = self._orders[report.order_id] = _Order(report.session, report.id)
        if order is None or not self._is_told(report):
            return None
        previous = order.cl_ord_id
        if request is not None:
            order.cl_ord_id = report.request_id
            if request[0] != CANCEL and Tag.Price in request[1]:
                order.price = value_of(request[1], Tag.Price)
        if report.execution is not None:
            order.value += report.execution.last_price * report.execution.last_qty
        if not report.leaves:
            del self._orders[report.order_id]
        expected = {
            **_state(report, previous),
            **_shares(report, order.value),
            Tag.ExecID: f"{record.shard}-{record.index}",
            Tag.ExecTransType: "0",
            Tag.OrderID: report.order_id,
            Tag.ClOrdID: order.cl_ord_id,
            Tag.Symbol: report.symbol,
            Tag.Side: report.side and SIDES.get(report.side),
            Tag.Price: order.price,
        }
        return Owed(order.session, EXECUTION_REPORT, expected)

    @staticmethod
    def _is_told(report: OrderReport) -> bool:
        return report.status is not OrderStatus.REPRICED or report.reason in _TOLD_MOVES


def _cancel_reject(session: str, msg_type: str, request: Fields) -> Owed:
    expected = {tag: request.get(tag) for tag in (Tag.ClOrdID, Tag.OrigClOrdID)}
    expected[Tag.CxlRejResponseTo] = "1" if msg_type == CANCEL else "2"
    return Owed(session, CANCEL_REJECT, expected)


def _state(report: OrderReport, previous_id: str) -> Expected:
    status = report.status
    if status is OrderStatus.FILLED:
        return dict.fromkeys((Tag.ExecType, Tag.OrdStatus), "1" if report.leaves else "2")
    decremented = status is OrderStatus.REPLACED and report.reason == reasons.SELF_TRADE.code
    if decremented or status is OrderStatus.REPRICED:
        return {Tag.ExecType: "D", Tag.OrdStatus: "1" if report.filled_qty else "0"}
    state = dict.fromkeys((Tag.ExecType, Tag.OrdStatus), _STATES.get(status))
    amended = status in (OrderStatus.CANCELED, OrderStatus.REPLACED)
    return state | {Tag.OrigClOrdID: previous_id if amended else None}


def _shares(report: OrderReport, value: int) -> Expected:
    fill, filled = report.execution, report.filled_qty or 0
    return {
        Tag.LastPx: fill.last_price if fill else 0,
        Tag.LastShares: fill.last_qty if fill else 0,
        Tag.LastLiquidityInd: _LIQUIDITY.get(fill.liquidity) if fill else None,
        Tag.TrdMatchID: fill.trade_id if fill else None,
        Tag.OrderQty: report.qty,
        Tag.CumQty: filled,
        Tag.LeavesQty: report.leaves,
        Tag.AvgPx: (2 * value + filled) // (2 * filled) if filled else 0,
    }
