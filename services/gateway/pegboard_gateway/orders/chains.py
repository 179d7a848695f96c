"""What FIX knows of an order and the exchange does not: its chain of ClOrdIDs, and its tags."""

from typing import Final

from pegboard_core.model.prices import parse_price
from pegboard_gateway.fix import routing, tags
from pegboard_gateway.fix.dictionary import LAYOUTS
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders.requests import replaced_terms, symbol_of

NO_ORDER_ID: Final = "NONE"
REJECTED: Final = "8"
ENDED: Final = ("2", "4")
# What describes the message that brought an order, and not the order.
_NOT_TERMS: Final = {*LAYOUTS[tags.HEARTBEAT], tags.TRANSACT_TIME} - routing.OF_ORDERS.keys()

# The member, the symbol and the id, as reports name an order.
Key = tuple[str, str, str]


class Chain:
    """An order and the requests that follow it. It changes only with what `sessions` holds."""

    __slots__ = (
        "filled",
        "id",
        "key",
        "latest",
        "leaves",
        "member",
        "order_id",
        "pending",
        "qty",
        "session",
        "status",
        "terms",
        "value",
    )

    def __init__(self, session: str, member: str, terms: Fields) -> None:
        self.session = session
        self.member = member
        self.terms = {tag: value for tag, value in terms.items() if tag not in _NOT_TERMS}
        # The first ClOrdID, by which the exchange knows the order, and the last that it accepted.
        self.id = self.latest = terms[tags.CL_ORD_ID]
        self.key: Key = member, symbol_of(terms), self.id
        self.order_id = NO_ORDER_ID
        self.status = "0"
        # OrderQty, CumQty and LeavesQty, as its owner was last told.
        self.qty = self.leaves = terms[tags.ORDER_QTY]
        self.filled = 0
        # Price times shares, over its fills.
        self.value = 0
        # The requests with no answer yet, by ClOrdID: each one's MsgType and fields.
        self.pending: dict[str, tuple[str, Fields]] = {}

    def is_finished(self) -> bool:
        """No report can come for it, unless its owner sends another request."""
        return not self.pending and (self.status in ENDED or self.status == REJECTED)

    def told(self, msg_type: str, fields: Fields) -> None:
        """Take in the ExecutionReport or OrderCancelReject that its owner is sent."""
        cl_ord_id = fields[tags.CL_ORD_ID]
        request = self.pending.pop(cl_ord_id, None)
        if msg_type == tags.CANCEL_REJECT:
            return
        if request is not None and request[0] == tags.REPLACE:
            self.terms = replaced_terms(self.terms, request[1])
        self.latest = cl_ord_id
        self.order_id = fields[tags.ORDER_ID]
        self.status = fields[tags.ORD_STATUS]
        self.qty, self.leaves = fields[tags.ORDER_QTY], fields[tags.LEAVES_QTY]
        self.filled = int(fields[tags.CUM_QTY])
        if tags.LAST_MKT in fields:
            self.value += parse_price(fields[tags.LAST_PX]) * int(fields[tags.LAST_SHARES])
