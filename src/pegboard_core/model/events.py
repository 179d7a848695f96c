# Compiled by mypyc.
"""The kinds of input."""

from typing import TYPE_CHECKING

from pegboard_core.model.messages import Cancel, CancelAll, End, Event, NewOrder, Replace

if TYPE_CHECKING:
    from typing_extensions import TypeIs


def is_request(event: Event) -> "TypeIs[NewOrder | Cancel | Replace | CancelAll]":
    """Whether a member sent it. The speed bump holds just these."""
    return isinstance(event, (NewOrder, Cancel, Replace, CancelAll))


def belongs_in_orders(event: Event) -> "TypeIs[NewOrder | Cancel | Replace | CancelAll | End]":
    """On a live day, requests and the call to close go to `orders`, and the rest to `sip`."""
    return is_request(event) or isinstance(event, End)
