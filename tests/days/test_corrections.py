"""An old day replays as it was matched, and `compare` shows what the corrections change in it."""

import json
from pathlib import Path

import pytest

import pegboard
from pegboard_core.model.versions import ENGINE_VERSION
from support.small_days import audited, call, rows_of

DAYS = Path(__file__).parent / "1ee37cd"


def compared(name, rules):
    return json.loads(call("compare", DAYS / name, "--rules", rules, "--format", "json").stdout)


@pytest.mark.parametrize(
    ("name", "rules", "changes"),
    [
        (
            "opening-one-side",
            "2023-13",
            {
                "A": ["10.08", "10.04"],
                "B": ["10.08", "10.04"],
                "D": ["30.10", "30.05"],
                "E": ["30.10", "30.05"],
            },
        ),
        ("opening-hidden-limit", "pre-2022-04", {"A": ["10.09", "10.05"], "B": ["10.09", "10.05"]}),
        ("primary-peg-unstable", "2023-13", {"S": ["10.00", None], "P": ["10.00", None]}),
        ("rejected-symbol", "2023-13", {}),
    ],
)
def test_under_its_own_rules_just_the_corrected_orders_differ(name, rules, changes):
    result = compared(name, rules)
    assert result["runs"] == [f"{rules} v1", f"{rules} v{ENGINE_VERSION}"]
    assert result["orders_that_differ"] == len(changes)
    pairs = result["first_differences"]
    assert {pair[0]["id"]: [one["average_price"] for one in pair] for pair in pairs} == changes


def test_under_other_rules_the_runs_keep_the_names_that_the_release_gave():
    assert compared("rejected-symbol", "2022-04")["runs"] == ["2023-13", "2022-04"]


def test_the_same_rows_now_leave_no_trace_of_rejected_symbols():
    def symbols(day):
        return set(day.table("status")["symbol"].to_pylist())

    old = DAYS / "rejected-symbol"
    new = pegboard.run(old.with_suffix(".jsonl"), settings=old.with_suffix(".toml"))
    assert symbols(pegboard.open_day(old)) - symbols(new) == {"EARLY", "TICK", "HUGE"}


def test_explain_book_and_audit_follow_the_days_own_engine():
    day = DAYS / "primary-peg-unstable"
    assert "filled" in [step["kind"] for step in rows_of("explain", day, "P")]
    assert rows_of("book", day, "PPEG") == []
    assert "version 1 of the engine matched this day" in audited(day)["replay"]["note"]
