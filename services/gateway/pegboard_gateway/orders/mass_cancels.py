"""OrderMassCancelRequest and its report, which are borrowed from FIX 4.3."""

from collections.abc import Collection
from typing import Final

from pegboard_core.model import reasons
from pegboard_gateway.fix import routing, tags
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders.chains import NO_ORDER_ID
from pegboard_gateway.orders.executions import explain
from pegboard_gateway.orders.requests import Refused, symbol_of

_ONE_SYMBOL, _ALL = "1", "7"
_NOT_SUPPORTED, _UNKNOWN_SYMBOL, _OTHER = "0", "1", "99"
_ECHOED: Final = (tags.CL_ORD_ID, tags.MASS_CANCEL_REQUEST_TYPE, tags.SYMBOL, tags.SYMBOL_SFX)


def symbol_to_cancel(request: Fields, listed: Collection[str]) -> str:
    """Empty for all. To ignore a tag that narrows the request would cancel more than was meant."""
    scope = request[tags.MASS_CANCEL_REQUEST_TYPE]
    if scope not in (_ONE_SYMBOL, _ALL):
        raise Refused("MassCancelRequestType (530) must be 1 or 7", _NOT_SUPPORTED)
    if tags.SIDE in request:
        raise Refused("A mass cancel is of both sides: leave out Side (54)", _NOT_SUPPORTED)
    if (tags.SYMBOL in request) != (scope == _ONE_SYMBOL):
        raise Refused("MassCancelRequestType (530) is 1 with a Symbol (55), and 7 with none")
    if scope == _ALL:
        return ""
    if listed and symbol_of(request) not in listed:
        raise Refused(explain(reasons.UNKNOWN_SYMBOL.code), _UNKNOWN_SYMBOL)
    return symbol_of(request)


def acceptance(request: Fields, own_id: str) -> Fields:
    scope = request[tags.MASS_CANCEL_REQUEST_TYPE]
    return _echo(request) | {tags.ORDER_ID: own_id, tags.MASS_CANCEL_RESPONSE: scope}


def refusal(request: Fields, refused: Refused, stock: bool) -> tuple[str, Fields]:
    """With `stock`, in a message that FIX 4.2 has."""
    if stock:
        return tags.BUSINESS_REJECT, routing.answer_to_order(request) | {
            tags.REF_SEQ_NUM: request[tags.MSG_SEQ_NUM],
            tags.REF_MSG_TYPE: tags.MASS_CANCEL,
            tags.BUSINESS_REJECT_REF_ID: request[tags.CL_ORD_ID],
            tags.BUSINESS_REJECT_REASON: "2" if refused.code == _UNKNOWN_SYMBOL else "0",
            tags.TEXT: str(refused),
        }
    return tags.MASS_CANCEL_REPORT, _echo(request) | {
        tags.ORDER_ID: NO_ORDER_ID,
        tags.MASS_CANCEL_RESPONSE: "0",
        tags.MASS_CANCEL_REJECT_REASON: refused.code or _OTHER,
        tags.TEXT: str(refused),
    }


def _echo(request: Fields) -> Fields:
    echoed = {tag: request[tag] for tag in _ECHOED if tag in request}
    return routing.answer_to_order(request) | echoed
