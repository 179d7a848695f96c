"""A live stage whose output is a function of one topic: the matcher, or market data."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from pegboard_core.model.errors import DamagedDayError, InputError
from pegboard_core.model.messages import Settings
from pegboard_core.model.stage import Stage
from pegboard_core.runtime import clock
from pegboard_core.runtime.driver import WAIT, Driver, Replica, ServiceOptions
from pegboard_core.runtime.process import Worker, patiently, together
from pegboard_core.runtime.reconciler import Reconciler
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store.base import Day
from pegboard_core.store.live import Batch


class Resumable(Protocol):
    ended: bool

    def dump(self) -> bytes | None:
        """The whole state; None at a point where it cannot be kept."""

    def restore(self, state: bytes, settings: Settings) -> None: ...


@dataclass(frozen=True)
class Service:
    name: str
    source: str
    outputs: tuple[str, ...]
    new_stage: Callable[[], Resumable]

    def worker(self, duty: ServiceOptions) -> Worker:
        return partial(self._serve, duty)

    def _serve(self, duty: ServiceOptions, day: Day, stop: threading.Event) -> None:
        settings = clock.wait_for_start(day, stop)
        if settings is None:
            return
        if not all(0 <= shard < settings.shards for shard in duty.shards):
            raise InputError(f"--shard: {day.address} has shards 0 to {settings.shards - 1}")
        day.prepare(settings.shards)

        def serve_shard(shard: int, over: threading.Event) -> None:
            rebuild = partial(DerivedReplica, self, day, settings, shard)
            patiently(partial(Driver(day, self.name, shard, duty, rebuild).run, over), over)

        shards = sorted(set(duty.shards)) or range(settings.shards)
        together([partial(serve_shard, shard) for shard in shards], stop)


class DerivedReplica(Replica):
    """Its place in the input is never stored: it replays, and publishes what is not yet out."""

    def __init__(
        self, service: Service, day: Day, settings: Settings, shard: int, saved: Snapshot | None
    ) -> None:
        self._service, self._day, self._settings, self._shard = service, day, settings, shard
        self._stage = stage = service.new_stage()
        start, next_index = {}, 0
        if saved is not None:
            start = saved.positions
            ends = day.ends([service.source, *service.outputs], shard)
            if any(start[partition] > end for partition, end in ends.items()):
                raise ValueError("it is ahead of the day")
            next_index = int.from_bytes(saved.state[:8])
            stage.restore(saved.state[8:], settings)
        assert isinstance(stage, Stage)
        self._reconciler = Reconciler(stage, next_index)
        with ExitStack() as cleanup:
            self._input = cleanup.enter_context(day.follow([service.source], shard, start))
            self._output = cleanup.enter_context(day.follow(service.outputs, shard, start))
            self._input.mark_end(settled=False)
            self._cleanup = cleanup.pop_all()
        self._leads = self._knows_output = False

    def close(self) -> None:
        self._cleanup.close()

    def _feed(self, timeout: float) -> None:
        entries = self._input.poll(timeout)
        self.inputs += len(entries)
        self._reconciler.feed(entries)

    def shadow(self) -> None:
        if self._reconciler.has_unpublished():
            self._reconciler.saw(self._output.poll(WAIT))
        else:
            self._feed(WAIT)

    def take_over(self) -> None:
        self._leads = True
        self._output.mark_end()
        # All that is out came from input that is before this mark.
        self._input.mark_end()

    def step(self) -> Batch:
        reconciler = self._reconciler
        if not self._knows_output:
            if self._output.at_end():
                self._knows_output = True
                self._output.close()
            elif reconciler.has_unpublished() or self._input.at_end():
                reconciler.saw(self._output.poll(WAIT))
            else:
                self._feed(WAIT)
            return {}
        if not reconciler.has_unpublished():
            self._feed(WAIT)
        stray = reconciler.unexplained()
        if stray is not None and self._input.at_end():
            raise DamagedDayError(
                f"{self._day.place(stray.topic())}: shard {stray.shard} has a record of seq"
                f" {stray.seq} that {self._service.source} does not give: the log has lost its end"
            )
        return reconciler.take()

    def caught_up(self) -> bool:
        return self._input.at_end() and self._knows_output == self._leads

    def finished(self) -> bool:
        return self._stage.ended and not self._reconciler.has_unpublished()

    def snapshot(self) -> Snapshot | None:
        reconciler = self._reconciler
        if not self._knows_output or reconciler.has_unpublished() or reconciler.unexplained():
            return None
        state = self._stage.dump()
        if state is None:
            return None
        positions = self._input.positions() | self._day.ends(self._service.outputs, self._shard)
        return Snapshot(positions, reconciler.next_index.to_bytes(8) + state)

    def lag(self) -> int:
        return self._input.lag()

    def now(self) -> int:
        return clock.now(self._settings)
