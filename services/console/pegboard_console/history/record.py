"""All that the console has read of one day."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Final, cast

from pegboard_console.history import market
from pegboard_console.history.backlogs import Backlogs
from pegboard_console.history.feed import Feed
from pegboard_console.history.members import Members
from pegboard_console.history.scratch import Scratch
from pegboard_console.history.series import Series, decoder, encoded
from pegboard_console.library import Library
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Closing, End, Fill, Meta, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.times import SECOND
from pegboard_core.store.base import Day
from pegboard_core.store.live import Closeable

# Seconds for which records that a day's end counts may still be on their way.
_END_PATIENCE: Final = 5
# A read of this many records has probably left more.
_FULL_READ: Final = 500


class DayRecord(Closeable):
    """One thread calls `read`, and any may look at what it has."""

    def __init__(self, day: Day, settings: Settings, library: Library) -> None:
        self.day, self.settings = day, settings
        self._resources = ExitStack()
        scratch = self._resources.enter_context(Scratch())
        self.market = market.Market(scratch)
        self.members = Members(scratch)
        self.replica = library.replica(settings, scratch)
        self.sessions = library.sessions(settings)
        self.nbbo: Series[tuple[int, int]] = Series(scratch, "nbbo")
        self.fills: Series[Fill] = Series(scratch, "fills", encoded, decoder("fills"))
        self.backlogs = Backlogs()
        # The time of the first input, and that up to which every topic has been read.
        self.first = self.last = self._log_time = 0
        self.is_closing = self.has_ended = False
        self.progress = 0.0
        # Each is given the log's new records, once the replica has them.
        self.log_watchers: set[Callable[[Sequence[Sequenced]], None]] = set()
        self.wanted = threading.Event()
        self._closings: dict[int, Closing] = {}
        self._last_read = time.monotonic()
        self._hearers: dict[str, Callable[[list[Message]], None]] = {
            "meta": self._hear_meta,
            "sequenced": self._hear_log,
            "reports": self.members.hear,
            "fills": self._hear_fills,
            **dict.fromkeys(market.TOPICS, self.market.hear),
        }
        self.takes_input = day.has("orders")
        if day.has("sessions"):
            self._hearers["sessions"] = self._hear_sessions
        self.feeds = {t: self._resources.enter_context(Feed(day, t)) for t in self._hearers}
        # It counts records only once they can be looked up.
        self.version = 0
        self.is_open = False

    def read(self) -> bool:
        """Some of the log, and the other topics up to there. False if it has left more to read."""
        count, is_current = 0, True
        for topic, feed in self.feeds.items():
            records = feed.read()
            while records:
                self._hearers[topic](records)
                count, self._last_read = count + len(records), time.monotonic()
                if len(records) < _FULL_READ:
                    break
                if not _trails(records[-1], self._log_time):
                    is_current = False
                    break
                records = feed.read()
        self.last, self.version = self._log_time, self.version + count
        self._take_stock()
        if is_current:
            owed = self.replica.reports_due(), int(self.members.public_due)
            self.backlogs.note(*owed, self.members.count, self.market.count)
        return is_current

    def public_time(self) -> int:
        """How far the day has got. To the nanosecond, it would tell when a hidden order came."""
        return self.last - self.last % SECOND

    def close(self) -> None:
        self._resources.close()

    def _take_stock(self) -> None:
        has_caught_up = all(feed.has_caught_up() for feed in self.feeds.values())
        if len(self._closings) == self.settings.shards:
            self.is_closing = True
            self.has_ended = has_caught_up = has_caught_up and self._is_whole()
        if not self.is_open:
            log = self.feeds["sequenced"]
            self.progress = log.total / max(1, log.total + log.backlog())
            self.is_open = has_caught_up and self.last > 0

    def _is_whole(self) -> bool:
        faults = (feed.shortfall(self._closings) for feed in self.feeds.values())
        fault = next(filter(None, faults), None)
        if fault is not None and time.monotonic() - self._last_read > _END_PATIENCE:
            raise DamagedDayError(fault)
        return fault is None

    def _hear_meta(self, facts: list[Message]) -> None:
        for fact in facts:
            if isinstance(fact, Meta) and isinstance(fact.body, Closing):
                self._closings[fact.shard] = fact.body

    def _hear_log(self, records: list[Message]) -> None:
        log = cast(list[Sequenced], records)
        for one in self.replica.apply(log):
            self.nbbo.add(one.symbol, one.time, one.shard, one.seq, (one.bid, one.ask))
        self.nbbo.save()
        self.first = self.first or log[0].time
        self._log_time = max(self._log_time, *(record.time for record in log))
        self.is_closing |= isinstance(log[-1].event, End)
        for watcher in self.log_watchers.copy():
            watcher(log)

    def _hear_fills(self, fills: list[Message]) -> None:
        for fill in cast(list[Fill], fills):
            self.fills.add(fill.symbol, fill.time, fill.shard, fill.seq, fill)
        self.fills.save()

    def _hear_sessions(self, entries: list[Message]) -> None:
        for entry in entries:
            self.sessions.add(entry)


def _trails(record: Message, log_time: int) -> bool:
    return isinstance(record, Record) and record.time < log_time
