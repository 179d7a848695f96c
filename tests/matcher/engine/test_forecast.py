"""What totals say of a walk, against the walk itself."""

from random import Random

import pytest

from matcher.engine.adapter import Engine, event_of
from pegboard_core.model.messages import Liquidity, NewOrder, OrderType, Side, Stp
from pegboard_core.model.prices import CENT
from pegboard_matcher.engine.book.market import BEYOND
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules.forecast import most_traded
from pegboard_matcher.engine.rules.walk import Walk
from second_model.crowded import tangled


def resting_row(rng, number, side):
    """Sizes that seldom add up, so that the order in which a walk meets them matters."""
    qty, price = rng.randrange(10, 100), (1000 + rng.randint(1, 9)) * CENT
    row = {"event": "order", "id": str(number), "side": side, "qty": qty, "member": "N"}
    minimum = {"min_qty": qty}
    row |= rng.choice(
        [
            {"price": price, "qty": 9},
            {"price": price, "flags": ["hidden"]},
            *[{"price": price, "flags": ["hidden"], **minimum}] * 3,
            {"type": "midpoint_peg", **minimum},
            {"type": "discretionary_peg", **minimum},
            {"type": "primary_peg", **minimum},
            {"type": "retail_liquidity"},
        ]
    )
    return row | ({"stp": "cancel_oldest", "member": rng.choice("MN")} if number % 5 == 4 else {})


def book_of(rng, side):
    options = tangled(1, 0)[0]
    rows = [resting_row(rng, number, side) for number in range(rng.randint(2, 7))]
    # It trades with none, and holds back the minimums that cross it later.
    holder = {"event": "order", "id": "H", "side": "buy" if side == "sell" else "sell"}
    holder |= {"qty": 9000, "min_qty": 9000, "price": 1005 * CENT, "flags": ["hidden"]}
    rows.insert(rng.randint(0, len(rows)), holder)
    engine = Engine(**options)
    for row in [{"event": "quote", "bid": 1000 * CENT, "ask": 1010 * CENT}, *rows]:
        engine.reports(options["start"], event_of({"time": 0, "symbol": "A", **row}))
    return engine.exchange.books["A"]


@pytest.mark.parametrize("few", [1, 12])
def test_a_forecast_is_what_a_walk_with_no_reason_to_stop_trades(few, monkeypatch):
    monkeypatch.setattr(TUNING, "few", few)
    monkeypatch.setattr(TUNING, "branches", 3)
    rng, told = Random(few), 0
    for _ in range(400):
        active = rng.choice([Side.BUY, Side.SELL])
        book = book_of(rng, "sell" if active is Side.BUY else "buy")
        book.context.witness = Witness()
        for _ in range(8):
            stp = rng.choice([None, Stp.CANCEL_OLDEST])
            terms = NewOrder("A", "X", active, rng.randrange(10, 200), member="M", stp=stp)
            order = Order(terms, KINDS[OrderType.LIMIT], 99)
            order.entry = book.next_stamp()
            side, contra = book.side(order.sign), book.side(-order.sign)
            reach = order.sign * (1000 + rng.randint(0, 10)) * CENT
            contra.turns.wasted = contra.parts
            forecast = most_traded(side, contra, reach, order.leaves, order.owner())
            walk = Walk(book, order, order.leaves, reach, Liquidity.REMOVED)
            walk.plan()
            assert forecast in (BEYOND, walk.traded)
            told += 0 < forecast < BEYOND
    assert told > 400
