"""A day on Kafka: one topic for each of the day's, and in most a partition for each shard."""

import heapq
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import islice
from operator import attrgetter
from pathlib import Path

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError
from pegboard_core.model.messages import Closing, DeadLetter, Meta
from pegboard_core.model.record import Message
from pegboard_core.model.times import MILLISECOND
from pegboard_core.store.base import Day
from pegboard_core.store.files import TopicFiles
from pegboard_core.store.folder import FolderDay
from pegboard_core.store.kafka.cluster import Partition, log
from pegboard_core.store.kafka.follower import KafkaFollower
from pegboard_core.store.kafka.framing import Framing
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.kafka.lease import KafkaLease
from pegboard_core.store.kafka.registry import Registry, operator_registry
from pegboard_core.store.kafka.writer import PlainWriter, TransactionalWriter
from pegboard_core.store.live import Follower, LeaderLease, Positions, Writer
from pegboard_core.wire.formats import CURRENT, Format

_UPLOAD_BATCH = 20_000


class KafkaDay(Day):
    stamp_unit = MILLISECOND

    def __init__(self, address: str) -> None:
        self._layout = Layout(address)
        self.address = self._layout.address
        self._has_closing = False
        self._framing = Framing(self.header)
        self._has_warned = False

    def place(self, topic: str) -> str:
        return self._layout.place(topic)

    def exists(self) -> bool:
        return bool(self._layout.counts(topics.ALL))

    def has(self, topic: str) -> bool:
        return bool(self._layout.counts([topic]))

    def reachable(self) -> bool:
        return self._layout.cluster.reachable

    def stored(self, topic: str) -> Iterator[Message]:
        if not self.in_format([topic]):
            return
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
        with KafkaFollower(self._layout, partitions, {}, self._framing) as follower:
            # A transaction reaches its partitions one by one, so a closing may be seen a moment
            # before the last records that it counts.
            is_meta = partitions[0][0] == self._layout.full("meta")
            for _, _, record in follower.as_of_now(settled=self._has_closing and not is_meta):
                yield record

    def _facts(self, partitions: list[Partition]) -> list[Meta]:
        facts = [fact for fact in self._records(partitions) if isinstance(fact, Meta)]
        self._has_closing |= any(isinstance(fact.body, Closing) for fact in facts)
        return sorted(facts, key=lambda fact: (isinstance(fact.body, Closing), fact.shard))

    def prepare(self, shards: int | None = None) -> None:
        header, day_format = self.header(), self.format()
        for listed in header.schemas if header else ():
            if listed.fingerprint != day_format.fingerprints.get(listed.topic):
                raise DamagedDayError(
                    f"{self.place(listed.topic)}: cannot be added to, because its schema is not"
                    f" that of format {day_format.version}: another version started the day"
                )
        self._layout.make(day_format.topics, shards)
        if shards and header is None:
            self._framing.proposed_ids = self._register(day_format)
        elif shards and self._registry and not (self._framing.ids or self._has_warned):
            self._has_warned = True
            log.warning(
                f"{self.address} was started without a schema registry, and keeps its own framing;"
                " it is the sequencer's --registry that counts, when it starts a day"
            )

    @cached_property
    def _registry(self) -> Registry | None:
        return operator_registry()

    def _register(self, day_format: Format) -> dict[str, int]:
        """The ids of a new day's outbound topics; none, if the operator names no registry."""
        if self._registry is None:
            return {}
        names = [topic for topic in day_format.topics if topic in topics.MARKET_DATA]
        schemas = {f"{self._layout.full(t)}-value": day_format.schema_text(t) for t in names}
        return dict(zip(names, self._registry.register(schemas), strict=True))

    def follow(
        self, names: Sequence[str], shard: int | None = None, start: Positions | None = None
    ) -> Follower:
        partitions = self._layout.partitions(self.in_format(names), shard)
        return KafkaFollower(self._layout, partitions, start or {}, self._framing)

    def ends(self, names: Sequence[str], shard: int | None = None) -> Positions:
        ends = self._layout.cluster.ends(self._layout.partitions(self.in_format(names), shard))
        return {self._layout.key(partition): end for partition, end in ends.items()}

    def writer(self, name: str | None = None) -> Writer:
        if name is None:
            return PlainWriter(self._layout, self.format, self._framing)
        return TransactionalWriter(self._layout, self.format, self._framing, name)

    def lease(self, name: str, standby: bool) -> LeaderLease:
        return KafkaLease(self._layout, name, standby)

    @contextmanager
    def create(self, overwrite: bool, day_format: Format = CURRENT) -> Iterator[TopicFiles]:
        """The day is made on disk first, so that bad input leaves the cluster as it was."""
        self._check_free(overwrite)
        ids = self._register(day_format)
        with tempfile.TemporaryDirectory(prefix="pegboard-") as folder:
            draft = FolderDay(Path(folder))
            with draft.create(overwrite=False, day_format=day_format) as files:
                yield files
            self._check_free(overwrite)
            if overwrite:
                self._layout.delete()
            self._header, self._has_closing = None, False
            try:
                self._upload(draft, ids)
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

    def _upload(self, draft: Day, ids: dict[str, int]) -> None:
        names = draft.format().topics
        self._layout.make(names, draft.manifest().header.shards)
        framing = Framing(draft.header)
        framing.ids = framing.proposed_ids = ids
        with PlainWriter(self._layout, draft.format, framing) as writer:
            for topic in names:  # `meta` is the last, and without it there is no day
                records, sent = draft.stored(topic), 0
                while batch := list(islice(records, _UPLOAD_BATCH)):
                    writer.commit({topic: batch})
                    sent += len(batch)
                if sent and (kept := sum(self.ends([topic]).values())) != sent:
                    raise PegboardError(f"{self.place(topic)}: has {kept:,} of {sent:,} records")
