import os
import uuid
from pathlib import Path

import pytest
from hypothesis import Phase, settings

from brokers import some_broker
from commands import pegboard

settings.register_profile("no-shrinking", phases=[Phase.generate], database=None)


@pytest.fixture(scope="session")
def data():
    """The real market data, which is not ours to ship."""
    folder = os.environ.get("PEGBOARD_DATA")
    if not folder:
        pytest.skip("PEGBOARD_DATA does not name the folder of real market data")
    return Path(folder)


@pytest.fixture(scope="session")
def sample_rows(tmp_path_factory):
    """A small made-up day of input rows, of every order type."""
    path = tmp_path_factory.mktemp("sample") / "rows.jsonl"
    pegboard("generate", "--events", 4000, "--seed", 7, "--symbols", 5, "--out", path)
    return path


@pytest.fixture(scope="session")
def sample_day(sample_rows):
    """Those rows, matched. Copy it before you change it."""
    day = sample_rows.with_name("day")
    pegboard("run", sample_rows, "--out", day)
    return day


@pytest.fixture(scope="session")
def broker():
    """HOST:PORT of a real Kafka broker. Every test shares it, so none may stop it."""
    with some_broker() as address:
        yield address


@pytest.fixture
def kafka_day(broker):
    """The address of a day that does not exist yet."""
    return f"kafka://{broker}/test-{uuid.uuid4().hex[:12]}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need but the market data, so any other skip hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI") and "PEGBOARD_DATA" not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
