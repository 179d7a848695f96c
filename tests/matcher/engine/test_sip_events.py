"""The bounds of market data."""

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script
from pegboard_core.model import messages as m


@pytest.mark.parametrize(
    "step",
    [
        *("quote 0.00001 10.00", "quote 10.00 1000000001", "trade 100 0", "trade 100 1000000001"),
        *("status regular", "bands -1 10.00", "bands 9.00 0.00001", "signal short"),
        *("security round_lot=0", "security round_lot=10000001"),
        *("security tick_group=4", "security tick_group=-1"),
    ],
)
def test_market_data_that_makes_no_sense_is_refused(step):
    assert Script().play(QUOTE + step) == [m.Refusal(SYMBOL, "bad_value")]


@pytest.mark.parametrize(
    "step",
    [
        *("quote 0.0001 1000000000", "trade 100 0.0001", "trade 100 1000000000", "bands 0 0"),
        *("security round_lot=1", "security round_lot=10000000"),
    ],
)
def test_market_data_at_its_bounds_is_taken(step):
    assert Script().play(QUOTE + step) == []
