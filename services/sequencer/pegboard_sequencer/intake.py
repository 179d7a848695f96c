# Compiled by mypyc.
"""Merges `orders` and `sip` into the sequencer's stage."""

import time
from collections import deque
from typing import final

from pegboard_core.model.messages import DeadLetter, End, OrderMessage, SipMessage
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Arrival
from pegboard_core.store.kafka.framing import payload_of
from pegboard_core.wire.formats import format_of
from pegboard_sequencer.stage import Sequencer


@final
class Intake:
    """Each topic keeps its order. Between the two, what reached the day first goes first.

    Until it is sequenced, an arrival's `time` is its stamp on the day's clock, or 0 for none.
    """

    def __init__(self, stage: Sequencer, set_aside: dict[str, int]) -> None:
        self._stage = stage
        self._set_aside = set_aside
        self._orders: deque[Arrival] = deque()
        self._sip: deque[Arrival] = deque()
        self._dead: list[Message] = []
        # The operator's request to end the day. An order behind it gets a dead letter.
        self.end: Arrival | None = None
        # The topics that have had a record with no stamp.
        self.unstamped: set[str] = set()

    def now(self) -> int:
        return time.time_ns() + self._stage.settings.clock_offset

    def add(self, entries: list[tuple[str, int, Message]], stamps: list[int]) -> None:
        clock_offset = self._stage.settings.clock_offset
        for number, (topic, offset, message) in enumerate(entries):
            if isinstance(message, DeadLetter):
                self._add_letter(message)
                continue
            stamp = stamps[number]
            if stamp:
                stamp += clock_offset
            else:
                self.unstamped.add(topic)
            if isinstance(message, SipMessage):
                self._sip.append(Arrival(message.event, stamp, message.time, topic, offset))
            elif isinstance(message, OrderMessage):
                arrival = Arrival(message.event, stamp, message.time, topic, offset)
                if isinstance(message.event, End):
                    self.end = self.end or arrival
                elif self.end is None:
                    self._orders.append(arrival)
                else:
                    payload = payload_of(format_of(self._stage.settings.format_version), message)
                    reason = "it came after the request to close the day"
                    self._add_letter(DeadLetter(0, topic, offset, reason, payload))

    def _add_letter(self, letter: DeadLetter) -> None:
        if letter.offset >= self._set_aside.get(letter.source, 0):
            letter.time = self.now()
            self._dead.append(letter)

    def sequence(self, behind: set[str]) -> list[Record]:
        """A topic that is `behind` has more on its way, which the other topic waits for."""
        orders, sip = self._orders, self._sip
        orders_behind, sip_behind = "orders" in behind and self.end is None, "sip" in behind
        records: list[Record] = []
        now = self.now()
        while True:
            if orders and sip:
                queue = orders if _is_earlier(orders[0], sip[0]) else sip
            elif orders and not sip_behind:
                queue = orders
            elif sip and not orders_behind:
                queue = sip
            else:
                return records
            self._stage.take(self._stamped(queue.popleft(), now), records)

    def take_in(self, arrival: Arrival) -> list[Record]:
        return self._stage.handle(self._stamped(arrival, self.now()))

    def _stamped(self, arrival: Arrival, now: int) -> Arrival:
        """A broker whose clock is ahead must not move the day's."""
        arrival.time = max(self._stage.time, min(arrival.time or now, now))
        return arrival

    def waiting(self) -> dict[str, int]:
        return {"orders": len(self._orders), "sip": len(self._sip)}

    def take_dead_letters(self) -> list[Message]:
        dead, self._dead = self._dead, []
        return dead


def _is_earlier(request: Arrival, sip_event: Arrival) -> bool:
    if request.time and sip_event.time and request.time != sip_event.time:
        return request.time < sip_event.time
    return request.sent_time < sip_event.sent_time
