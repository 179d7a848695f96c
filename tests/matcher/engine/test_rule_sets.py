"""Each filing and engine version selects its own switches, and nothing else is accepted."""

import re
from pathlib import Path

import pytest

from matcher.engine.script import QUOTE, Script
from pegboard_core.model.versions import ENGINE_VERSION, FILINGS, SIGNALS, UnknownVersionError
from pegboard_matcher.engine.book.crumbling import MODELS
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.engine.rule_sets import RuleSet

VERSIONS = range(1, ENGINE_VERSION + 1)


def switches(filing, version):
    rules = RuleSet(filing, version)
    names = [name for name in dir(rules) if not name.startswith("_")]
    return {name: value for name in names if isinstance(value := getattr(rules, name), bool)}


def test_each_known_name_selects_something_of_its_own():
    every = {tuple(switches(filing, one).values()) for filing in FILINGS for one in VERSIONS}
    assert len(every) == len(FILINGS) * len(VERSIONS)
    assert tuple(MODELS) == SIGNALS


def test_the_rule_book_has_the_same_table():
    page = (Path(__file__).parents[3] / "docs" / "rule-book.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| ([^|]+) \| (all|from \d+) \|", page, re.M)

    def holds(span, value, known):
        word, _, name = span.replace("`", "").partition(" ")
        names = [str(one) for one in known]
        return word == "all" or str(value) in (
            names[names.index(name) :] if word == "from" else [name]
        )

    for filing in FILINGS:
        for version in VERSIONS:
            assert switches(filing, version) == {
                name: holds(filings, filing, FILINGS) and holds(versions, version, VERSIONS)
                for name, filings, versions in rows
            }


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("engine_version", 0),
        ("engine_version", ENGINE_VERSION + 1),
        ("rules", "2024-01"),
        ("signal", "2024-v6"),
    ],
)
def test_what_this_release_does_not_know_is_refused(field, value):
    settings = Script().settings
    setattr(settings, field, value)
    with pytest.raises(UnknownVersionError, match=f"{value!r}, which this release does not know"):
        Exchange(settings)


@pytest.mark.parametrize(
    ("switch", "order", "reason"),
    [
        ("post_only", "10.00 post_only", "not_in_rule_set"),
        ("trade_now", "midpoint_peg trade_now", "not_in_rule_set"),
        ("primary_peg_immediate", "primary_peg tif=ioc", "must_rest"),
    ],
)
@pytest.mark.parametrize("off", ["post_only", "trade_now", "primary_peg_immediate"])
def test_an_entry_switch_gates_its_own_instruction_alone(switch, order, reason, off):
    script = Script()
    setattr(script.exchange.context.rules, off, False)
    first = script.tell(f"{QUOTE} order A buy 100 {order}")[0]
    assert first == (f"A rejected {reason}" if off == switch else "A accepted")


@pytest.mark.parametrize(("on", "taker"), [(True, "A"), (False, "S")])
def test_a_primary_peg_rechecks_by_its_own_switch(on, taker):
    script = Script()
    script.exchange.context.rules.primary_peg_recheck = on
    script.play(f"{QUOTE} order A buy 100 primary_peg; order S sell 100 10.02 hidden")
    assert script.tell("quote 10.02 10.10")[0] == f"{taker} filled 100 @10.02 recheck"
