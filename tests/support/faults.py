"""What can go wrong with an exchange on three nodes. Each fault lasts for a `with` block."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from broker import free_ports
from cluster import three_nodes

from support.chaos import Exchange, client_id
from support.processes import DEADLINE
from support.roles import GROUP, Roles
from support.slow_link import Link


class Faults:
    def __init__(self, exchange, links):
        self.exchange, self.nodes = exchange, exchange.broker.nodes
        self.roles = Roles(exchange.broker, exchange.address)
        self._links = dict(zip(self.nodes, links, strict=True))

    @contextmanager
    def kill_nodes(self, *nodes):
        for node in nodes:
            assert node.is_running()
            node.kill()
        yield
        with ThreadPoolExecutor() as threads:
            list(threads.map(lambda node: node.start(), nodes))

    @contextmanager
    def freeze_nodes(self, *nodes):
        for node in nodes:
            node.freeze()
        yield
        for node in nodes:
            node.thaw()

    def restart_nodes_in_turn(self):
        for node in self.nodes:
            node.stop()
            node.start()
            self.roles.await_all_in_sync()

    @contextmanager
    def kill_leader(self, stage):
        with self._kill(stage, self.exchange.leader(stage)):
            yield

    @contextmanager
    def kill_standby(self, stage):
        with self._kill(stage, not self.exchange.leader(stage)):
            yield

    @contextmanager
    def stop_leader(self, stage):
        standby = self.exchange.leader(stage)
        process = self._running(stage, standby)
        process.child.terminate()
        # While Kafka is away, a commit may outlast the time that a service gets to stop.
        is_clean = process.child.wait(DEADLINE) == 0
        assert is_clean or process.lines("stopped by force"), process.log.read_text()
        yield
        self.exchange.start(stage, standby)

    @contextmanager
    def freeze_leader(self, stage):
        process = self._running(stage, self.exchange.leader(stage))
        process.pause()
        yield
        process.wake()

    @contextmanager
    def cut_off_leader(self, stage, nodes=None):
        """From those nodes, or from all."""
        client = client_id(stage, self.exchange.leader(stage))
        links = [self._links[node] for node in nodes or self.nodes]
        for link in links:
            link.cut_off.add(client)
        yield
        for link in links:
            link.cut_off.discard(client)

    def all_but_its_coordinator(self, stage):
        """A leader that is cut off from just these nodes keeps its lease."""
        coordinator = self.roles.coordinator(GROUP, f"{stage}.0")
        return [node for node in self.nodes if node is not coordinator]

    @contextmanager
    def _kill(self, stage, standby):
        self._running(stage, standby).kill()
        yield
        self.exchange.start(stage, standby)

    def _running(self, stage, standby):
        process = self.exchange.services[stage, standby]
        assert process.child.poll() is None, process.log.read_text()
        return process


@contextmanager
def exchange_at_risk(fleet):
    """Its services reach the nodes by links that can be cut. Gives its `Faults`."""
    with ExitStack() as stack:
        links = [stack.enter_context(Link(port)) for port in free_ports(3)]
        cluster = stack.enter_context(three_nodes([(one.port, one.far_port) for one in links]))
        via = ",".join(f"127.0.0.1:{link.port}" for link in links)
        try:
            yield Faults(Exchange(fleet, cluster, via=via), links)
        except BaseException:
            for node in cluster.nodes:
                shutil.copy(node.log, fleet.folder / f"node-{node.number}.log")
            print(f"\nThe logs of the services and of the nodes are in {fleet.folder}")
            raise
