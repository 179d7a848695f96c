"""A day's topics in a cluster: their names, and making and deleting them."""

import re
import time
from collections.abc import Callable, Sequence

from confluent_kafka import ConsumerGroupState, KafkaError
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource, ResourceType
from confluent_kafka.cimpl import NewPartitions

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError
from pegboard_core.store.kafka.cluster import PATIENCE, Partition, cluster_at
from pegboard_core.store.kafka.replication import create_topics, warn_of_few_copies

# An empty topic. Whichever member of a service's consumer group is given its partition leads.
LEADERS = "leaders"
ALL = (LEADERS, *topics.ALL)

_SERVER = r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):\d{1,5}"
_ADDRESS = re.compile(rf"kafka://({_SERVER}(?:,{_SERVER})*)/([\w.-]{{1,200}})/?", re.ASCII)
_KEEP_ALL = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
_KEEP_LATEST = {**_KEEP_ALL, "retention.bytes": str(1 << 30), "segment.bytes": str(1 << 28)}
# The sequencer takes inputs in the order of the broker's stamps.
_STAMPED = {**_KEEP_ALL, "message.timestamp.type": "LogAppendTime"}
_SETTINGS = {"snapshots": _KEEP_LATEST, **dict.fromkeys(topics.INBOUND, _STAMPED)}
# Seconds that a change of topics may take to reach the brokers.
_SETTLING = 30.0


def split_address(address: str) -> tuple[str, str]:
    """The servers, and the day's name."""
    found = _ADDRESS.fullmatch(address)
    if found is None:
        raise InputError(
            f"{address}: is not kafka://HOST:PORT[,HOST:PORT]/NAME,"
            " with a NAME of letters, digits, '.', '_' and '-'"
        )
    return found[1], found[2]


class Layout:
    def __init__(self, address: str) -> None:
        servers, self.name = split_address(address)
        self.address = f"kafka://{servers}/{self.name}"
        self.cluster = cluster_at(servers)

    def full(self, short: str) -> str:
        """The cluster's name for one of the day's topics, groups or transactional ids."""
        return f"{self.name}.{short}"

    def short(self, full: str) -> str:
        return full[len(self.name) + 1 :]

    def place(self, topic: str) -> str:
        return f"{self.address}.{topic}"

    def counts(self, names: Sequence[str]) -> dict[str, int]:
        """The partitions of each topic that exists.

        Brokers learn of a topic at different times, and any of them may answer. One that lacks
        something of the day that another has shown is behind, unless that goes on for long.
        """
        seen = self.cluster.seen.get(self.name, {})
        asked = dict.fromkeys([*map(self.full, names), *seen])
        deadline = time.monotonic() + PATIENCE
        while True:
            found = self.cluster.partition_counts(asked)
            if all(found.get(name, 0) >= count for name, count in seen.items()):
                # Another thread may have seen more meanwhile.
                self.cluster.seen[self.name] = {**self.cluster.seen.get(self.name, {}), **found}
                break
            if time.monotonic() > deadline:
                self.cluster.seen[self.name] = found
                break
            time.sleep(0.02)
        return {topic: found[self.full(topic)] for topic in names if self.full(topic) in found}

    def partitions(self, names: Sequence[str], shard: int | None = None) -> list[Partition]:
        counts = self.counts(names)
        partitions = []
        for topic in names:
            if topic not in counts:
                raise DamagedDayError(f"{self.place(topic)}: the topic is missing")
            is_one = shard is not None and topic in topics.SHARDED
            numbers = [shard or 0] if is_one else range(counts[topic])
            partitions += [(self.full(topic), number) for number in numbers]
        return partitions

    def key(self, partition: Partition) -> str:
        """Its name in `Positions`."""
        topic = self.short(partition[0])
        return f"{topic}.{partition[1]}" if topic in topics.SHARDED or partition[1] else topic

    def lost_start(self, topic: str) -> DamagedDayError:
        return DamagedDayError(
            f"{self.place(topic)}: has lost its start: the broker has deleted its first records,"
            " so the day cannot be replayed"
        )

    def make(self, names: Sequence[str], shards: int | None) -> None:
        """Make the topics that are missing, and mend any that a client's first use made."""
        wanted = {topic: 1 for topic in (LEADERS, *names) if topic not in topics.SHARDED}
        if shards:
            wanted |= {topic: shards for topic in names if topic in topics.SHARDED}
        found = self.counts(list(wanted))
        for topic, count in found.items():
            if count > 1 and topic == LEADERS:
                raise InputError(
                    f"{self.place(topic)}: has {count} partitions, and must have one;"
                    " delete it, and let Pegboard make it"
                )
        self._create({topic: count for topic, count in wanted.items() if topic not in found})
        self._widen({topic: wanted[topic] for topic in found if found[topic] < wanted[topic]})
        self._await(lambda: self._has_at_least(wanted))
        if shards:
            warn_of_few_copies(self.cluster, [self.full(topic) for topic in wanted])
        if found and shards:
            self._keep_forever([topic for topic in found if topic != "snapshots"])
            outputs = self.partitions([topic for topic in names if topic in topics.OUTPUT])
            for (name, _), start in self.cluster.starts(outputs).items():
                if start:
                    raise self.lost_start(self.short(name))

    def _has_at_least(self, wanted: dict[str, int]) -> bool:
        now = self.counts(list(wanted))
        return all(now.get(topic, 0) >= count for topic, count in wanted.items())

    def _create(self, counts: dict[str, int]) -> None:
        if new := {self.full(t): (n, _SETTINGS.get(t, _KEEP_ALL)) for t, n in counts.items()}:
            create_topics(self.cluster, new, _SETTLING)

    def _widen(self, counts: dict[str, int]) -> None:
        if not counts:
            return
        new = [NewPartitions(self.full(topic), count) for topic, count in counts.items()]
        admin = self.cluster.patient_admin()
        for name, future in admin.create_partitions(new, request_timeout=_SETTLING).items():
            self.cluster.answer(future, f"add partitions to {name}", KafkaError.INVALID_PARTITIONS)

    def _keep_forever(self, names: list[str]) -> None:
        cluster = self.cluster
        for topic, now in cluster.topic_settings([self.full(name) for name in names]).items():
            changes = [
                ConfigEntry(name, value, incremental_operation=AlterConfigOpType.SET)
                for name, value in _KEEP_ALL.items()
                if now.get(name, value) != value
            ]
            if changes:
                mended = ConfigResource(ResourceType.TOPIC, topic, incremental_configs=changes)
                [done] = cluster.admin.incremental_alter_configs([mended]).values()
                cluster.answer(done, f"set the retention of {topic}")

    def delete(self) -> None:
        names = [self.full(topic) for topic in reversed(self.counts(ALL))]
        admin = self.cluster.patient_admin()
        asked = admin.delete_topics(names, request_timeout=_SETTLING) if names else {}
        for name, future in asked.items():
            self.cluster.answer(future, f"delete {name}", KafkaError.UNKNOWN_TOPIC_OR_PART)
        self.cluster.seen.pop(self.name, None)
        self._await(lambda: not self.cluster.partition_counts(map(self.full, ALL)))

    def _await(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _SETTLING
        while not is_done():
            if time.monotonic() > deadline:
                raise PegboardError(f"{self.address}: another process keeps changing its topics")
            time.sleep(0.02)

    def has_leaders(self) -> bool:
        """Whether any service holds a lease on the day."""
        asked = self.cluster.admin.list_consumer_groups(
            states={ConsumerGroupState.STABLE}, request_timeout=PATIENCE
        )
        listing = self.cluster.answer(asked, "list consumer groups")
        if listing is not None and listing.errors:
            raise self.cluster.fault(listing.errors[0], "list consumer groups")
        lease = re.compile(re.escape(self.name) + r"\.(sequencer|matcher|marketdata)\.\d+")
        return listing is not None and any(lease.fullmatch(one.group_id) for one in listing.valid)
