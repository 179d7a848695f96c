"""The rule checker catches each kind of fault, and finds nothing in a sound day."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pegboard.audit.rules.checker import RuleChecker
from pegboard.audit.rules.findings import RULES
from pegboard_core.model.history import history
from pegboard_core.model.versions import FILINGS
from second_model.exchange import VERSIONS
from second_model.flows import CORRECTIONS, NEW_RULES, aimed_at, collide
from support.commands import pegboard
from support.small_days import audited, matched

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    roots = [ROOT / "src", *(ROOT / "services").iterdir(), ROOT / "tests"]
    done = subprocess.run(
        [sys.executable, "-m", "audit.faults", tmp_path_factory.mktemp("faults")],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, roots))},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("check", RULES)
def test_a_planted_fault_is_caught_by_its_rule_alone(verdicts, check):
    faults = {name: one for name, one in verdicts.items() if name.partition(":")[0] == check}
    assert faults
    for name, verdict in faults.items():
        # The faulty engine agrees with itself.
        assert verdict["replay"]["passed"] and verdict["seals"]["passed"], name
        found = {(finding["check"], finding["rule"]) for finding in verdict["rules"]["findings"]}
        assert found == {(check, RULES[check])} and not verdict["passed"], name


def checked(flow, claimed_version=None):
    log, reports = matched(*flow)
    log[0].event.engine_version = claimed_version or log[0].event.engine_version
    checker = RuleChecker()
    for record in history(log, reports):
        checker.see(record)
    return checker


def fills_checked(seeds, rules=None):
    fills = judged = doubted = 0
    for seed in seeds:
        checker = checked(collide(seed, 300, rules, VERSIONS[seed % len(VERSIONS)]))
        assert [(seed, one.seq, one.message) for one in checker.findings.kept] == []
        fills += checker.fills
        for counts in checker.findings.coverage.values():
            judged += counts.judged
            doubted += sum(counts.doubts.values())
    assert judged > 9 * doubted
    return fills


@pytest.mark.parametrize("rules", FILINGS)
def test_colliding_flows_raise_no_finding(rules):
    assert fills_checked(range(25), rules) > 500


@pytest.mark.parametrize(
    ("correction", "matched_by", "claimed", "check"),
    [
        *[(correction, one, one, None) for correction in CORRECTIONS for one in VERSIONS],
        ("one_sided_opening", 2, 1, "opening"),
        ("opening_midpoint_constraint", 1, 2, "opening"),
        ("active_primary_peg_heeds_signal", 1, 2, "discretion"),
        ("rejects_leave_no_trace", 1, 2, "stray_symbol"),
    ],
)
def test_a_day_is_held_to_the_version_that_it_names(correction, matched_by, claimed, check):
    checkers = [checked(aimed_at(correction, seed, matched_by), claimed) for seed in range(30)]
    found = {finding.check for checker in checkers for finding in checker.findings.kept}
    assert check in found if check else not found


def fills_checked_under(rule, seeds):
    checkers = {seed: checked(aimed_at(rule, seed)) for seed in seeds}
    found = [(seed, one.message) for seed in seeds for one in checkers[seed].findings.kept]
    assert found == []
    return sum(checker.fills for checker in checkers.values())


@pytest.mark.parametrize("rule", NEW_RULES)
def test_flows_aimed_at_the_operators_rules_raise_no_finding(rule):
    assert fills_checked_under(rule, range(10))


def test_corners_that_once_raised_a_false_finding():
    """A bid at the lowest price cannot slide; a new order ranks before one that it lets follow."""
    assert fills_checked([79, 96, 107])


def test_a_queued_order_was_entered_when_it_was_accepted():
    """So after the opening it holds back a minimum that came between the two."""
    assert fills_checked([439], "2023-13")


def test_a_d_limit_that_a_signal_cannot_move_keeps_its_time():
    assert fills_checked_under("half_penny", [131])


@pytest.mark.soak
@pytest.mark.parametrize("rules", FILINGS)
def test_many_flows_and_generated_days_raise_no_finding(rules, tmp_path):
    assert fills_checked(range(25, 1000), rules)
    rows, day = tmp_path / "rows.jsonl", tmp_path / "day"
    for seed in range(5):
        pegboard("generate", "--events", 50_000, "--seed", seed, "--symbols", 8, "--out", rows)
        options = ("--rules", rules, "--signal", "2017", "--shards", seed + 1, "--overwrite")
        pegboard("run", rows, "--out", day, *options)
        verdict = audited(day)["rules"]
        assert verdict["fills"] > 1000
        for subject in ("hidden_prices", "hidden_priority"):
            counts = verdict["coverage"][subject]
            assert counts["judged"] > 30 * counts["not_judged"]


@pytest.mark.soak
@pytest.mark.parametrize("rule", NEW_RULES)
def test_many_flows_aimed_at_the_operators_rules_raise_no_finding(rule):
    assert fills_checked_under(rule, range(10, 400))
