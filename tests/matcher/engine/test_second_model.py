"""The engine against the naive model, on flows that are built to collide."""

import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from matcher.engine.adapter import Engine
from matcher.engine.differential import agree
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.tables import RULE_SETS
from second_model import Model
from second_model.crumbling import VENUES
from second_model.flows import collide, collide_with

EVENTS = 250


@pytest.mark.parametrize("rules", RULE_SETS)
def test_seeded_flows(rules):
    first = 10 * list(RULE_SETS).index(rules)
    assert sum(agree(*collide(seed, EVENTS, rules)) for seed in range(first, first + 6)) > 0


@settings(max_examples=25, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=False))
def test_drawn_flows(rng):
    agree(*collide_with(rng, 40))


@pytest.mark.parametrize("venues", [2, 3, 5, 8])
def test_the_built_in_signal(venues):
    rng, rows = random.Random(venues), []
    options = collide(0, 1)[0] | {"signal": True, "symbols": ()}
    for _ in range(600):
        time = (rows[-1]["time"] if rows else options["start"]) + 100_000 * rng.randrange(7)
        bid, ask = (10_000 * (1000 + side * rng.choice((0, 1, 1, 1, 2, 3))) for side in (-1, 1))
        quote = {"venue": rng.choice(VENUES[-venues:]), "bid": bid, "ask": ask}
        rows.append({"time": time, "event": "quote", "symbol": "A", **quote})
    engine, model = Engine(**options), Model(**options)
    fired = [engine.apply(row) for row in rows]
    assert fired == [model.apply(row) for row in rows]
    assert sum(map(len, fired)) > 5


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_witness_changes_nothing(seed):
    def watch(engine):
        engine.exchange.context.witness = Witness()

    agree(*collide(seed, EVENTS), prepare=watch)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(1000, 5000, 100))
def test_soak(first):
    """1,000,000 events in all, a fifth of them under each rule set."""
    for seed in range(first, first + 100):
        print("seed", seed)
        agree(*collide(seed, EVENTS, list(RULE_SETS)[seed % len(RULE_SETS)]))


@pytest.mark.soak
@settings(max_examples=1000, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=False))
def test_soak_drawn_flows(rng):
    agree(*collide_with(rng, 60))
