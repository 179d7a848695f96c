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
from pegboard_core.model.times import MAX_STAMP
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
        # When the first of them does. MAX_STAMP if there is none.
        self.next_release = MAX_STAMP

    def take(self, message: Message, records: list[Record]) -> None:
        if not isinstance(message, Arrival) or self.ended:
            return
        self.advance(message.time, records)
        event = message.event
        if is_delayed(event):
            self.hold(message)
            self._release(records, self.time)
            return
        if isinstance(event, End):
            self.ended = True
            if self.held:
                self.advance(self.held[-1][0], records)
        self._sequence(records, message, self.time)

    def advance(self, now: int, records: list[Record]) -> None:
        """Let time pass: start the log if it has not started, and sequence what is due."""
        self.approach(now, records)
        self._release(records, self.time)

    def approach(self, now: int, records: list[Record]) -> None:
        """As `advance`, but what is due exactly then stays held."""
        self.time = max(self.time, now)
        if not self.last_seq[0]:
            self._start(records)
        self._release(records, self.time - 1)

    def hold(self, arrival: Arrival) -> None:
        """Put a request or a command into the speed bump, now."""
        due = self.time + self.settings.speed_bump
        self.held.append((due, arrival))
        self.next_release = min(self.next_release, due)

    def release_next(self, records: list[Record]) -> None:
        """Let time pass until the first that is held comes out, and sequence only that."""
        due = self.next_release
        arrival = self._first_held()
        self.approach(due, records)
        self._sequence(records, arrival, due)

    def tick(self, records: list[Record]) -> None:
        """Tell the engine the time, ahead of what is due now."""
        self._sequence(records, self.own(Clock()), self.time)

    def own(self, event: Event) -> Arrival:
        """An event that comes from the sequencer, now, and from no topic."""
        return Arrival(event, self.time, self.time, "", 0)

    def ahead(self, request: Event, source: str, position: int, records: list[Record]) -> None:
        """Sequence a request at once, as one that arrived a speed bump ago."""
        sent = self.time - self.settings.speed_bump
        self._sequence(records, Arrival(request, sent, sent, source, position), self.time)

    def _release(self, records: list[Record], until: int) -> None:
        while self.next_release <= until and self.held:
            due = self.next_release
            self._sequence(records, self._first_held(), due)

    def _first_held(self) -> Arrival:
        held = self.held
        _, arrival = held.popleft()
        self.next_release = held[0][0] if held else MAX_STAMP
        return arrival

    def _start(self, records: list[Record]) -> None:
        settings = self.settings
        schemas = format_of(settings.format_version).schemas()
        header = Header(settings.format_version, settings.date, settings.shards, schemas)
        records += [Meta(1, self.time, shard, 0, header) for shard in range(settings.shards)]
        self._sequence(records, self.own(settings), self.time)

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
