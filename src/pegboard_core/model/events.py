# Compiled by mypyc.
"""The kinds of input."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from pegboard_core.model.messages import Cancel, CancelAll, End, Event, NewOrder, Replace
from pegboard_core.model.stage import Arrival

if TYPE_CHECKING:
    from typing_extensions import TypeIs


def is_request(event: Event) -> "TypeIs[NewOrder | Cancel | Replace | CancelAll]":
    """Whether a member sent it. The speed bump holds just these."""
    return isinstance(event, (NewOrder, Cancel, Replace, CancelAll))


def belongs_in_orders(event: Event) -> "TypeIs[NewOrder | Cancel | Replace | CancelAll | End]":
    """On a live day, requests and the call to close go to `orders`, and the rest to `sip`."""
    return is_request(event) or isinstance(event, End)


def by_instant(arrivals: Iterable[Arrival]) -> Iterator[list[Arrival]]:
    """Runs of inputs that have one time. Those carried forward to it are a run of their own."""
    instant: list[Arrival] = []
    for arrival in arrivals:
        if instant and (
            arrival.time != instant[0].time or arrival.is_carried() != instant[0].is_carried()
        ):
            yield instant
            instant = []
        instant.append(arrival)
    if instant:
        yield instant
