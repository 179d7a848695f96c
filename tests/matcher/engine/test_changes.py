"""A recheck that looks only at what has changed finds the order that a full one finds.

Orders are put straight on the book, so several changes can come between two rechecks.
"""

from collections import Counter
from random import Random

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script
from matcher.engine.test_prospects import TYPES
from pegboard_core.model.messages import MinQtyMode, NewOrder, Side, Stp
from pegboard_core.model.prices import CENT
from pegboard_matcher.engine.book.changes import UNWATCHED
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules.recheck import next_recheck


def add(book, rng, stps):
    """A hidden order, a displayed one, or a reserve order that displays at its limit or short."""
    sign, qty = rng.choice([1, -1]), rng.randint(1, 6)
    price = (1005 + sign * rng.randint(-1, 2)) * CENT
    kind = rng.choice(["hidden"] * 4 + ["displayed", "reserve"])
    terms = NewOrder(SYMBOL, str(book.stamp), Side.BUY if sign > 0 else Side.SELL, qty, price)
    terms.stp = rng.choice(stps)
    if kind == "hidden":
        terms.type, terms.hidden = rng.choice(TYPES), True
        terms.min_qty = rng.choice([0, qty, qty, qty])
        terms.min_qty_mode = rng.choice([MinQtyMode.COMPOSITE, MinQtyMode.AON_REMAINING])
    shown = {"hidden": 0, "displayed": qty, "reserve": qty // 2}[kind]
    order, side = Order(terms, KINDS[terms.type], book.stamp), book.side(sign)
    order.entry = book.next_stamp()
    book.blotter(terms.member).add(order)
    if shown:
        side.show(order, shown, order.limit - rng.choice([0, 0, 1, 4]) * CENT, order.entry)
    if shown < qty:
        side.hide(order, qty - shown, order.limit, order.entry)


def shrink(book, rng):
    orders = book.live_orders()
    if not orders:
        return
    order = rng.choice(orders)
    part = rng.choice([part for part in (order.shown, order.hidden) if part is not None])
    qty = rng.choice([1, part.qty])
    if qty == order.leaves:
        book.retire(order)
    else:
        order.set_leaves(order.leaves - qty)
        book.side(order.sign).shrink(part, qty)


def rechecking(book, witness):
    book.context.witness = witness
    walk = next_recheck(book)
    return None if walk is None else walk.order


def compare(rng, books):
    """How often a blocked book stayed so, and how often it was freed."""
    counts = Counter()
    for _ in range(books):
        script = Script()
        script.play(QUOTE)
        book = script.exchange.books[SYMBOL]
        stps = rng.choice([[None], [None, Stp.CANCEL_OLDEST, Stp.DECREMENT, Stp.DECREMENT]])
        for _ in range(30):
            was_blocked = book.bids.changes.zone != UNWATCHED
            for _ in range(rng.choice([1, 1, 2])):
                if rng.random() < 0.65:
                    add(book, rng, stps)
                else:
                    shrink(book, rng)
            found = rechecking(book, None)
            assert found is rechecking(book, Witness())
            counts[found is not None] += was_blocked
            while found is not None:
                book.retire(found)
                found = rechecking(book, None)
                assert found is rechecking(book, Witness())
    return counts[False], counts[True]


@pytest.mark.parametrize("books", [400, pytest.param(30_000, marks=pytest.mark.soak)])
def test_the_same_order_rechecks_after_any_changes(books):
    stayed, freed = compare(Random(0), books)
    assert stayed > books and freed > books


def test_of_two_orders_that_a_quote_frees_the_better_priced_rechecks():
    script = Script()
    script.play(
        "quote 10.00 10.01; order EARLY buy 100 10.03 hidden; order HIGH buy 100 10.05 hidden;"
        "order S sell 100 10.02 hidden"
    )
    assert {line.split()[0] for line in script.tell(QUOTE)} == {"HIGH", "S"}
