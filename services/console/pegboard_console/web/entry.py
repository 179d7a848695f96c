"""Sends an input to a live day, and finds its answer in what the console reads."""

import asyncio
import threading
from collections.abc import Sequence
from typing import Final

from pegboard_console.history.record import DayRecord
from pegboard_core.model.messages import (
    Event,
    Report,
    Sequenced,
)
from pegboard_core.model.shards import only_shard
from pegboard_core.runtime import clock
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch, Closeable, UnavailableError, Writer, inbound

# Seconds to wait for an answer.
_PATIENCE: Final = 5


class _Sent:
    """An input is known in the log by the time that we gave it, to the nanosecond."""

    def __init__(self, record: DayRecord, event: Event) -> None:
        self._record, self._event = record, event
        self.time = clock.now(record.settings)
        shards = record.settings.shards
        self._shards = shards if only_shard(event, shards) is None else 1
        # Its record in each shard, and the input up to which that shard's reports must come.
        self._logged: list[tuple[Sequenced, int]] = []

    def look_in(self, log: Sequence[Sequenced]) -> None:
        for one in log:
            if one.sent_time == self.time and one.event == self._event:
                self._logged.append((one, self._record.replica.last_reported(one.shard)))

    def is_answered(self) -> bool:
        done, logged = self._record.members.done, self._logged.copy()
        is_reported = all(done.get(one.shard, 0) >= due for one, due in logged)
        return len(logged) == self._shards and is_reported

    def reports(self) -> list[Report]:
        member, members = getattr(self._event, "member", None), self._record.members
        if member is None:
            return []
        places = ((one.time, one.shard, one.seq) for one, _ in self._logged)
        return [report for place in places for report in members.caused(member, *place)]


class OrderEntry(Closeable):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._day: Day | None = None
        self._writer: Writer | None = None

    async def send(self, record: DayRecord, event: Event) -> list[Report] | None:
        """The sender's reports that it caused. None if it was sent, and they have not come."""
        sent, loop = _Sent(record, event), asyncio.get_running_loop()
        record.log_watchers.add(sent.look_in)
        try:
            await asyncio.to_thread(self._commit, record.day, inbound(sent.time, event))
            record.wanted.set()
            deadline = loop.time() + _PATIENCE
            while not sent.is_answered():
                if loop.time() > deadline or record.has_ended:
                    return None
                await asyncio.sleep(0.002)
            return await asyncio.to_thread(sent.reports)
        finally:
            record.log_watchers.discard(sent.look_in)

    def close(self) -> None:
        writer, self._writer = self._writer, None
        if writer is not None:
            writer.close()

    def _commit(self, day: Day, batch: Batch) -> None:
        with self._lock:
            if self._writer is None or self._day is not day:
                self.close()
                self._day, self._writer = day, day.writer()
            try:
                self._writer.commit(batch)
            except UnavailableError as error:
                self.close()
                raise UnavailableError(f"{error}. The row may have arrived all the same") from None
