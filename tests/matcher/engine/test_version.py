"""A released engine version gives the same reports for ever."""

from hashlib import sha256
from pathlib import Path

import pytest

from matcher.engine.adapter import Engine, event_of
from matcher.engine.differential import agree
from pegboard_core.model.versions import ENGINE_VERSION
from second_model.flows import CORRECTIONS, NEW_RULES, OPERATOR_SWITCHES, aimed_at, collide

FLOWS, EVENTS = 10, 250
# A file NAME-VERSION.sha256 has a line for each of its groups of flows. Those of version 1 were
# written by its release. To write the newest: cd tests && python -m matcher.engine.test_version
GROUPS = {
    "reports": range(20),
    "corrections": list(CORRECTIONS),
    "operator": [*OPERATOR_SWITCHES, *NEW_RULES],
}
FIRST_VERSION = {"operator": 3}
DIGESTS = [
    (name, group, version)
    for name, groups in GROUPS.items()
    for group in groups
    for version in range(FIRST_VERSION.get(name, 1), ENGINE_VERSION + 1)
]


def path_of(name, version):
    return Path(__file__).with_name(f"{name}-{version}.sha256")


def flows(group, version):
    if group in CORRECTIONS:
        return [aimed_at(group, seed, version) for seed in range(2 * FLOWS)]
    if group in GROUPS["operator"]:
        return [aimed_at(group, seed, version) for seed in range(FLOWS)]
    return [collide(10_000 + FLOWS * group + one, EVENTS, None, version) for one in range(FLOWS)]


def digest(group, version):
    running = sha256()
    for options, rows in flows(group, version):
        engine = Engine(**options)
        for row in rows:
            # The digests leave out the mark `last`, which the stored days check.
            for report in engine.reports(row["time"], event_of(row), sealed=True):
                running.update(repr(facts(report)).encode())
    return running.hexdigest()


def facts(value):
    """Leaves out what is empty, so that a new field with a default changes nothing."""
    if not hasattr(value, "FIELDS"):
        return str(value)
    return [(name, facts(one)) for name in value.FIELDS if (one := getattr(value, name))]


@pytest.mark.parametrize(("name", "group", "version"), DIGESTS)
def test_reports_are_those_of_their_version(name, group, version):
    stored = path_of(name, version).read_text().split()[GROUPS[name].index(group)]
    assert digest(group, version) == stored, "a change of behavior needs a switch in rule_sets.py"


@pytest.mark.soak
@pytest.mark.parametrize(("name", "group", "version"), DIGESTS)
def test_the_second_model_agrees_with_them(name, group, version):
    for flow in flows(group, version):
        agree(*flow)


if __name__ == "__main__":
    for name, groups in GROUPS.items():
        lines = [f"{digest(group, ENGINE_VERSION)}\n" for group in groups]
        path_of(name, ENGINE_VERSION).write_text("".join(lines))
