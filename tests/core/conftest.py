import pytest

from support.processes import Fleet


@pytest.fixture
def fleet(tmp_path):
    with Fleet(tmp_path) as started:
        yield started


@pytest.fixture(params=["folder", "kafka"])
def any_day(request, tmp_path):
    """The address of a day that does not exist yet, of each kind."""
    if request.param == "kafka":
        return request.getfixturevalue("kafka_day")
    return str(tmp_path / "day")
