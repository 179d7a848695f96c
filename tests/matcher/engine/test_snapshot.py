import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matcher.engine.adapter import Engine, event_of
from pegboard_matcher.engine import snapshot
from second_model.flows import collide

EVENTS = 200


def assert_same_after_restoring(seed, points):
    options, rows = collide(seed, EVENTS)
    steady, restarted = Engine(**options), Engine(**options)
    for number, row in enumerate(rows):
        if number in points:
            saved = snapshot.dump(restarted.exchange)
            restarted.exchange = snapshot.restore(saved, restarted.settings)
        expected = steady.reports(row["time"], event_of(row))
        assert restarted.reports(row["time"], event_of(row)) == expected, (seed, number)
    assert [restarted.book(symbol) for symbol in "AB"] == [steady.book(symbol) for symbol in "AB"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 1 << 32), st.integers(0, EVENTS - 1))
def test_a_snapshot_at_any_point_gives_the_same_day(seed, point):
    assert_same_after_restoring(seed, {point})


@pytest.mark.parametrize("seed", range(10))
def test_a_snapshot_at_every_point_gives_the_same_day(seed):
    assert_same_after_restoring(seed, range(EVENTS))


@pytest.mark.soak
def test_soak():
    for seed in range(10, 1000):
        assert_same_after_restoring(seed, range(seed % 3, EVENTS, 3))


@pytest.mark.parametrize("data", [b"", b"[]", b"{}", b"\xff", b'{"books": {"A": {"fields": []}}}'])
def test_what_is_no_snapshot_is_refused(data):
    with pytest.raises(ValueError):
        snapshot.restore(data, Engine(**collide(0, 1)[0]).settings)
