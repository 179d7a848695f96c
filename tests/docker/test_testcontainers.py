"""On a machine with Docker, every other test gets its broker this way."""

import pytest

from support.brokers import some_broker
from support.compose import docker
from support.live_days import assert_exactly_once, await_fills, close, crossing, send
from support.processes import OPEN

pytestmark = pytest.mark.docker


def test_the_tests_broker_is_a_container_in_which_transactions_work(fleet, monkeypatch):
    monkeypatch.delenv("PEGBOARD_KAFKA", raising=False)
    with some_broker() as broker:
        assert f"{broker}->9092" in docker("ps", "--format", "{{.Ports}}")
        day = f"kafka://{broker}/day"
        exchange = fleet.start("up", day, *OPEN, "--no-made-up")
        send(day, *crossing("A"))
        await_fills(day, 1)
        close(day)
        exchange.ends()
        assert_exactly_once(day)
    assert broker not in docker("ps", "--format", "{{.Ports}}")
