"""Sends a command, and follows it through the three services."""

import time
import uuid
from collections.abc import Iterator

from pegboard.control.checks import require_open
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.messages import (
    Bust,
    End,
    Halt,
    OrderMessage,
    Reinstate,
    Report,
    Resume,
    Sequenced,
    Settings,
    Suspend,
)
from pegboard_core.model.record import Record
from pegboard_core.model.shards import only_shard
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.runtime import clock
from pegboard_core.store.base import Day
from pegboard_core.store.live import UnavailableError

Command = Halt | Resume | Suspend | Reinstate | Bust


class LateError(Exception):
    """The time to wait is over."""


class Tracker:
    """It reads only what is written after the command."""

    def __init__(self, day: Day, settings: Settings, command: Command) -> None:
        self._day, self._settings = day, settings
        self._command = command.copy()
        self._command.request_id = uuid.uuid4().hex
        self._shard = only_shard(command, settings.shards)
        self._shard_count = settings.shards if self._shard is None else 1
        self._public_topic = "busts" if isinstance(command, Bust) else "status"
        self._start = day.ends(["sequenced", "reports", self._public_topic], self._shard)
        self._deadline = 0.0
        # By shard, the command's place in the log.
        self._seqs: dict[int, int] = {}
        # The service that it is waiting for.
        self.awaited = "sequencer"

    def send(self, wait: float) -> None:
        day = self._day
        # An end that comes after this check is after `_start` too, so `reports` will meet it.
        require_open(day)
        day.prepare()
        try:
            with day.writer() as writer:
                writer.commit({"orders": [OrderMessage(clock.now(self._settings), self._command)]})
        except NotInFormatError as error:
            raise PegboardError(str(error)) from None
        except UnavailableError as error:
            raise PegboardError(
                f"{error}. The command may have arrived; it does no harm to give it again"
            ) from None
        self._deadline = time.monotonic() + wait

    def reports(self) -> list[Report]:
        """All that the command's input gave, in every shard that it goes to."""
        self._find_in_log()
        self.awaited = "matcher"
        reports, shards_left = [], self._shard_count
        records = self._follow("reports")
        while shards_left:
            report = next(records)
            if isinstance(report, Report) and report.seq == self._seqs[report.shard]:
                reports.append(report)
                shards_left -= report.last
        return reports

    def await_publication(self) -> None:
        """Of a halt, a resumption or a bust that took effect."""
        self.awaited = "marketdata"
        for record in self._follow(self._public_topic):
            if record.seq == self._seqs[record.shard]:
                return

    def _find_in_log(self) -> None:
        for record in self._follow("sequenced"):
            assert isinstance(record, Sequenced)
            if record.event == self._command:
                self._seqs[record.shard] = record.seq
                if len(self._seqs) == self._shard_count:
                    return
            elif isinstance(record.event, End) and record.shard not in self._seqs:
                raise PegboardError(
                    f"{self._day.address}: the day ended just before the command, which had no"
                    " effect"
                )

    def _follow(self, topic: str) -> Iterator[Record]:
        with self._day.follow([topic], self._shard, self._start) as follower:
            while True:
                yield from (one for _, _, one in follower.poll(0.05) if isinstance(one, Record))
                if time.monotonic() >= self._deadline:
                    raise LateError
