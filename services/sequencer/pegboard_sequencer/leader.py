"""The leading sequencer's work: take in `orders` and `sip`, keep the clock going, end the day."""

import time

from pegboard_core.model.messages import Clock, DeadLetter, End, Event, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MILLISECOND, SECOND
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.service import POLL_SECONDS
from pegboard_core.store.live import Batch, Follower
from pegboard_sequencer.intake import Intake
from pegboard_sequencer.progress import Progress
from pegboard_sequencer.stage import Sequencer

# How long a shard goes without input before it gets a `clock`: in the day, and before it.
_TICK, _NIGHT_TICK = 250 * MILLISECOND, 5 * SECOND


class Leader:
    """Goes on from the end of the log. The caller keeps `progress` up to date with each batch."""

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
        intake.add(inbound.poll(self._poll_timeout()))
        if intake.end is not None and not self._is_draining:
            # What was sent before the request to close belongs to the day.
            self._is_draining = True
            inbound.mark_end(settled=False)
        is_drained = self._is_draining and inbound.at_end()
        records = intake.sequence(
            inbound.behind("orders") and not self._is_draining,
            inbound.behind("sip") and not is_drained,
        )
        self._wait_for_speed_bump()
        records += stage.advance(intake.now())
        if intake.end is not None and is_drained:
            intake.end.time = stage.time
            records += stage.handle(intake.end)
        elif stage.time >= self._hours.closed:
            records += self._sequence_own(Clock()) + self._sequence_own(End("end_of_day"))
        elif self._needs_tick():
            records += self._sequence_own(Clock())
        return _by_topic(records, intake.take_dead_letters())

    def _poll_timeout(self) -> float:
        """It must not sleep past the time at which a request leaves the speed bump."""
        held = self._stage.held
        return (
            min(POLL_SECONDS, max(0, held[0][0] - self._intake.now()) / SECOND)
            if held
            else POLL_SECONDS
        )

    def _wait_for_speed_bump(self) -> None:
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

    def _sequence_own(self, event: Event) -> list[Record]:
        """An event that comes from the sequencer, and from no topic."""
        return self._stage.handle(Arrival(event, self._stage.time, self._stage.time, "", 0))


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
