"""The pytest fixture. pytest loads this for every run, so it imports the rest only when used."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from pegboard.testing.exchange import LiveExchange


def pytest_configure(config: pytest.Config) -> None:
    meaning = "pegboard(**arguments): those of pegboard.serve, for the fixture pegboard_exchange"
    config.addinivalue_line("markers", meaning)


@pytest.fixture
def pegboard_exchange(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator["LiveExchange"]:
    """An exchange of this test's own, on free ports of loopback."""
    from pegboard.testing.exchange import serve

    arguments: dict[str, Any] = {"out": tmp_path / "pegboard-day"}
    # The module's first, so that the test's own marker has the last word.
    for marker in reversed(list(request.node.iter_markers("pegboard"))):
        if marker.args:
            raise pytest.UsageError("the marker pegboard takes only keyword arguments")
        arguments |= marker.kwargs
    with serve(**arguments) as exchange:
        # pytest shows this only if the test fails.
        print(f"For its FIX messages: pegboard export {arguments['out']} sessions")
        yield exchange
