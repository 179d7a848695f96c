"""Follows a day's topics on Kafka.

Transaction markers take offsets and are never delivered, so how far a partition has been read is
the consumer's position, not the last record's offset.
"""

import time
from collections.abc import Iterator, Sequence, Set

from confluent_kafka import KafkaError, KafkaException, Message, TopicPartition

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, PegboardError
from pegboard_core.store.kafka.cluster import Partition
from pegboard_core.store.kafka.framing import Framing, Lane, read_all
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.kafka.watch import Watch
from pegboard_core.store.live import Entry, Follower, Positions

_BATCH = 5000
# Seconds between the sequencer's looks for new partitions.
_COUNT_EVERY = 3.0
# A transaction marker does not end a poll, and may be all that is left before a reader's mark.
_MARKER_WAIT = 0.005


class KafkaFollower(Follower):
    def __init__(
        self,
        layout: Layout,
        partitions: Sequence[Partition],
        start: Positions,
        framing: Framing,
    ) -> None:
        self._layout, self._cluster = layout, layout.cluster
        self._lanes: dict[Partition, Lane] = {}
        self._by_name: dict[str, dict[int, Lane]] = {}
        self._framing = framing
        for partition in partitions:
            self._add_lane(partition, start.get(layout.key(partition), 0))
        self._next_count = 0.0
        self._marks: dict[Partition, int] | None = None
        self._is_awaiting_marks = False
        self._paused: set[str] = set()
        self._first_ends = self._cluster.ends(partitions, settled=False)
        self._watch = Watch(layout)
        # Old snapshots are the only records that the broker may delete.
        may_skip = list(self._by_name) == [layout.full("snapshots")]
        fixed = {
            "group.id": layout.full("readers"),  # the client needs one, but never joins it
            "auto.offset.reset": "earliest" if may_skip else "error",
            "enable.partition.eof": True,
        }
        self._consumer = self._cluster.consumer({}, fixed)
        self._consumer.assign(
            [TopicPartition(*partition, lane.position) for partition, lane in self._lanes.items()]
        )
        self._is_open = True

    def _add_lane(self, partition: Partition, offset: int) -> None:
        layout, (name, number) = self._layout, partition
        topic = layout.short(name)
        lane = Lane(topic, layout.key(partition), layout.place(topic), offset, self._framing)
        self._lanes[partition] = self._by_name.setdefault(name, {})[number] = lane

    def _add_new_partitions(self) -> None:
        """Those that someone has added to an inbound topic."""
        self._next_count = time.monotonic() + _COUNT_EVERY
        inbound = [topic for topic in topics.INBOUND if self._layout.full(topic) in self._by_name]
        if not inbound:
            return
        if new := [one for one in self._layout.partitions(inbound) if one not in self._lanes]:
            self._first_ends |= self._cluster.ends(new, settled=False)
            for partition in new:
                self._add_lane(partition, 0)
            self._consumer.incremental_assign([TopicPartition(*one, 0) for one in new])

    def poll(self, timeout: float) -> list[Entry]:
        return self._poll(timeout, None)

    def poll_stamped(self, timeout: float) -> tuple[list[Entry], list[int]]:
        if time.monotonic() >= self._next_count:
            self._add_new_partitions()
        stamps: list[int] = []
        return self._poll(timeout, stamps), stamps

    def pause(self, names: Set[str]) -> None:
        for topic in names ^ self._paused:
            change = self._consumer.pause if topic in names else self._consumer.resume
            change([TopicPartition(self._layout.full(topic), 0)])
        self._paused = set(names)

    def _poll(self, timeout: float, stamps: list[int] | None) -> list[Entry]:
        if self._is_awaiting_marks:
            timeout = min(timeout, _MARKER_WAIT)
        try:
            # `consume` would wait for a full batch.
            first = self._consumer.poll(timeout)
            messages = [] if first is None else [first, *self._consumer.consume(_BATCH, 0)]
        except KafkaException as error:
            raise self._cluster.fault(error.args[0], f"read {self._layout.name}") from None
        entries = read_all(messages, self._by_name, self._on_event, stamps)
        self._watch.after_poll(bool(entries), self._lane_positions, self._left)
        return entries

    def _on_event(self, event: Message) -> None:
        error = event.error()
        assert error is not None
        partition = event.topic() or "", event.partition() or 0
        lane = self._lanes.get(partition)
        if error.code() == KafkaError._PARTITION_EOF and lane is not None:
            lane.position = max(lane.position, event.offset() or 0)
        elif error.code() == KafkaError._AUTO_OFFSET_RESET and lane is not None:
            raise self._out_of_range(partition, error)
        elif error.code() != KafkaError.GROUP_AUTHORIZATION_FAILED:
            raise self._cluster.fault(error, f"read {partition[0] or self._layout.name}")

    def _out_of_range(self, partition: Partition, error: KafkaError) -> PegboardError:
        lane = self._lanes[partition]
        if self._cluster.starts([partition])[partition] > lane.position:
            return self._layout.lost_start(lane.topic)
        if self._cluster.ends([partition])[partition] < lane.position:
            place = self._layout.place(lane.topic)
            return DamagedDayError(f"{place}: has lost its end, before offset {lane.position:,}")
        return self._cluster.fault(error, f"read {partition[0]}")

    def _pass_markers(self) -> None:
        for now in self._consumer.position([TopicPartition(*each) for each in self._lanes]):
            lane = self._lanes[now.topic, now.partition]
            lane.position = max(lane.position, now.offset)

    def _left(self, partition: Partition) -> int:
        """By the end that the last fetch told of."""
        known = self._consumer.get_watermark_offsets(TopicPartition(*partition), cached=True)
        return max(0, max(known[1], self._first_ends[partition]) - self._lanes[partition].position)

    def _lane_positions(self) -> dict[Partition, int]:
        self._pass_markers()
        return {partition: lane.position for partition, lane in self._lanes.items()}

    def positions(self) -> Positions:
        return {self._layout.key(each): at for each, at in self._lane_positions().items()}

    def behind(self) -> set[str]:
        lanes = {partition: lane for partition, lane in self._lanes.items() if not lane.is_stray}
        ends = self._cluster.ends(lanes, settled=False)
        self._pass_markers()
        return {lane.topic for partition, lane in lanes.items() if lane.position < ends[partition]}

    def lag(self) -> int:
        self._pass_markers()
        return sum(map(self._left, self._lanes))

    def mark_end(self, settled: bool = True) -> None:
        self._add_new_partitions()
        self._marks = self._cluster.ends(self._lanes, settled)

    def at_end(self) -> bool:
        if self._marks:
            self._pass_markers()
            lanes = self._lanes
            self._marks = {p: end for p, end in self._marks.items() if lanes[p].position < end}
        self._is_awaiting_marks = bool(self._marks)
        return self._marks == {}

    def as_of_now(self, settled: bool) -> Iterator[Entry]:
        """As `to_end`, but nothing written later, so a topic that is read next is no older."""
        self._marks = self._cluster.ends(self._lanes, settled)
        for partition, end in self._marks.items():
            self._lanes[partition].end = end
        while not self.at_end():
            yield from self.poll(0.1)

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self._consumer.close()
