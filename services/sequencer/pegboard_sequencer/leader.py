"""The leading sequencer's work: take in `orders` and `sip`, keep the clock going, end the day."""

import time

from pegboard_core.model.messages import (
    Clock,
    DeadLetter,
    End,
    Event,
    NewOrder,
    Replace,
    Sequenced,
    Settings,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.times import MILLISECOND, SECOND
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.service import POLL_SECONDS
from pegboard_core.store.live import Batch, Follower
from pegboard_sequencer.intake import Intake
from pegboard_sequencer.progress import Progress
from pegboard_sequencer.stage import Sequencer

# How long a shard goes without input before it gets a `clock`: in the day, and before it.
_TICK, _NIGHT_TICK = 250 * MILLISECOND, 5 * SECOND
# A topic is read no further once this many of its records wait for the other's backlog.
_MOST_WAITING = 50_000


class Leader:
    """Goes on from the end of the log. The caller keeps `progress` up to date with each batch."""

    def __init__(self, settings: Settings, progress: Progress, inbound: Follower) -> None:
        self.inbound = inbound
        self._hours = settings.hours
        self._progress = progress
        self._stage = Sequencer(settings)
        self._stage.last_seq = progress.last_seq.copy()
        self._stage.logged_until = max(progress.last_time)
        self._intake = Intake(self._stage, progress.set_aside.copy())
        self._is_closing = False
        self._paused: set[str] = set()
        self._warned_of: set[str] = set()

    def step(self) -> Batch:
        stage, intake = self._stage, self._intake
        if not stage.last_seq[0]:
            return _by_topic(self._start_day(), [])
        records = self._take_in(self._poll_timeout())
        if stage.held and (left := stage.held[-1][0] - intake.now()) <= MILLISECOND:
            # A commit takes longer than the usual bump, so orders should not wait for the next.
            time.sleep(max(0, left) / SECOND)
            records += self._take_in(0)
        if not stage.ended and self._needs_tick():
            records += self._sequence_own(Clock())
        self._mark_too_old(records)
        self._warn_of_no_stamps()
        return _by_topic(records, intake.take_dead_letters())

    def _start_day(self) -> list[Record]:
        """Inputs that came before the day keep their order and their gaps, at its first moment."""
        stage = self._stage
        stage.logged_until = self._intake.now()
        opener = Sequencer(stage.settings)
        records: list[Record] = []
        opener.advance(stage.logged_until, records)
        stage.last_seq = opener.last_seq
        return records

    def _take_in(self, timeout: float) -> list[Record]:
        stage, intake, inbound = self._stage, self._intake, self.inbound
        intake.add(*inbound.poll_stamped(timeout))
        now = intake.now()
        if not self._is_closing and (intake.end is not None or now >= self._hours.closed):
            # All that has been sent belongs to the day. Nothing ahead of a request to close can
            # be in an open transaction, but at the closing time some orders may be.
            self._is_closing = True
            inbound.mark_end(settled=intake.end is None)
        if self._is_closing and inbound.at_end():
            return intake.sequence(set()) + self._end_day()
        behind = inbound.behind()
        records = intake.sequence(behind)
        self._limit_waiting()
        if not behind and intake.end is None:
            # Only now is it known that nothing came before this time. In a backlog, the time is
            # that of the inputs, so the speed bump and the timers act as they would have.
            stage.advance(now, records)
        return records

    def _limit_waiting(self) -> None:
        for topic, count in self._intake.waiting().items():
            if count >= _MOST_WAITING:
                self._paused.add(topic)
            elif count < _MOST_WAITING // 2:
                self._paused.discard(topic)
        self.inbound.pause(self._paused)

    def _end_day(self) -> list[Record]:
        intake = self._intake
        if intake.end is not None:
            return intake.take_in(intake.end)
        records: list[Record] = []
        self._stage.advance(intake.now(), records)
        return records + self._sequence_own(Clock()) + self._sequence_own(End("end_of_day"))

    def _mark_too_old(self, records: list[Record]) -> None:
        """A cancel is never too old, since it can only keep an order from trading."""
        settings = self._stage.settings
        if settings.max_order_age is None:
            return
        oldest = self._intake.now() - settings.speed_bump - settings.max_order_age
        for record in records:
            if (
                isinstance(record, Sequenced)
                and isinstance(record.event, NewOrder | Replace)
                and record.arrival_time < oldest
            ):
                record.too_old = True

    def _poll_timeout(self) -> float:
        """It must not sleep past the time at which a request leaves the speed bump."""
        held = self._stage.held
        if not held:
            return POLL_SECONDS
        return min(POLL_SECONDS, max(MILLISECOND, held[0][0] - self._intake.now()) / SECOND)

    def _warn_of_no_stamps(self) -> None:
        for topic in sorted(self._intake.unstamped - self._warned_of):
            self._warned_of.add(topic)
            log.warning(
                f"a record of {topic} does not say when it reached the day, so after an outage it"
                " may trade at a later price; on Kafka, give the topic"
                " message.timestamp.type=LogAppendTime, and in a folder upgrade its sender"
            )

    def _needs_tick(self) -> bool:
        now, progress = self._stage.time, self._progress
        tick = _TICK if now >= self._hours.pre_market else _NIGHT_TICK
        return any(
            now - last_time >= tick and seq == last_seq
            for last_time, last_seq, seq in zip(
                progress.last_time, progress.last_seq, self._stage.last_seq, strict=True
            )
        )

    def _sequence_own(self, event: Event) -> list[Record]:
        return self._stage.handle(self._stage.own(event))


def _by_topic(records: list[Record], dead_letters: list[Message]) -> Batch:
    batch: dict[str, list[Message]] = {"dead_letters": dead_letters, "sequenced": [*records]}
    if records and records[0].topic() == "meta":
        batch = {t: [r for r in records if r.topic() == t] for t in ("meta", "sequenced")}
    if dead_letters:
        first = dead_letters[0]
        assert isinstance(first, DeadLetter)
        fields = {"source": first.source, "offset": first.offset, "count": len(dead_letters)}
        log.warning(f"set aside in dead_letters: {first.reason}", extra=fields)
    return {topic: each for topic, each in batch.items() if each}
