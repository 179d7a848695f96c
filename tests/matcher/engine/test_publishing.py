"""Depth, the quote and states."""

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script
from pegboard_core.model import messages as m


def test_displayed_levels_are_published_best_first_and_the_last_says_so():
    script = Script()
    script.play(f"{QUOTE} order S sell 100 10.06; order T sell 100 10.05")
    bodies = script.play("order B buy 300 10.06")
    assert [body for body in bodies if not isinstance(body, m.OrderReport)] == [
        m.LevelChange(SYMBOL, m.Side.BUY, 10_060_000, 100, False),
        m.LevelChange(SYMBOL, m.Side.SELL, 10_050_000, 0, False),
        m.LevelChange(SYMBOL, m.Side.SELL, 10_060_000, 0, True),
        m.QuoteChange(SYMBOL, 10_060_000, 100, None, None),
    ]


@pytest.mark.parametrize(("ask", "shown"), [("0.5020", True), ("0.5019", False)])
def test_retail_liquidity_is_shown_from_a_tenth_of_a_cent_inside_the_quote(ask, shown):
    bodies = Script().play(f"quote 0.5000 {ask}; order A buy 100 retail_liquidity")
    assert (m.StateChange(SYMBOL, m.State.RETAIL_BUY) in bodies) == shown


def test_a_state_is_reported_when_it_changes():
    script = Script()
    for state in (m.State.HALTED, m.State.SSR_ON, m.State.TRADING, m.State.SSR_OFF):
        assert script.play(f"status {state}") == [m.StateChange(SYMBOL, state)]
        assert script.play(f"status {state}") == []
