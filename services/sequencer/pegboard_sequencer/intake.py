# Compiled by mypyc.
"""Merges `orders` and `sip` into the sequencer's stage."""

import time
from collections import deque
from typing import Final, final

from pegboard_core.model.messages import DeadLetter, End, OrderMessage, SipMessage
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Arrival
from pegboard_sequencer.stage import Sequencer

# One topic waits for the other's backlog only until this many of its own records are waiting.
_MOST_WAITING: Final = 50_000


@final
class Intake:
    """Each topic keeps its order. Between the two, what waits goes by its senders' times."""

    def __init__(self, stage: Sequencer, set_aside: dict[str, int]) -> None:
        self._stage = stage
        self._set_aside = set_aside
        self._orders: deque[Arrival] = deque()
        self._sip: deque[Arrival] = deque()
        self._dead: list[Message] = []
        # The operator's request to end the day. No order behind it counts.
        self.end: Arrival | None = None

    def now(self) -> int:
        return time.time_ns() + self._stage.settings.clock_offset

    def add(self, entries: list[tuple[str, int, Message]]) -> None:
        for topic, offset, message in entries:
            if isinstance(message, SipMessage):
                self._sip.append(Arrival(message.event, 0, message.time, topic, offset))
            elif isinstance(message, DeadLetter):
                if offset >= self._set_aside.get(topic, 0):
                    message.time = self.now()
                    self._dead.append(message)
            elif isinstance(message, OrderMessage) and self.end is None:
                arrival = Arrival(message.event, 0, message.time, topic, offset)
                if isinstance(message.event, End):
                    self.end = arrival
                else:
                    self._orders.append(arrival)

    def waiting(self) -> int:
        return len(self._orders) + len(self._sip)

    def sequence(self, orders_behind: bool, sip_behind: bool) -> list[Record]:
        """A topic that is behind has more on its way, which the other topic waits for."""
        orders, sip = self._orders, self._sip
        records: list[Record] = []
        while True:
            if orders and sip:
                queue = orders if orders[0].sent_time < sip[0].sent_time else sip
            elif orders and (not sip_behind or len(orders) > _MOST_WAITING):
                queue = orders
            elif sip and (not orders_behind or len(sip) > _MOST_WAITING):
                queue = sip
            else:
                return records
            arrival = queue.popleft()
            arrival.time = self.now()
            records += self._stage.handle(arrival)

    def take_dead_letters(self) -> list[Message]:
        dead, self._dead = self._dead, []
        return dead
