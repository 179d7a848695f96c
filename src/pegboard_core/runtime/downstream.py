"""What the matcher and market data share: their output is a function of one topic."""

import threading
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Protocol

from pegboard_core.model.errors import DamagedDayError, InputError
from pegboard_core.model.messages import Settings
from pegboard_core.model.stage import Stage
from pegboard_core.runtime import clock
from pegboard_core.runtime.reconciler import Reconciler
from pegboard_core.runtime.service import POLL_SECONDS, Service, ServiceOptions
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch, Entry


class _StageState(Protocol):
    """What the service needs of its stage, besides records."""

    ended: bool

    def dump(self) -> bytes | None:
        """The whole state; None at a point where it cannot be kept."""

    def restore(self, state: bytes, settings: Settings) -> None: ...


class DownstreamService(Service):
    """It commits no offset: it replays its input, and publishes what is not yet out."""

    source: ClassVar[str]
    outputs: ClassVar[tuple[str, ...]]

    @abstractmethod
    def new_stage(self) -> _StageState: ...

    @classmethod
    def prepare(cls, day: Day, options: ServiceOptions, stop: threading.Event) -> Sequence[int]:
        settings = clock.wait_for_start(day, stop)
        if settings is None:
            return ()
        count = settings.shards
        if options.expected_shards not in (None, count):
            raise InputError(f"--shards: {day.address} has {count}, not {options.expected_shards}")
        if not all(0 <= shard < count for shard in options.shards):
            raise InputError(f"--shard: {day.address} has shards 0 to {count - 1}")
        day.prepare(count)
        return sorted(set(options.shards)) or range(count)

    def start(self, snapshot: Snapshot | None) -> None:
        day, shard = self.day, self.shard
        self._stage = stage = self.new_stage()
        start, next_index = {}, 0
        if snapshot is not None:
            assert self.settings is not None
            snapshot.require_within(day.ends([self.source, *self.outputs], shard))
            start, next_index = snapshot.positions, int.from_bytes(snapshot.state[:8])
            stage.restore(snapshot.state[8:], self.settings)
        assert isinstance(stage, Stage)
        self._reconciler = Reconciler(stage, next_index, day.format())
        self._input = self.resources.enter_context(day.follow([self.source], shard, start))
        self._output = self.resources.enter_context(day.follow(self.outputs, shard, start))
        self._input.mark_end(settled=False)
        # Read, and not yet given to the stage.
        self._unfed: list[Entry] = []
        self._leads = False
        # Whether, as leader, it has read all that earlier leaders published.
        self._knows_output = False

    def follow(self) -> None:
        if self._reconciler.has_unpublished():
            self._read_output()
        else:
            self._read_input()

    def take_over(self) -> None:
        self._leads = True
        self._output.mark_end()
        # All that is out came from input that is before this mark.
        self._input.mark_end()

    def step(self) -> Batch:
        reconciler = self._reconciler
        if not self._knows_output:
            self._catch_up()
            return {}
        if not reconciler.has_unpublished():
            self._read_input()
        stray = reconciler.unexplained()
        if stray is not None and self._input_at_end():
            raise DamagedDayError(
                f"{self.day.place(stray.topic())}: shard {stray.shard} has a record of seq"
                f" {stray.seq} that {self.source} does not give: the log has lost its end"
            )
        return reconciler.take()

    def caught_up(self) -> bool:
        return self._input_at_end() and self._knows_output == self._leads

    def finished(self) -> bool:
        return self._stage.ended and not self._reconciler.has_unpublished()

    def snapshot(self) -> Snapshot | None:
        reconciler = self._reconciler
        if not self._knows_output or reconciler.has_unpublished() or reconciler.unexplained():
            return None
        state = None if self._unfed else self._stage.dump()
        if state is None:
            return None
        positions = self._input.positions() | self.day.ends(self.outputs, self.shard)
        return Snapshot(positions, reconciler.next_index.to_bytes(8) + state)

    def lag(self) -> int:
        return self._input.lag() + len(self._unfed)

    def _catch_up(self) -> None:
        """Read the side that is behind, so that neither is held in memory whole."""
        if self._output.at_end():
            self._knows_output = True
            self._output.close()
        elif self._reconciler.has_unpublished() or self._input_at_end():
            self._read_output()
        else:
            self._read_input()

    def _read_input(self) -> None:
        entries = self._unfed or self._input.poll(POLL_SECONDS)
        taken = self._reconciler.feed(entries)
        self.inputs += taken
        self._unfed = entries[taken:]

    def _input_at_end(self) -> bool:
        return self._input.at_end() and not self._unfed

    def _read_output(self) -> None:
        self._reconciler.saw(self._output.poll(POLL_SECONDS))
