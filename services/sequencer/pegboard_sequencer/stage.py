# Compiled by mypyc.
"""The sequencer's stage: arrivals in, the log out."""

from collections import deque
from typing import final

from pegboard_core.model.events import is_delayed
from pegboard_core.model.messages import (
    Clock,
    End,
    Event,
    Header,
    Meta,
    Sequenced,
    Settings,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.shards import only_shard
from pegboard_core.model.stage import Arrival, Stage
from pegboard_core.wire.formats import format_of


@final
class Sequencer(Stage):
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # The latest arrival. Stamps never fall, whatever the senders' clocks do.
        self.time = 0
        # Where the log's time stood when this stage took it over. Arrivals may be from before.
        self.logged_until = 0
        self.last_seq = [0] * settings.shards
        self.ended = False
        # Requests in the speed bump, each with the time at which it comes out.
        self.held: deque[tuple[int, Arrival]] = deque()

    def handle(self, message: Message) -> list[Record]:
        if not isinstance(message, Arrival) or self.ended:
            return []
        records = self.advance(message.time)
        event = message.event
        if is_delayed(event):
            self.hold(message)
            self._release(records, self.time)
            return records
        if isinstance(event, End):
            self.ended = True
            if self.held:
                records += self.advance(self.held[-1][0])
        self._sequence(records, message, self.time)
        return records

    def advance(self, now: int) -> list[Record]:
        """Let time pass: start the log if it has not started, and sequence what is due."""
        records = self.approach(now)
        self._release(records, self.time)
        return records

    def approach(self, now: int) -> list[Record]:
        """As `advance`, but what is due exactly then stays held."""
        self.time = max(self.time, now)
        records: list[Record] = []
        if not self.last_seq[0]:
            self._start(records)
        self._release(records, self.time - 1)
        return records

    def hold(self, arrival: Arrival) -> None:
        """Put a request or a command into the speed bump, now."""
        self.held.append((self.time + self.settings.speed_bump, arrival))

    def release_next(self) -> list[Record]:
        """Let time pass until the first that is held comes out, and sequence only that."""
        due, arrival = self.held.popleft()
        records = self.approach(due)
        self._sequence(records, arrival, due)
        return records

    def tick(self) -> list[Record]:
        """Tell the engine the time, ahead of what is due now."""
        records: list[Record] = []
        self._sequence(records, Arrival(Clock(), self.time, self.time, "", 0), self.time)
        return records

    def ahead(self, request: Event, source: str, position: int) -> list[Record]:
        """Sequence a request at once, as one that arrived a speed bump ago."""
        records: list[Record] = []
        sent = self.time - self.settings.speed_bump
        self._sequence(records, Arrival(request, sent, sent, source, position), self.time)
        return records

    def _release(self, records: list[Record], until: int) -> None:
        while self.held and self.held[0][0] <= until:
            due, arrival = self.held.popleft()
            self._sequence(records, arrival, due)

    def _start(self, records: list[Record]) -> None:
        settings = self.settings
        schemas = format_of(settings.format_version).schemas()
        header = Header(settings.format_version, settings.date, settings.shards, schemas)
        records += [Meta(1, self.time, shard, 0, header) for shard in range(settings.shards)]
        self._sequence(records, Arrival(settings, self.time, self.time, "", 0), self.time)

    def _sequence(self, records: list[Record], arrival: Arrival, time: int) -> None:
        event, count = arrival.event, self.settings.shards
        time = max(time, self.logged_until)
        first, end = 0, count
        only = None if count == 1 else only_shard(event, count)
        if only is not None:
            first, end = only, only + 1
        for shard in range(first, end):
            index = self.last_seq[shard]
            self.last_seq[shard] = index + 1
            records.append(
                Sequenced(
                    index + 1, time, shard, index,
                    arrival.sent_time, arrival.time, arrival.source, arrival.position, event,
                )
            )  # fmt: skip
