import os
import signal
import uuid

import pytest

from support.compose import SMALL, Stack, docker


@pytest.fixture(scope="session", autouse=True)
def _tidy_up_when_terminated():
    """The engine would keep running what pytest left behind."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    yield
    signal.signal(signal.SIGTERM, before)


@pytest.fixture(scope="session")
def image():
    """The one that `PEGBOARD_IMAGE` names, or else one that is built for these tests."""
    if name := os.environ.get("PEGBOARD_IMAGE"):
        yield name
        return
    name = f"pegboard-test:{uuid.uuid4().hex[:8]}"
    Stack(SMALL, PEGBOARD_IMAGE=name).compose("build")
    try:
        assert os.environ.get("PEGBOARD_MODE", "compiled") in docker(
            "run", "--rm", name, "--version"
        )
        yield name
    finally:
        docker("image", "rm", name)
