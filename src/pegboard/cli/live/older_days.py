"""Keeps from a day of an older format what it cannot hold."""

from collections.abc import Iterable

from pegboard.formats.flatten import Layout
from pegboard_core.model.events import belongs_in_orders
from pegboard_core.model.messages import OrderMessage, Settings, SipMessage
from pegboard_core.model.stage import Arrival
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.store.base import Day
from pegboard_core.wire.formats import CURRENT


def require_room_for(arrivals: Iterable[Arrival], day: Day) -> None:
    """The day's writer would refuse such a row too, but only after sending those before it."""
    day_format = day.format()
    if day_format is CURRENT:
        return
    for arrival in arrivals:
        event = arrival.event
        assert not isinstance(event, Settings)
        try:
            day_format.encode(
                OrderMessage(0, event) if belongs_in_orders(event) else SipMessage(0, event)
            )
        except NotInFormatError as error:
            raise NotInFormatError(
                f"{arrival.source}, row {arrival.position}: {day.address} was started by an earlier"
                f" release, and cannot take this {Layout('sequenced').kind_of(event)} row: {error}."
                " Nothing was sent"
            ) from None
