"""A program that was written against a release keeps working: the interface may only grow."""

import math
import tomllib
from pathlib import Path

import pytest

from pegboard.cli.main import app
from project.interface import describe

RELEASES = sorted(Path(__file__).with_name("released").glob("*.toml"))

# How a term may differ from the release's. Any other must be equal.
IS_KEPT = {
    "required": lambda then, now: then or not now,
    "many": lambda then, now: now or not then,
    "keyword": lambda then, now: now or not then,
    "position": lambda then, now: then in (None, now),
    "min": lambda then, now: now is None or now <= (-math.inf if then is None else then),
    "max": lambda then, now: now is None or now >= (math.inf if then is None else then),
    "choices": lambda then, now: now is None or (then is not None and set(then) <= set(now)),
    "env": lambda then, now: set(then or ()) <= set(now or ()),
}


def breaks(released, today):
    for title, parts in released.items():
        if title not in today:
            yield f"{title} is gone"
            continue
        for name, then in parts.items():
            if name not in today[title]:
                yield f"{title}: {name} is gone"
            else:
                yield from changes(f"{title}: {name}", then, today[title][name])
        for name, now in today[title].items():
            if name not in parts and now.get("required"):
                yield f"{title}: {name} is new, and required"


def changes(what, then, now):
    for term in sorted(then.keys() | now.keys()):
        if term == "default" and then.get("required"):
            continue
        was, become = then.get(term), now.get(term)
        if was != become and not (term in IS_KEPT and IS_KEPT[term](was, become)):
            yield f"{what}: {term} was {was}, and is {become}"


def test_all_that_was_released_is_kept():
    today = describe(app)
    assert RELEASES
    for release in RELEASES:
        assert list(breaks(tomllib.loads(release.read_text()), today)) == [], release.name


@pytest.mark.parametrize(
    ("then", "now"),
    [
        ({"default": "1"}, {"default": "2"}),
        ({}, {"default": "2"}),
        ({}, {"required": True}),
        ({"many": True}, {}),
        ({"keyword": True}, {}),
        ({"position": 1}, {"position": 2}),
        ({"position": 1}, {}),
        ({"min": 0}, {"min": 1}),
        ({}, {"max": 9}),
        ({"choices": ["a", "b"]}, {"choices": ["a", "c"]}),
        ({}, {"choices": ["a"]}),
        ({"env": ["A"]}, {}),
    ],
)
def test_a_narrower_term_is_a_break(then, now):
    assert len(list(breaks({"f": {"x": then}}, {"f": {"x": now}}))) == 1


def test_a_part_may_come_if_it_is_optional_but_may_not_go():
    released = {"f": {"x": {"required": True}}}
    assert not list(breaks(released, {"f": {"x": {"default": "1"}, "y": {}}, "g": {}}))
    assert list(breaks(released, {})) == ["f is gone"]
    assert list(breaks(released, {"f": {"y": {"required": True}}})) == [
        "f: x is gone",
        "f: y is new, and required",
    ]
