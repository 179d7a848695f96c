# Compiled by mypyc.
"""Compares a live day's log with the inbound topics that it was sequenced from."""

from collections import deque
from collections.abc import Iterable
from typing import final

from pegboard.audit.replay import Difference, first_unequal
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.events import is_delayed
from pegboard_core.model.messages import (
    Cancel,
    NewOrder,
    OrderMessage,
    Replace,
    Sequenced,
    SipMessage,
)
from pegboard_core.model.record import Message
from pegboard_core.model.shards import only_shard


@final
class InboundTopic:
    """Each shard must have the topic's messages in their order. Those left over came too late."""

    def __init__(self, place: str, messages: Iterable[Message]) -> None:
        self.matched = 0
        # The inputs that the log took from it, and the orders, cancels and replaces among them
        # that name a session.
        self.logged = 0
        self.with_session = 0
        self.difference: Difference | None = None
        self._place = place
        self._messages = iter(messages)
        self._read = 0
        self._last_matched = -1
        self._waiting: dict[int, deque[tuple[int, OrderMessage | SipMessage]]] = {}

    def expect(self, record: Sequenced, shards: int) -> None:
        self.logged += 1
        event = record.event
        if isinstance(event, (NewOrder, Cancel, Replace)) and event.session:
            self.with_session += 1
        if self.difference is not None:
            return
        waiting = self._queue(record.shard)
        try:
            while not waiting and self._read_one(shards):
                pass
        except DamagedDayError as error:
            self.difference = Difference(str(error))
            return
        if waiting:
            number, message = waiting.popleft()
            self._compare(number, message, record)
        elif self._read:  # whether it may have none at all depends on what the day records
            problem = f"is cut: it ends after {self._read:,} records, before {_name(record)}"
            self.difference = Difference(f"{self._place}: {problem}")

    def count_late(self) -> int:
        """Once the log has ended: the requests and commands that it does not have."""
        if self.difference is not None:
            return 0
        left = {number: message for queue in self._waiting.values() for number, message in queue}
        if left and min(left) <= self._last_matched:
            problem = f"record {min(left)} is not in the log of each shard that it belongs to"
            self.difference = Difference(f"{self._place}: {problem}")
            return 0
        try:
            return sum(map(_is_delayed, left.values())) + sum(map(_is_delayed, self._messages))
        except DamagedDayError as error:
            self.difference = Difference(str(error))
            return 0

    def _compare(self, number: int, message: OrderMessage | SipMessage, record: Sequenced) -> None:
        field, problem = first_unequal(message.event, record.event)
        if not field and message.time != record.sent_time:
            field, problem = "time", f"time is {message.time}, and the log gives {record.sent_time}"
        if not field:
            self.matched += 1
            self._last_matched = max(self._last_matched, number)
            return
        problem = f"record {number} is not {_name(record)}: {problem}"
        self.difference = Difference(f"{self._place}: {problem}", None, field)

    def _read_one(self, shards: int) -> bool:
        message = next(self._messages, None)
        if not isinstance(message, (OrderMessage, SipMessage)):
            return False
        event, entry = message.event, (self._read, message)
        self._read += 1
        only = only_shard(event, shards)
        for shard in range(shards) if only is None else (only,):
            self._queue(shard).append(entry)
        return True

    def _queue(self, shard: int) -> deque[tuple[int, OrderMessage | SipMessage]]:
        if shard not in self._waiting:
            self._waiting[shard] = deque()
        return self._waiting[shard]


def _is_delayed(message: Message) -> bool:
    return isinstance(message, OrderMessage) and is_delayed(message.event)


def _name(record: Sequenced) -> str:
    return f"the input at seq {record.seq} of shard {record.shard}"
