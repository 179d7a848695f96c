import time

import pytest


@pytest.fixture
def let_pass(monkeypatch):
    """Moves this process's wall clock on."""
    real = time.time_ns
    return lambda span: monkeypatch.setattr(time, "time_ns", lambda: real() + span)
