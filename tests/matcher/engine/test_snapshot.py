import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matcher.engine.adapter import Engine, event_of
from matcher.engine.script import SYMBOL, Script
from pegboard_core.model import messages as m
from pegboard_core.model.versions import UnknownVersionError
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.exchange import Exchange
from second_model.flows import CORRECTIONS, NEW_RULES, aimed_at, collide

EVENTS = 200


def state_in(saved):
    """Parts are listed by cohort, and a restore merges cohorts that an earlier tick had parted."""
    state = json.loads(saved)
    for book in state["books"].values():
        book["parts"].sort()
    return state


def assert_same_after_restoring(flow, points):
    options, rows = flow
    steady, restarted = Engine(**options), Engine(**options)
    for number, row in enumerate(rows):
        if number in points:
            saved = snapshot.dump(restarted.exchange)
            restarted.exchange = snapshot.restore(saved, restarted.settings)
            assert state_in(snapshot.dump(restarted.exchange)) == state_in(saved), number
        expected = steady.reports(row["time"], event_of(row))
        assert restarted.reports(row["time"], event_of(row)) == expected, number
    assert [restarted.book(symbol) for symbol in "AB"] == [steady.book(symbol) for symbol in "AB"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 1 << 32), st.integers(0, EVENTS - 1))
def test_a_snapshot_at_any_point_gives_the_same_day(seed, point):
    assert_same_after_restoring(collide(seed, EVENTS), {point})


@pytest.mark.parametrize("seed", range(10))
def test_a_snapshot_at_every_point_gives_the_same_day(seed):
    assert_same_after_restoring(collide(seed, EVENTS), range(EVENTS))


@pytest.mark.soak
def test_soak():
    for seed in range(10, 1000):
        assert_same_after_restoring(collide(seed, EVENTS), range(seed % 3, EVENTS, 3))


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("version", [1, 2])
def test_a_snapshot_keeps_its_engine_version(correction, version):
    for seed in range(3):
        assert_same_after_restoring(aimed_at(correction, seed, version), range(0, EVENTS, 2))


@pytest.mark.parametrize("rule", NEW_RULES)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 40), marks=pytest.mark.soak)])
def test_a_snapshot_keeps_what_each_new_rule_needs(rule, seeds):
    for seed in seeds:
        assert_same_after_restoring(aimed_at(rule, seed), range(seed % 3, EVENTS, 3))


def test_a_snapshot_after_a_limit_has_left_the_mpv_and_come_back():
    assert_same_after_restoring(aimed_at("half_penny", 2), {113})


def test_a_snapshot_before_the_first_input_and_after_the_end():
    day = Script(shards=3).settings
    order = m.NewOrder("A", "1", m.Side.BUY, 100, 10_000, tif=m.Tif.SYS)
    steady, restarted = Exchange(day, 2), Exchange(day, 2)
    for seq, event in enumerate([day, order, m.End("closed"), m.Cancel("A", "1")], 1):
        restarted = snapshot.restore(snapshot.dump(restarted), day)
        time = day.hours.pre_market + seq
        assert restarted.apply(seq, time, event) == steady.apply(seq, time, event)


def saved_state():
    script = Script()
    script.play("order A buy 100 10.00; order B buy 100 10.00 stp=decrement stp_group=G")
    return json.loads(snapshot.dump(script.exchange)), script


def restore(state, script):
    return snapshot.restore(json.dumps(state).encode(), script.settings)


def test_orders_keep_their_terms_and_a_new_field_gets_its_default():
    state, script = saved_state()
    book = state["books"][SYMBOL]
    place = list(book["terms"]).index("stp_group")
    del book["terms"]["stp_group"]
    for _, values, _ in book["live"]:
        del values[place]
    expected = [order.terms for order in script.exchange.books[SYMBOL].live_orders()]
    expected[1].stp_group = ""
    terms = [order.terms for order in restore(state, script).books[SYMBOL].live_orders()]
    assert terms == expected and terms[1].stp is m.Stp.DECREMENT


def test_a_field_of_a_later_release_is_refused():
    state, script = saved_state()
    state["books"][SYMBOL]["terms"]["venue"] = ""
    with pytest.raises(UnknownVersionError, match="a field 'venue', which this release does not"):
        restore(state, script)


def test_another_layout_is_refused():
    state, script = saved_state()
    with pytest.raises(UnknownVersionError, match="has layout 99, and this release reads only"):
        restore(state | {"layout": 99}, script)
    del state["layout"]
    with pytest.raises(UnknownVersionError, match="has layout 1, and this release reads only"):
        restore(state, script)


@pytest.mark.parametrize("other", [{"version": 1}, {"rules": "2022-04"}, {"signal": "2017"}])
def test_a_snapshot_of_another_rule_set_is_refused(other):
    with pytest.raises(ValueError, match=r"taken under 2023-13, engine version \d+, signal off"):
        restore(saved_state()[0], Script(**other))


def test_a_snapshot_with_values_missing_is_refused():
    for cut in (lambda book: book["fields"].pop(), lambda book: book["live"][0][1].pop()):
        state, script = saved_state()
        cut(state["books"][SYMBOL])
        with pytest.raises(ValueError, match="shorter"):
            restore(state, script)


@pytest.mark.parametrize("data", [b"", b"[]", b"{}", b"\xff", b'{"layout": 3}'])
def test_what_is_no_snapshot_is_refused(data):
    with pytest.raises(ValueError):
        snapshot.restore(data, Script().settings)
