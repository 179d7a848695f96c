"""The sequencer as a service. It starts the day, and finds its place from its own log."""

import threading
import time
from collections.abc import Sequence
from datetime import date

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Sequenced, Settings
from pegboard_core.model.times import format_time
from pegboard_core.model.versions import require_known
from pegboard_core.runtime import clock
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.service import POLL_SECONDS, Service, ServiceOptions
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch
from pegboard_sequencer.leader import Leader
from pegboard_sequencer.progress import Progress

# Seconds that a standby waits for another process to start the day.
_STANDBY_DELAY = 3
_OUTPUTS = ("sequenced", "dead_letters")


class SequencerService(Service):
    """One writes the logs of all shards. It counts as shard 0."""

    name = "sequencer"

    @classmethod
    def prepare(cls, day: Day, options: ServiceOptions, stop: threading.Event) -> Sequence[int]:
        day_start = _day_start(options)
        deadline = time.monotonic() + _STANDBY_DELAY * options.standby
        while (logged := day.settings()) is None and time.monotonic() < deadline:
            if stop.wait(0.1):
                return ()
        if logged is not None:
            _warn_of_other_settings(logged, day_start)
        day.prepare((logged or day_start.for_log()).shards)
        return (0,)

    def start(self, snapshot: Snapshot | None) -> None:
        self._progress = Progress((self.settings or _day_start(self.options).settings).shards)
        start = None
        if snapshot is not None:
            snapshot.require_within(self.day.ends(_OUTPUTS))
            start = snapshot.positions
            self._progress.restore(snapshot.state)
        self._log = self.resources.enter_context(self.day.follow(_OUTPUTS, None, start))
        self._log.mark_end(settled=False)
        self._leads = False
        # Set once it leads and has read the log to its end.
        self._leader: Leader | None = None

    def follow(self) -> None:
        records = [record for _, _, record in self._log.poll(POLL_SECONDS)]
        if self.settings is None:  # another process may have started the day since
            for record in records:
                if isinstance(record, Sequenced) and isinstance(record.event, Settings):
                    require_known(record.event, self.day.place("sequenced"))
                    self.settings = record.event
                    self._progress.start(record.event.shards)
        self.inputs += len(records)
        self._progress.note(records)

    def take_over(self) -> None:
        self._leads = True
        self._log.mark_end()

    def step(self) -> Batch:
        if self._leader is None:
            if not self._log.at_end():
                self.follow()
                return {}
            self._log.close()
            self._leader = self._new_leader()
        batch = self._leader.step()
        for records in batch.values():
            self.inputs += len(records)
            self._progress.note(records)
        return batch

    def caught_up(self) -> bool:
        is_current = self._leader is not None if self._leads else self._log.at_end()
        return is_current and self._progress.last_seq[0] > 0

    def finished(self) -> bool:
        return self._progress.shards_ended == len(self._progress.last_seq)

    def snapshot(self) -> Snapshot | None:
        if self._leader is None:
            return None
        return Snapshot(self.day.ends(_OUTPUTS), self._progress.dump())

    def lag(self) -> int:
        return (self._leader.inbound if self._leader else self._log).lag()

    def _new_leader(self) -> Leader:
        day, progress = self.day, self._progress
        settings = self.settings = self.settings or _day_start(self.options).for_log()
        for topic, end in day.ends(topics.INBOUND).items():
            if progress.sequenced.get(topic, 0) > end:
                raise DamagedDayError(
                    f"{day.place(topic)}: is shorter than the log says, so the day cannot go on"
                    " here; a copy of a day can be read, but not resumed"
                )
        inbound = day.follow(topics.INBOUND, None, dict(progress.sequenced))
        self.resources.enter_context(inbound)
        log.info("the day's clock", extra={"clock": format_time(clock.now(settings))})
        return Leader(settings, progress, inbound)


def _day_start(options: ServiceOptions) -> DayStart:
    assert options.day_start is not None, "the sequencer must be told how to start a day"
    return options.day_start


def _warn_of_other_settings(logged: Settings, day_start: DayStart) -> None:
    """Only of those that the user gave, so never of the day's format or engine version."""
    asked = day_start.settings.for_log(date.fromisoformat(logged.date))
    given = day_start.settings.model_fields_set
    if differing := [name for name in given if getattr(asked, name) != getattr(logged, name)]:
        log.warning(f"the day has started, and keeps its own {', '.join(sorted(differing))}")
