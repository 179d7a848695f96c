"""The header tags that say which desk or firm a message is from and for. An answer swaps them."""

from typing import Final

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.tags import Fields

# Each tag of a request, and the tag that has its value in the answer.
_SUB_IDS: Final = {tags.SENDER_SUB_ID: tags.TARGET_SUB_ID, tags.TARGET_SUB_ID: tags.SENDER_SUB_ID}
_ON_BEHALF_OF: Final = {
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
    tags.ON_BEHALF_OF_LOCATION_ID: tags.DELIVER_TO_LOCATION_ID,
}
OF_ORDERS: Final = _SUB_IDS | _ON_BEHALF_OF
_BOTH_WAYS: Final = OF_ORDERS | {back: out for out, back in _ON_BEHALF_OF.items()}


def sub_ids(fields: Fields) -> Fields:
    return {tag: fields[tag] for tag in _SUB_IDS if tag in fields}


def answer_to_order(fields: Fields) -> Fields:
    """They belong to the header, so they must stand first in the answer."""
    return {back: fields[out] for out, back in OF_ORDERS.items() if out in fields}


def reversed_route(fields: Fields) -> Fields:
    """For a reject, which goes back wherever the message came from."""
    return {back: fields[out] for out, back in _BOTH_WAYS.items() if out in fields}
