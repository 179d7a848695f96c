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
from pegboard_matcher.engine.tables import RULE_SETS
from support.commands import pegboard
from support.small_days import audited, colliding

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
    verdict = verdicts[check]
    # The faulty engine agrees with itself.
    assert verdict["replay"]["passed"] and verdict["seals"]["passed"]
    found = {(finding["check"], finding["rule"]) for finding in verdict["rules"]["findings"]}
    assert found == {(check, RULES[check])}


def fills_checked(seeds, rules=None):
    fills = 0
    for seed in seeds:
        checker = RuleChecker()
        for record in history(*colliding(seed, rules=rules)):
            checker.see(record)
        assert [(seed, one.seq, one.message) for one in checker.findings.kept] == []
        fills += checker.fills
    return fills


@pytest.mark.parametrize("rules", RULE_SETS)
def test_colliding_flows_raise_no_finding(rules):
    assert fills_checked(range(25), rules) > 500


def test_corners_that_once_raised_a_false_finding():
    """A bid at the lowest price cannot slide; a new order ranks before one that it lets follow."""
    assert fills_checked([79, 96, 107])


@pytest.mark.soak
@pytest.mark.parametrize("rules", RULE_SETS)
def test_many_flows_and_generated_days_raise_no_finding(rules, tmp_path):
    assert fills_checked(range(25, 2000), rules)
    rows, day = tmp_path / "rows.jsonl", tmp_path / "day"
    for seed in range(5):
        pegboard("generate", "--events", 50_000, "--seed", seed, "--symbols", 8, "--out", rows)
        options = ("--rules", rules, "--signal", "2017", "--shards", seed + 1, "--overwrite")
        pegboard("run", rows, "--out", day, *options)
        assert audited(day)["rules"]["fills"] > 1000
