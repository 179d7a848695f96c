"""Several real Kafka nodes on loopback, for the tests of `make cluster`."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from broker import Broker, free_ports

# So that several fit on a small machine.
_SMALL = ("-Xmx400m", "-XX:TieredStopAtLevel=1")
# Kafka's own logs are replicated as in production. What new topics get is left at its default.
_REPLICATED = {
    "offsets.topic.replication.factor": "3",
    "offsets.topic.num.partitions": "6",
    "transaction.state.log.replication.factor": "3",
    "transaction.state.log.min.isr": "2",
    "transaction.state.log.num.partitions": "6",
}


def node(
    number: int, voters: Mapping[int, int], settings: Mapping[str, str] | None = None
) -> Broker:
    """`voters` has each controller's port, by its node's number. Other nodes are only brokers."""
    [port] = free_ports(1)
    controller = f",CONTROLLER://127.0.0.1:{voters[number]}" if number in voters else ""
    own = {
        "node.id": str(number),
        "process.roles": "broker,controller" if controller else "broker",
        "listeners": f"CLIENTS://127.0.0.1:{port}{controller}",
        "controller.quorum.voters": ",".join(f"{n}@127.0.0.1:{at}" for n, at in voters.items()),
    }
    return Broker(port, {**own, **(settings or {})}, _SMALL)


class Nodes:
    """Starts nodes together, since none is ready until most of the controllers are."""

    def __init__(self, nodes: Sequence[Broker]) -> None:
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


def three_nodes() -> Nodes:
    """Each is a broker and a controller."""
    voters = dict(enumerate(free_ports(3), 1))
    return Nodes([node(number, voters, _REPLICATED) for number in voters])
