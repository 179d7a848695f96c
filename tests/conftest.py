import os
import shutil
import uuid
from pathlib import Path

import pytest
from hypothesis import Phase, settings

from support.brokers import some_broker
from support.commands import pegboard
from support.processes import Fleet
from support.small_days import event, make_day, order, quote

settings.register_profile("no-shrinking", phases=[Phase.generate], database=None)

# `make check` leaves out a test that needs one of these fixtures, a file that imports from one of
# these modules, which start live services, and these tests, which work through whole days.
SLOW_FIXTURES = {"broker", "browser", "data", "fleet", "jars", "sample_rows"}
SLOW_HELPERS = {"support.processes", "support.consoles", "gateway.processes"}
SLOW_TESTS = (
    "tests/audit/test_rules.py::test_colliding_flows",
    "tests/core/wire/test_codec.py::test_our_bytes_are_fastavros",
    "tests/formats/test_iex_deep.py::test_our_own_export",
    "tests/formats/test_saved_forms.py::test_random_dialects",
    "tests/marketdata/test_feeds.py",
    "tests/matcher/engine/test_second_model.py::test_flows_that_meet",
    "tests/matcher/engine/test_version.py",
    "tests/runs/",
    "tests/simulate/test_generate.py",
    "tests/project/test_docs.py::test_the_readmes_commands_work",
)
# The seconds that a test of these marks may take, in place of the usual limit. 0 is no limit.
TIMEOUTS = {"docker": 1800, "chaos": 0, "cluster": 0, "cluster_soak": 0, "soak": 0}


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
def small_day(tmp_path_factory):
    """Every topic has several records, and the log has several seals."""
    rows = [quote("10.00", "10.10"), event("status", state="ssr_on")]
    for n in range(6):
        rows += [
            order(f"B{n}", "buy", 200, f"10.0{n + 1}", member="ANN"),
            order(f"S{n}", "sell", 100, "10.01", member="BOB"),
        ]
    rows += [event("status", state=state) for state in ("halted", "trading")]
    return make_day(tmp_path_factory.mktemp("small") / "day", rows, seal_every=5)


@pytest.fixture(scope="session")
def broker():
    """HOST:PORT of a real Kafka broker. Every test shares it, so none may stop it."""
    with some_broker() as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    program = program or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, timeout=180_000)


@pytest.fixture
def kafka_day(broker):
    """The address of a day that does not exist yet."""
    return f"kafka://{broker}/test-{uuid.uuid4().hex[:12]}"


@pytest.fixture(
    params=[
        pytest.param(range(25), marks=pytest.mark.slow),
        pytest.param(range(25, 300), marks=pytest.mark.soak),
    ],
    ids=["few", "many"],
)
def fuzz_seeds(request):
    return request.param


@pytest.fixture
def fleet(tmp_path):
    with Fleet(tmp_path) as started:
        yield started


@pytest.fixture(params=["folder", pytest.param("kafka", marks=pytest.mark.slow)])
def any_day(request, tmp_path):
    """The address of a day that does not exist yet, of each kind."""
    if request.param == "kafka":
        return request.getfixturevalue("kafka_day")
    return str(tmp_path / "day")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        helpers = {getattr(value, "__module__", None) for value in vars(item.module).values()}
        if (
            SLOW_FIXTURES & set(item.fixturenames)
            or SLOW_HELPERS & helpers
            or item.nodeid.startswith(SLOW_TESTS)
        ):
            item.add_marker("slow")
        for mark in filter(item.get_closest_marker, TIMEOUTS):
            item.add_marker(pytest.mark.timeout(TIMEOUTS[mark]))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need but the market data, so any other skip hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI") and "PEGBOARD_DATA" not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
