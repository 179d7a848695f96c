"""Finds the tests a real Kafka broker."""

import os
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from broker import Broker, missing_programs


@contextmanager
def some_broker():
    """`PEGBOARD_KAFKA` if it is set, else one in Docker if that answers, else one from Maven."""
    if address := os.environ.get("PEGBOARD_KAFKA"):
        yield address.removeprefix("kafka://").rstrip("/")
    elif _docker_answers():
        from testcontainers.kafka import KafkaContainer

        with KafkaContainer().with_kraft() as container:
            yield container.get_bootstrap_server()
    else:
        with own_broker() as broker:
            yield broker.address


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
