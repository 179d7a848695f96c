# Compiled by mypyc.
"""The kinds of input."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from pegboard_core.model.messages import (
    Bust,
    Cancel,
    CancelAll,
    Clock,
    End,
    Event,
    Halt,
    NewOrder,
    OrderEvent,
    Reinstate,
    Replace,
    Resume,
    Settings,
    Suspend,
)
from pegboard_core.model.stage import Arrival

if TYPE_CHECKING:
    from typing_extensions import TypeIs


def is_request(event: Event) -> "TypeIs[NewOrder | Cancel | Replace | CancelAll]":
    """Whether a member sent it."""
    return isinstance(event, (NewOrder, Cancel, Replace, CancelAll))


def is_command(event: Event) -> "TypeIs[Halt | Resume | Suspend | Reinstate | Bust]":
    """Whether it is the operator's."""
    return isinstance(event, (Halt, Resume, Suspend, Reinstate, Bust))


def is_delayed(event: Event) -> bool:
    """Whether the speed bump holds it. It holds a command too, so that `orders` keeps its order."""
    return is_request(event) or is_command(event)


def belongs_in_orders(event: Event) -> "TypeIs[OrderEvent]":
    """On a live day, market data goes to `sip`, and all else to `orders`."""
    return is_delayed(event) or isinstance(event, End)


def symbol_of(event: Event) -> str:
    """Empty if it names none."""
    if isinstance(event, (Settings, Clock, End, Suspend, Reinstate, Bust)):
        return ""
    return event.symbol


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
