"""The sequencer as a service: it starts the day, keeps its clock going, and ends it."""

import threading
import time
from contextlib import ExitStack
from datetime import date
from functools import partial

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Clock, DeadLetter, End, Event, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MILLISECOND, SECOND, format_time
from pegboard_core.runtime import clock
from pegboard_core.runtime.clock import DayStart
from pegboard_core.runtime.driver import WAIT, Driver, Replica, ServiceOptions
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.process import Worker
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch, Follower
from pegboard_sequencer.intake import Intake
from pegboard_sequencer.progress import Progress
from pegboard_sequencer.stage import Sequencer

# How long a shard goes without input before it gets a `clock`: in the day, and before it.
_TICK, _NIGHT_TICK = 250 * MILLISECOND, 5 * SECOND
# How long a standby leaves it to another process to start the day, in seconds.
_DEFERENCE = 3
_OWN_TOPICS = ("sequenced", "dead_letters")


def worker(duty: ServiceOptions, opening: DayStart) -> Worker:
    return partial(_serve, duty, opening)


def _serve(duty: ServiceOptions, opening: DayStart, day: Day, stop: threading.Event) -> None:
    deadline = time.monotonic() + _DEFERENCE * duty.standby
    while (logged := day.settings()) is None and time.monotonic() < deadline:
        if stop.wait(0.1):
            return
    if logged is not None:
        _warn_of_other_settings(logged, opening)
    day.prepare((logged or opening.for_log()).shards)
    Driver(day, "sequencer", 0, duty, partial(SequencerReplica, day, opening)).run(stop)


def _warn_of_other_settings(logged: Settings, opening: DayStart) -> None:
    asked = opening.settings.for_log(date.fromisoformat(logged.date))
    given = opening.settings.model_fields_set
    if differing := [name for name in given if getattr(asked, name) != getattr(logged, name)]:
        log.warning(f"the day has started, and keeps its own {', '.join(sorted(differing))}")


class SequencerReplica(Replica):
    def __init__(self, day: Day, opening: DayStart, saved: Snapshot | None) -> None:
        self._day, self._opening = day, opening
        self._settings = day.settings()
        self._progress = Progress((self._settings or opening.settings).shards)
        if saved is not None:
            ends = day.ends(_OWN_TOPICS)
            if any(saved.positions[partition] > end for partition, end in ends.items()):
                raise ValueError("it is ahead of the day")
            self._progress.restore(saved.state)
        with ExitStack() as cleanup:
            start = saved.positions if saved else None
            self._log = cleanup.enter_context(day.follow(_OWN_TOPICS, None, start))
            self._log.mark_end(settled=False)
            self._cleanup = cleanup.pop_all()
        self._leads = False
        self._session: _Session | None = None

    def close(self) -> None:
        self._cleanup.close()

    def shadow(self) -> None:
        records = [record for _, _, record in self._log.poll(WAIT)]
        if self._settings is None:  # another process may have started the day since
            for record in records:
                if isinstance(record, Sequenced) and isinstance(record.event, Settings):
                    self._settings = record.event
                    self._progress.start(record.event.shards)
        self.inputs += len(records)
        self._progress.note(records)

    def take_over(self) -> None:
        self._leads = True
        self._log.mark_end()

    def step(self) -> Batch:
        if self._session is None:
            if not self._log.at_end():
                self.shadow()
                return {}
            self._log.close()
            self._session = self._start_session()
        batch = self._session.step()
        for records in batch.values():
            self.inputs += len(records)
            self._progress.note(records)
        return batch

    def _start_session(self) -> "_Session":
        day, progress = self._day, self._progress
        settings = self._settings = self._settings or self._opening.for_log()
        for topic, end in day.ends(topics.INBOUND).items():
            if progress.sequenced.get(topic, 0) > end:
                raise DamagedDayError(
                    f"{day.place(topic)}: is shorter than the log says, so the day cannot go on"
                    " here; a copy of a day can be read, but not resumed"
                )
        inbound = day.follow(topics.INBOUND, None, dict(progress.sequenced))
        self._cleanup.enter_context(inbound)
        log.info("the day's clock", extra={"clock": format_time(clock.now(settings))})
        return _Session(settings, progress, inbound)

    def caught_up(self) -> bool:
        is_current = self._session is not None if self._leads else self._log.at_end()
        return is_current and self._progress.last_seq[0] > 0

    def finished(self) -> bool:
        return self._progress.shards_ended == len(self._progress.last_seq)

    def snapshot(self) -> Snapshot | None:
        if self._session is None:
            return None
        return Snapshot(self._day.ends(_OWN_TOPICS), self._progress.dump())

    def lag(self) -> int:
        return (self._session.inbound if self._session else self._log).lag()

    def now(self) -> int:
        return clock.now(self._settings) if self._settings else 0


class _Session:
    """One leader's time in office."""

    def __init__(self, settings: Settings, progress: Progress, inbound: Follower) -> None:
        self.inbound = inbound
        self._hours = settings.hours
        self._progress = progress
        self._stage = Sequencer(settings)
        self._stage.last_seq = progress.last_seq.copy()
        self._stage.time = max(progress.last_time)
        self._intake = Intake(self._stage, progress.set_aside.copy())
        self._is_draining = False

    def step(self) -> Batch:
        stage, intake, inbound = self._stage, self._intake, self.inbound
        if not stage.last_seq[0]:
            return _by_topic(stage.advance(intake.now()), [])
        intake.add(inbound.poll(self._patience()))
        if intake.end is not None and not self._is_draining:
            # What was sent before the request to close belongs to the day.
            self._is_draining = True
            inbound.mark_end(settled=False)
        is_drained = self._is_draining and inbound.at_end()
        records = intake.sequence(
            inbound.behind("orders") and not self._is_draining,
            inbound.behind("sip") and not is_drained,
        )
        self._outwait_the_bump()
        records += stage.advance(intake.now())
        if intake.end is not None and is_drained:
            intake.end.time = stage.time
            records += stage.handle(intake.end)
        elif stage.time >= self._hours.closed:
            records += self._own(Clock()) + self._own(End("end_of_day"))
        elif self._needs_tick():
            records += self._own(Clock())
        return _by_topic(records, intake.take_dead_letters())

    def _patience(self) -> float:
        held = self._stage.held
        return min(WAIT, max(0, held[0][0] - self._intake.now()) / SECOND) if held else WAIT

    def _outwait_the_bump(self) -> None:
        """A commit takes longer than the usual bump, so orders should not wait for the next."""
        held = self._stage.held
        if held and 0 < (left := held[-1][0] - self._intake.now()) <= MILLISECOND:
            time.sleep(left / SECOND)

    def _needs_tick(self) -> bool:
        now, progress = self._stage.time, self._progress
        tick = _TICK if now >= self._hours.pre_market else _NIGHT_TICK
        return any(
            now - last_time >= tick and seq == last_seq
            for last_time, last_seq, seq in zip(
                progress.last_time, progress.last_seq, self._stage.last_seq, strict=True
            )
        )

    def _own(self, event: Event) -> list[Record]:
        return self._stage.handle(Arrival(event, self._stage.time, self._stage.time, "", 0))


def _by_topic(records: list[Record], dead_letters: list[Message]) -> Batch:
    batch: dict[str, list[Message]] = {"dead_letters": dead_letters, "sequenced": [*records]}
    if records and records[0].topic() == "meta":
        batch = {t: [r for r in records if r.topic() == t] for t in ("meta", "sequenced")}
    if dead_letters:
        first = dead_letters[0]
        assert isinstance(first, DeadLetter)
        facts = {"source": first.source, "offset": first.offset, "count": len(dead_letters)}
        log.warning(f"set aside in dead_letters: {first.reason}", extra=facts)
    return {topic: each for topic, each in batch.items() if each}
