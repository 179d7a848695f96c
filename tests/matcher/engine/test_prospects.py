"""A group that is left out of a recheck holds no order that would have traded."""

from random import Random

from matcher.engine.script import QUOTE, SYMBOL, Script
from pegboard_core.model.messages import Liquidity, MinQtyMode, NewOrder, OrderType, Side, Stp
from pegboard_core.model.prices import CENT
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules.prospects import Prospects
from pegboard_matcher.engine.rules.walk import Walk

TYPES = [*[OrderType.LIMIT] * 4, OrderType.MIDPOINT_PEG, OrderType.DISCRETIONARY_PEG]


def unsettled_book(rng):
    """Its orders are put straight on it, so that rechecks are left to find."""
    script = Script()
    script.play(QUOTE)
    book = script.exchange.books[SYMBOL]
    has_owners = rng.random() < 0.4
    for number in range(rng.randint(3, 9)):
        side, qty = rng.choice([Side.BUY, Side.SELL]), rng.randint(1, 6)
        price = (1005 + (1 if side is Side.BUY else -1) * rng.randint(-1, 2)) * CENT
        terms = NewOrder(SYMBOL, str(number), side, qty, price, rng.choice("MN"), rng.choice(TYPES))
        displays = side is Side.SELL and terms.type is OrderType.LIMIT and rng.random() < 0.2
        if not displays:
            terms.hidden, terms.min_qty = True, rng.choice([0, qty, qty, qty])
            terms.min_qty_mode = rng.choice([MinQtyMode.COMPOSITE, MinQtyMode.AON_REMAINING])
        if has_owners:
            terms.stp = rng.choice([None, Stp.CANCEL_OLDEST, Stp.DECREMENT, Stp.DECREMENT])
        order = Order(terms, KINDS[terms.type], number)
        order.entry = book.next_stamp()
        book.blotter(terms.member).add(order)
        place = book.side(order.sign).show if displays else book.side(order.sign).hide
        place(order, qty, order.limit, order.entry)
    book.update_nbbo()
    for side in (book.bids, book.asks):
        side.follow(book.next_stamp())
    book.context.witness = Witness()
    return book


def trades(book, side, cohort, group, sieve):
    """How many of the group's orders would trade."""
    count = sum(trades(book, side, cohort, child, sieve) for child in group.children)
    if (part := group.part) is not None:
        reach = min(part.queue.uncapped(), cohort.recheck_reach)
        walk = Walk(book, part.order, part.qty, reach, Liquidity.RECHECK)
        walk.plan()
        count = int(walk.traded > 0)
    assert not count or sieve.wants(group, cohort.ladder)
    return count


def test_every_group_with_an_order_that_would_trade_is_wanted(monkeypatch):
    monkeypatch.setattr(TUNING, "branches", 3)
    rng, found = Random(0), 0
    for _ in range(3000):
        book = unsettled_book(rng)
        for side, contra in ((book.bids, book.asks), (book.asks, book.bids)):
            sieve = Prospects(side, contra)
            for cohort in side.cohorts:
                found += trades(book, side, cohort, cohort.ladder.whole(), sieve)
    assert found > 1000
