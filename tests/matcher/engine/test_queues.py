"""A ladder against a list in which every order is repriced and stamped on every move."""

import random

import pytest

from pegboard_core.model import messages as m
from pegboard_matcher.engine.book.ladder import Ladder
from pegboard_matcher.engine.book.line import Line
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.order_types import KINDS

LIMITS = range(1, 4)


def new_order(entry):
    order = Order(m.NewOrder("A", str(entry), m.Side.BUY, 100), KINDS[m.OrderType.LIMIT], entry)
    order.entry = entry
    return order


@pytest.mark.parametrize("seed", range(5))
def test_parts_stay_in_price_and_time_order(seed):
    rng, cap = random.Random(seed), LIMITS[-1]
    ladder, stamps, entries = Ladder(cap), {}, rng.sample(range(1000), 300)
    for now, entry in enumerate(entries, 1):
        roll = rng.randrange(6)
        if roll == 0:
            before, cap = cap, rng.choice(LIMITS)
            ladder.move_cap(cap, now)
            for part in stamps:
                if min(part.queue.limit, before) != min(part.queue.limit, cap):
                    stamps[part] = now
        elif stamps and (roll <= 2 or len(stamps) > 10):
            part = rng.choice(list(stamps))
            del stamps[part]
            part.queue.shrink(part, part.qty)
            if not part.queue.count:
                ladder.remove(part.queue)
        else:
            stamp = rng.choice([now, now, rng.randint(1, now)])
            stamps[ladder.add(new_order(entry), 100, 0, rng.choice(LIMITS), stamp)] = stamp
        expected = sorted(stamps, key=lambda one: (-one.price(), stamps[one], one.order.entry))
        line = Line(NOWHERE, True)
        line.add(ladder)
        assert list(iter(line.take, None)) == expected
        assert {part: part.stamp() for part in stamps} == stamps
        for queue in ladder.queues:
            found = [part.order.entry for part in queue.parts()]
            assert found == sorted(found) or not queue.in_entry_order


def test_a_move_sorts_only_the_queues_that_need_it_and_are_still_there():
    ladder = Ladder(3)
    kept, removed = [[ladder.add(new_order(2), 100, 0, limit, 1)] for limit in (2, 3)]
    assert all(queue.in_entry_order for queue in ladder.queues)
    for parts in (kept, removed):
        parts.append(ladder.add(new_order(1), 100, 0, parts[0].queue.limit, 2))
    for part in removed:
        part.queue.shrink(part, part.qty)
    ladder.remove(removed[0].queue)
    ladder.move_cap(1, 3)
    assert kept[0].queue.parts() == kept[::-1] and kept[0].queue.in_entry_order
    assert not removed[0].queue.in_entry_order
