"""Finds the tests a real Kafka broker."""

import os
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from broker import KAFKA_VERSION, ONE_NODE, Broker, free_ports, missing_programs


@contextmanager
def some_broker():
    """`PEGBOARD_KAFKA` if it is set, else one in Docker if that answers, else one from Maven."""
    if address := os.environ.get("PEGBOARD_KAFKA"):
        yield address.removeprefix("kafka://").rstrip("/")
    elif _docker_answers():
        with broker_in_docker() as address:
            yield address
    else:
        with own_broker() as broker:
            yield broker.address


@contextmanager
def broker_in_docker():
    """The compose file's image, with the settings of the broker from Maven."""
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    [port] = free_ports(1)
    container = DockerContainer(f"apache/kafka:{KAFKA_VERSION}")
    host = container.get_docker_client().host()
    is_local = host in ("localhost", "127.0.0.1")
    address = f"{'127.0.0.1' if is_local else host}:{port}"
    settings = {
        **ONE_NODE,
        "listeners": "CLIENTS://:9092,INSIDE://:9094,CONTROLLER://:9093",
        "advertised.listeners": f"CLIENTS://{address},INSIDE://localhost:9094",
        "listener.security.protocol.map": "CLIENTS:PLAINTEXT,INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT",
        "inter.broker.listener.name": "INSIDE",
        "controller.quorum.voters": "1@localhost:9093",
        "log.dirs": "/var/lib/kafka/data",
    }
    for name, value in settings.items():
        container.with_env(f"KAFKA_{name.upper().replace('.', '_')}", value)
    # `with_bind_ports` would publish it on every interface.
    container.ports["9092/tcp"] = ("127.0.0.1", port) if is_local else port
    started = LogMessageWaitStrategy("Kafka Server started").with_startup_timeout(180)
    with container.waiting_for(started):
        yield address


def own_broker(**options):
    """One from Maven, which a test may kill."""
    if missing := missing_programs():
        pytest.skip(
            f"no Kafka broker of our own, for want of {' and '.join(missing)};"
            " most tests can also use Docker, or a broker named by PEGBOARD_KAFKA"
        )
    return Broker(**options)


def _docker_answers():
    if not (os.environ.get("DOCKER_HOST") or Path("/var/run/docker.sock").exists()):
        return False
    import docker

    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False
