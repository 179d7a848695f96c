"""Random refills."""

import pytest

from matcher.engine.script import SYMBOL, Script


@pytest.mark.parametrize(
    ("terms", "lot", "sizes"),
    [
        ("max_floor=500 display_range=100", 100, {400, 500, 600}),
        ("max_floor=98 display_range=3", 100, set(range(95, 100))),
        ("max_floor=101 display_range=3", 100, set(range(100, 105))),
        ("max_floor=50 display_range=30", 50, {50}),
    ],
)
def test_random_refills_cover_their_range_and_keep_to_their_side_of_a_lot(terms, lot, sizes):
    script = Script()
    script.play(f"order A buy 1000000 10.00 {terms}; security round_lot={lot}")
    order, shown = script.exchange.books[SYMBOL].live_orders()[0], set()
    for number in range(40):
        script.play(f"order {number} sell {order.shown.qty} 10.00")
        shown.add(order.shown.qty)
    assert shown == sizes
