"""Which of a cluster's nodes does what for a day."""

import socket
import struct
from contextlib import suppress

from confluent_kafka import ElectionType, KafkaException

from support.outsiders import Outsider
from support.processes import eventually

# What the docs advise for other clients. With the defaults, a frozen node holds them for a minute.
ALERT = {
    "socket.timeout.ms": 3000,
    "socket.connection.setup.timeout.ms": 3000,
    "topic.metadata.refresh.interval.ms": 2000,
    "reconnect.backoff.max.ms": 500,
}
ROLES = ("partition leader", "transaction coordinator", "group coordinator", "active controller")
GROUP, TRANSACTION = 0, 1
_FIND_COORDINATOR = 10
# The way of an order to its fill.
_TOPICS = ("orders", "sip", "sequenced", "reports", "fills")
_WRITERS = ("sequencer.0", "matcher.0", "marketdata.0")


class Roles:
    """Ask it only while every node runs."""

    def __init__(self, cluster, address):
        self._nodes = {node.number: node for node in cluster.nodes}
        self._outsider = Outsider(address, **ALERT)

    def holders(self, role):
        """A node comes once for each partition or service that it has the role for."""
        if role == "active controller":
            return [eventually(lambda: self._nodes.get(self._last_election()[1]))]
        if role == "partition leader":
            return eventually(self._partition_leaders)
        kind = GROUP if role == "group coordinator" else TRANSACTION
        return [self.coordinator(kind, writer) for writer in _WRITERS]

    def coordinator(self, kind, short):
        return eventually(lambda: self._find_coordinator(kind, self._outsider.topic(short)))

    def await_all_in_sync(self):
        eventually(lambda: all(len(one.isrs) == 3 for one in self._partitions()))

    def spread(self):
        """A node that has been away leads nothing until an election, which Kafka holds later."""

        def is_spread():
            if all(one.leader == one.replicas[0] for one in self._partitions()):
                return True
            with suppress(KafkaException):
                self._outsider.admin.elect_leaders(ElectionType.PREFERRED, None).result()
            return False

        self.await_all_in_sync()
        eventually(is_spread)

    def _last_election(self):
        return max(node.last_election() for node in self._nodes.values())

    def _topics(self):
        def ask():
            with suppress(KafkaException):
                return self._outsider.admin.list_topics(timeout=5).topics

        return eventually(ask)

    def _partitions(self):
        return [one for topic in self._topics().values() for one in topic.partitions.values()]

    def _partition_leaders(self):
        topics = self._topics()
        leaders = [
            self._nodes.get(one.leader)
            for short in _TOPICS
            for one in topics[self._outsider.topic(short)].partitions.values()
        ]
        return all(leaders) and leaders

    def _find_coordinator(self, kind, name):
        """The client has no call for this."""
        key = name.encode()
        request = struct.pack(
            f">hhihh{len(key)}sb", _FIND_COORDINATOR, 1, 0, 0, len(key), key, kind
        )
        host, port = self._nodes[1].address.split(":")
        with socket.create_connection((host, port), 30) as node, node.makefile("rb") as answer:
            node.sendall(len(request).to_bytes(4) + request)
            *_, error, message_size = struct.unpack(">iiihh", answer.read(16))
            answer.read(max(0, message_size))
            return None if error else self._nodes[int.from_bytes(answer.read(4))]
