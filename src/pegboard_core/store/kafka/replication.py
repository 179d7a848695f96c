"""How many copies a new topic gets: three where the cluster allows, whatever its default."""

import time
from collections.abc import Mapping

from confluent_kafka import KafkaError
from confluent_kafka.admin import AdminClient, ConfigResource, ResourceType
from confluent_kafka.cimpl import NewTopic

from pegboard_core.store.kafka.cluster import FORBIDDEN, PATIENCE, Cluster, log

# With two of three in sync, a topic outlives any one node, and can be written meanwhile.
_COPIES, _IN_SYNC = 3, 2
# Seconds that the nodes which an address lists get to join a cluster that is starting.
_JOINING = 10.0
# Meanwhile a broker that is behind may not list the node that we asked, and librdkafka then drops
# the request.
_LACKS_NODES, _DROPPED = KafkaError.INVALID_REPLICATION_FACTOR, KafkaError._DESTROY_BROKER
_PASSING = (_LACKS_NODES, _DROPPED)

# A topic's partitions and settings, by its full name.
Wanted = Mapping[str, tuple[int, Mapping[str, str]]]


def create_topics(cluster: Cluster, wanted: Wanted, timeout: float) -> None:
    """It asks for the most copies first, since a node that is down counts but is not listed."""
    admin = cluster.patient_admin()
    least, in_sync = _defaults(cluster, admin)
    copies = max(_COPIES, least)
    listed = len(set(cluster.servers.split(",")))
    deadline = time.monotonic() + _JOINING
    while wanted:
        safety = {"min.insync.replicas": str(_IN_SYNC)} if copies > _IN_SYNC > in_sync else {}
        new = [
            NewTopic(name, partitions, copies, config={**settings, **safety})
            for name, (partitions, settings) in wanted.items()
        ]
        may_wait = time.monotonic() < deadline
        failed = {}
        for name, future in admin.create_topics(new, request_timeout=timeout).items():
            error = future.exception()
            code = error.args[0].code() if error else None
            if (code == _LACKS_NODES and copies > least) or (may_wait and code in _PASSING):
                failed[name] = code
            else:
                cluster.answer(future, f"create {name}", KafkaError.TOPIC_ALREADY_EXISTS)
        wanted = {name: wanted[name] for name in failed}
        if _DROPPED in failed.values() or (failed and may_wait and copies <= max(least, listed)):
            time.sleep(0.25)
        else:
            copies -= 1


def _defaults(cluster: Cluster, admin: AdminClient) -> tuple[int, int]:
    """The copies, and those in sync, that a broker would choose; Kafka's own if it will not say."""
    metadata = cluster.metadata()
    # The one that has just answered, but an address of the bootstrap list has no id.
    node = metadata.orig_broker_id
    broker = ConfigResource(
        ResourceType.BROKER, str(node if node >= 0 else min(metadata.brokers, default=0))
    )
    [future] = admin.describe_configs([broker], request_timeout=PATIENCE).values()
    found = cluster.answer(future, "read the broker's settings", *FORBIDDEN) or {}
    copies, in_sync = (
        int(found[name].value) if name in found else 1
        for name in ("default.replication.factor", "min.insync.replicas")
    )
    return copies, in_sync


def warn_of_few_copies(cluster: Cluster, names: list[str]) -> None:
    """A topic that a client's first use made, or that is older than some nodes, may have fewer."""
    metadata = cluster.metadata()
    possible = min(_COPIES, len(metadata.brokers))
    few = [
        name
        for name in names
        if name in metadata.topics
        and any(len(one.replicas) < possible for one in metadata.topics[name].partitions.values())
    ]
    if few:
        log.warning(
            f"fewer than {possible} nodes have a copy of {', '.join(few)}, so the loss of one may"
            " stop the day; add replicas with kafka-reassign-partitions.sh"
        )
