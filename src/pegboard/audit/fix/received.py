"""Holds the requests that FIX sessions sent against `orders`."""

from collections.abc import Iterable

from pegboard.audit.fix.fields import (
    CANCEL,
    MASS_CANCEL,
    NEW_ORDER,
    REPLACE,
    SIDES,
    Expected,
    Fields,
    FixFault,
    Tag,
    compare,
)
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    FixReceived,
    NewOrder,
    OrderMessage,
    Replace,
    Tif,
)
from pegboard_core.model.record import Message

_Request = NewOrder | Cancel | Replace | CancelAll

_TYPES = {NewOrder: NEW_ORDER, Cancel: CANCEL, Replace: REPLACE, CancelAll: MASS_CANCEL}
_TIFS = {Tif.DAY: "0", Tif.IOC: "3", Tif.FOK: "4", Tif.GTX: "5", Tif.GTT: "6", Tif.SYS: "M"}


class Received:
    """The gateway commits each request to both topics at once, so they have one order.

    Another sender may name a session too, so a request that only `orders` has is no fault.
    """

    def __init__(self, orders: Iterable[Message]) -> None:
        self._requests = (
            (number, message.event)
            for number, message in enumerate(orders)
            if isinstance(message, OrderMessage)
            and isinstance(message.event, (NewOrder, Cancel, Replace, CancelAll))
            and message.event.session
        )

    def find(self, session: str, step: FixReceived, fields: Fields) -> bool:
        """False if the rest of `orders` has no request of its name."""
        unlike = None
        for number, request in self._requests:
            if request.session == session and _may_be(step, fields, request):
                try:
                    _compare(step, fields, request, f"record {number} of orders")
                except FixFault as fault:
                    unlike = unlike or fault
                else:
                    return True
        if unlike is not None:
            raise unlike
        return False


def _may_be(step: FixReceived, fields: Fields, request: _Request) -> bool:
    """A mass cancel's ClOrdID is not in `orders`."""
    if isinstance(request, CancelAll):
        return step.msg_type == MASS_CANCEL
    return request.request_id == fields.get(Tag.ClOrdID)


def _compare(step: FixReceived, fields: Fields, request: _Request, source: str) -> None:
    msg_type = _TYPES[type(request)]
    if (step.msg_type, step.member) != (msg_type, request.member):
        raise FixFault(
            f"differs: it is a {step.msg_type} for {step.member},"
            f" and {source} gives a {msg_type} for {request.member}"
        )
    compare(fields, _terms(request), source)


def _terms(request: _Request) -> Expected:
    if isinstance(request, CancelAll):
        return {Tag.Symbol: request.symbol or None}
    terms: dict[Tag, str | int | None] = {Tag.Symbol: request.symbol}
    if not isinstance(request, Cancel):
        terms |= {Tag.OrderQty: request.qty, Tag.Price: request.price}
        terms |= {Tag.MinQty: request.min_qty, Tag.PegDifference: request.offset}
    if isinstance(request, NewOrder):
        terms |= {Tag.ClOrdID: request.id, Tag.Account: request.account or None}
        terms |= {Tag.Side: SIDES.get(request.side), Tag.TimeInForce: _TIFS.get(request.tif)}
    return terms
