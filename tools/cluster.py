"""Several real Kafka nodes on loopback, for the tests of `make cluster`."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from broker import Broker, free_ports

# So that several fit on a small machine, and start quickly on it.
_SMALL = (
    "-Xmx400m",
    "-Xms200m",
    "-XX:TieredStopAtLevel=1",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
)
# Kafka's own logs are replicated as in production. What new topics get is left at its default.
_REPLICATED = {
    "offsets.topic.replication.factor": "3",
    "offsets.topic.num.partitions": "6",
    "transaction.state.log.replication.factor": "3",
    "transaction.state.log.min.isr": "2",
    "transaction.state.log.num.partitions": "6",
}
# What docs/operations.md asks of a cluster: how long a node waits for a frozen one.
_IMPATIENT = {"request.timeout.ms": "5000"}
_PROTOCOLS = "CLIENTS:PLAINTEXT,LINKED:PLAINTEXT,CONTROLLER:PLAINTEXT"
_STOP_WITHIN = 120


class Node(Broker):
    def __init__(
        self,
        number: int,
        voters: Mapping[int, int],
        settings: Mapping[str, str] | None = None,
        link: tuple[int, int] | None = None,
    ) -> None:
        """`voters` has each controller's port, by its node's number. Other nodes are only brokers.

        `link` is a proxy's port and the port that it leads to. A client that comes by the proxy
        is sent on to the other nodes by theirs.
        """
        self.number = number
        [port] = free_ports(1)
        listeners = advertised = f"CLIENTS://127.0.0.1:{port}"
        if link is not None:
            advertised += f",LINKED://127.0.0.1:{link[0]}"
            listeners += f",LINKED://127.0.0.1:{link[1]}"
        if number in voters:
            listeners += f",CONTROLLER://127.0.0.1:{voters[number]}"
        own = {
            "node.id": str(number),
            "process.roles": "broker,controller" if number in voters else "broker",
            "listeners": listeners,
            "advertised.listeners": advertised,
            "listener.security.protocol.map": _PROTOCOLS,
            "controller.quorum.voters": ",".join(f"{n}@127.0.0.1:{at}" for n, at in voters.items()),
        }
        super().__init__(port, {**own, **(settings or {})}, _SMALL)
        # Of its latest start.
        self.log = self._folder / "server.log"

    def stop(self) -> None:
        """As an operator would: it hands its partitions to other nodes first."""
        assert self._process is not None
        self._process.terminate()
        self._process.wait(_STOP_WITHIN)
        self.kill()

    def last_election(self) -> tuple[int, int]:
        """The controllers' latest epoch that it knows of, and who won that; -1 if none has."""
        state = json.loads((self._folder / "data/__cluster_metadata-0/quorum-state").read_text())
        return state["leaderEpoch"], state["leaderId"]


class Nodes:
    """Starts nodes together, since none is ready until most of the controllers are."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        self.address = ",".join(each.address for each in nodes)

    def __enter__(self) -> Self:
        try:
            with ThreadPoolExecutor() as threads:
                list(threads.map(Broker.start, self.nodes))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for each in self.nodes:
            each.__exit__()


def three_nodes(links: Sequence[tuple[int, int] | None] = (None, None, None)) -> Nodes:
    """Each is a broker and a controller, and is given Kafka's own 9 s to be missed."""
    voters = dict(enumerate(free_ports(3), 1))
    settings = _REPLICATED | _IMPATIENT
    return Nodes([Node(number, voters, settings, links[number - 1]) for number in voters])
