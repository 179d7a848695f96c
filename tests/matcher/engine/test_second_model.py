"""The engine against the naive model, on flows that are built to collide."""

import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from matcher.engine.adapter import Engine
from matcher.engine.differential import agree
from pegboard_core.model.versions import FILINGS
from pegboard_matcher.engine.book.witness import Witness
from second_model import Model
from second_model.crumbling import VENUES
from second_model.exchange import VERSIONS
from second_model.flows import (
    CORRECTIONS,
    NEW_RULES,
    OPERATOR_SWITCHES,
    aimed_at,
    collide,
    collide_with,
)

EVENTS = 250
AIMED_SEEDS = range(16)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("rules", FILINGS)
def test_seeded_flows(rules, version):
    first = 10 * FILINGS.index(rules) + 100 * (version - 1)
    seeds = range(first, first + 6)
    assert sum(agree(*collide(seed, EVENTS, rules, version)) for seed in seeds) > 0


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_flows_that_meet_a_correction(correction, version):
    for seed in AIMED_SEEDS:
        agree(*aimed_at(correction, seed, version))


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_those_flows_notice_that_switch_alone(correction, version):
    def flip(engine):
        setattr(engine.exchange.context.rules, correction, version == 1)

    with pytest.raises(AssertionError, match=r"^row \d+"):
        for seed in AIMED_SEEDS:
            agree(*aimed_at(correction, seed, version), prepare=flip)


@pytest.mark.parametrize("rule", NEW_RULES)
def test_flows_that_meet_a_new_rule(rule):
    for seed in range(6):
        agree(*aimed_at(rule, seed))


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("switch", OPERATOR_SWITCHES)
def test_the_operators_switches(switch, version):
    def flip(engine):
        setattr(engine.exchange.context.rules, switch, version < 3)

    flows = [aimed_at(switch, seed, version) for seed in range(4)]
    for flow in flows:
        agree(*flow)
    with pytest.raises(AssertionError, match=r"^row \d+"):
        for flow in flows:
            agree(*flow, prepare=flip)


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


def test_an_odd_lot_gives_way_to_the_collar_and_the_away_quote_in_one_move():
    agree(*collide(3539, EVENTS, "2023-13", 3))


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_witness_changes_nothing(seed):
    def watch(engine):
        engine.exchange.context.witness = Witness()

    agree(*collide(seed, EVENTS), prepare=watch)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(1000, 5000, 100))
def test_soak(first):
    """1,000,000 events in all: a fifth under each filing, and half by the newest version."""
    for seed in range(first, first + 100):
        print("seed", seed)
        version = VERSIONS[-1] if seed % 2 else VERSIONS[seed // 2 % (len(VERSIONS) - 1)]
        agree(*collide(seed, EVENTS, FILINGS[seed % len(FILINGS)], version))


@pytest.mark.soak
@pytest.mark.parametrize("rule", NEW_RULES)
def test_soak_new_rules(rule):
    for seed in range(200):
        print("seed", seed)
        agree(*aimed_at(rule, seed))


@pytest.mark.soak
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_soak_corrections(correction, version):
    for seed in range(100, 500):
        print("seed", seed)
        agree(*aimed_at(correction, seed, version))


@pytest.mark.soak
@settings(max_examples=1000, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=False))
def test_soak_drawn_flows(rng):
    agree(*collide_with(rng, 60))
