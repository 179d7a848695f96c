import pytest

from study.days import event, make_day, order, quote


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
