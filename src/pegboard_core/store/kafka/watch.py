"""Finds out why a follower gets no records: the client itself waits for ever, and says nothing."""

import time
from collections.abc import Callable

from confluent_kafka import KafkaError

from pegboard_core.model import topics
from pegboard_core.store.kafka.cluster import FAILOVER, Partition, log
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.live import UnavailableError

# Seconds from one look to the next.
_LOOK_EVERY = 3.0
# Seconds that a follower may be unable to read.
_STUCK_AFTER = FAILOVER


class Watch:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._cluster = layout, layout.cluster
        self._next_look = time.monotonic() + _LOOK_EVERY
        self._is_silent = True
        self._stuck_since: float | None = None
        self._last_positions: dict[Partition, int] = {}
        self._last_unread: set[Partition] = set()
        # Where an open transaction has been reported, in each partition.
        self._reported: dict[Partition, int] = {}

    def after_poll(
        self,
        has_records: bool,
        read_positions: Callable[[], dict[Partition, int]],
        left: Callable[[Partition], int],
    ) -> None:
        """`left` gives the offsets after a position, by the end that the last fetch told of."""
        if has_records:
            self._is_silent = False
            self._recover()
        if time.monotonic() < self._next_look:
            return
        positions = read_positions()
        still = {p: at for p, at in positions.items() if self._last_positions.get(p) == at}
        if self._is_silent:
            self._explain_silence(positions, still)
        unread = {p for p in positions if self._layout.short(p[0]) in topics.INBOUND and left(p)}
        for partition in unread & self._last_unread & still.keys():
            self._report_open_transaction(partition, still[partition])
        self._last_positions, self._last_unread, self._is_silent = positions, unread, True
        self._next_look = time.monotonic() + _LOOK_EVERY

    def _recover(self) -> None:
        if self._stuck_since is not None:
            self._stuck_since = None
            self._cluster.note_progress()

    def _explain_silence(
        self, positions: dict[Partition, int], still: dict[Partition, int]
    ) -> None:
        """It raises if the cluster or a topic is gone, or if there are records that do not come."""
        started = time.monotonic()
        self._layout.partitions(sorted({self._layout.short(name) for name, _ in positions}))
        ends = self._readable_ends(list(positions))
        if ends is not None and all(position >= ends[p] for p, position in still.items()):
            self._recover()
        elif self._stuck_since is None:
            self._stuck_since = started
        elif time.monotonic() - self._stuck_since > _STUCK_AFTER:
            error = KafkaError(KafkaError._FAIL, f"no record has come for {_STUCK_AFTER:.0f} s")
            raise self._cluster.fault(error, f"read {self._layout.name}")

    def _report_open_transaction(self, partition: Partition, position: int) -> None:
        if self._reported.get(partition) == position:
            return
        if self._readable_ends([partition]) == {partition: position}:
            self._reported[partition] = position
            log.warning(
                f"{partition[0]} is held up by a producer's open transaction: nothing from offset"
                f" {position:,} on can be read until that producer commits or aborts, or its"
                " transaction.timeout.ms passes"
            )

    def _readable_ends(self, partitions: list[Partition]) -> dict[Partition, int] | None:
        try:
            return self._cluster.ends(partitions, settled=False)
        except UnavailableError:
            return None
