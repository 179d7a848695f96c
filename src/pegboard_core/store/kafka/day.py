"""A day on Kafka: one topic for each of the day's, and in most a partition for each shard."""

import heapq
import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from operator import attrgetter
from pathlib import Path

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError
from pegboard_core.model.messages import Closing, DeadLetter, Header, Meta, WriterSchema
from pegboard_core.model.record import Message
from pegboard_core.store.base import Day
from pegboard_core.store.files import TopicFiles
from pegboard_core.store.folder import FolderDay
from pegboard_core.store.kafka.cluster import Partition
from pegboard_core.store.kafka.follower import KafkaFollower
from pegboard_core.store.kafka.framing import our_fingerprint
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.kafka.lease import KafkaLease
from pegboard_core.store.kafka.writer import PlainWriter, TransactionalWriter
from pegboard_core.store.live import Follower, LeaderLease, Positions, Writer
from pegboard_core.wire.schemas import Schema

_UPLOAD_BATCH = 20_000


class KafkaDay(Day):
    def __init__(self, address: str) -> None:
        self._layout = Layout(address)
        self.address = self._layout.address
        self._schemas: list[WriterSchema] = []
        self._has_closing = False

    def place(self, topic: str) -> str:
        return self._layout.place(topic)

    def exists(self) -> bool:
        return bool(self._layout.counts(topics.ALL))

    def has(self, topic: str) -> bool:
        return bool(self._layout.counts([topic]))

    def reachable(self) -> bool:
        return self._layout.cluster.reachable

    def stored(self, topic: str) -> Iterator[Message]:
        if not self.has(topic):
            if not self.exists():
                raise InputError(f"{self.address}: there is no day here")
            if topic not in topics.OUTPUT:
                return
        partitions = self._layout.partitions([topic])
        if topic == "meta":
            yield from self._facts(partitions)
        elif topic in topics.OUTPUT and len(partitions) > 1:
            # By time, so that the order does not depend on which partition is fetched first.
            shards = [self._records([partition]) for partition in partitions]
            yield from heapq.merge(*shards, key=attrgetter("time"))
        elif topic in topics.INBOUND:
            yield from (one for one in self._records(partitions) if not isinstance(one, DeadLetter))
        else:
            yield from self._records(partitions)

    def _records(self, partitions: list[Partition]) -> Iterator[Message]:
        with KafkaFollower(self._layout, partitions, {}, self._schema) as follower:
            # A transaction reaches its partitions one by one, so a closing may be seen a moment
            # before the last records that it counts.
            is_meta = partitions[0][0] == self._layout.full("meta")
            for _, _, record in follower.to_end(settled=self._has_closing and not is_meta):
                yield record

    def _facts(self, partitions: list[Partition]) -> list[Meta]:
        facts = [fact for fact in self._records(partitions) if isinstance(fact, Meta)]
        for fact in facts:
            self._has_closing |= isinstance(fact.body, Closing)
            if isinstance(fact.body, Header):
                self._schemas = fact.body.schemas
        return sorted(facts, key=lambda fact: (isinstance(fact.body, Closing), fact.shard))

    def _writer_schemas(self) -> list[WriterSchema]:
        if not self._schemas and self.has("meta"):
            self._facts(self._layout.partitions(["meta"], 0))
        return self._schemas

    def _schema(self, topic: str, fingerprint: str) -> Schema | None:
        for one in self._writer_schemas():
            if (one.topic, one.fingerprint) == (topic, fingerprint):
                return dict(json.loads(one.schema))
        return None

    def prepare(self, shards: int | None = None) -> None:
        self._layout.make(shards)
        for one in self._writer_schemas():
            if one.topic in topics.ALL and one.fingerprint != our_fingerprint(one.topic):
                raise DamagedDayError(
                    f"{self.place(one.topic)}: cannot be added to, because another version"
                    " started the day; finish the day with that one"
                )

    def follow(
        self, names: Sequence[str], shard: int | None = None, start: Positions | None = None
    ) -> Follower:
        partitions = self._layout.partitions(names, shard)
        return KafkaFollower(self._layout, partitions, start or {}, self._schema)

    def ends(self, names: Sequence[str], shard: int | None = None) -> Positions:
        ends = self._layout.cluster.ends(self._layout.partitions(names, shard))
        return {self._layout.key(partition): end for partition, end in ends.items()}

    def writer(self, name: str | None = None) -> Writer:
        if name is None:
            return PlainWriter(self._layout)
        return TransactionalWriter(self._layout, name)

    def lease(self, name: str, standby: bool) -> LeaderLease:
        return KafkaLease(self._layout, name, standby)

    @contextmanager
    def create(self, overwrite: bool) -> Iterator[TopicFiles]:
        """The day is made on disk first, so that bad input leaves the cluster as it was."""
        self._check_free(overwrite)
        with tempfile.TemporaryDirectory(prefix="pegboard-") as folder:
            draft = FolderDay(Path(folder))
            with draft.create(overwrite=False) as files:
                yield files
            self._check_free(overwrite)
            if overwrite:
                self._layout.delete()
            self._schemas, self._has_closing = [], False
            try:
                self._upload(draft)
            except BaseException:
                with suppress(PegboardError):
                    self._layout.delete()
                raise

    def _check_free(self, overwrite: bool) -> None:
        if found := list(self._layout.counts(topics.ALL)):
            if self._layout.has_leaders():
                raise InputError(f"{self.address}: a service is running on this day")
            # A consumer that came early may have made a topic, but has put nothing in it.
            if not overwrite and any(self.ends(found).values()):
                raise InputError(f"{self.address}: a day is already here; --overwrite replaces it")

    def _upload(self, draft: Day) -> None:
        self._layout.make(draft.manifest().header.shards)
        with self.writer() as writer:
            for topic in topics.ALL:  # `meta` is the last, and without it there is no day
                records, sent = draft.stored(topic), 0
                while batch := list(islice(records, _UPLOAD_BATCH)):
                    writer.commit({topic: batch})
                    sent += len(batch)
                if sent and (kept := sum(self.ends([topic]).values())) != sent:
                    raise PegboardError(f"{self.place(topic)}: has {kept:,} of {sent:,} records")
