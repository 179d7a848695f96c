"""A stored day must replay the same for as long as `ENGINE_VERSION` stands."""

from hashlib import sha256
from pathlib import Path

import pytest

from matcher.engine.adapter import Engine, event_of
from matcher.engine.differential import agree
from pegboard_core.model.versions import ENGINE_VERSION
from second_model.flows import collide

# A line for each group of flows. To write it for a new version: python -m engine.test_version
DIGESTS = Path(__file__).with_name(f"reports-{ENGINE_VERSION}.sha256")
GROUPS, FLOWS, EVENTS = 20, 10, 250


def flows(group):
    return [collide(10_000 + FLOWS * group + number, EVENTS) for number in range(FLOWS)]


def digest(group):
    running = sha256()
    for options, rows in flows(group):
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


@pytest.mark.parametrize("group", range(GROUPS))
def test_reports_are_those_of_this_version(group):
    assert digest(group) == DIGESTS.read_text().split()[group], "raise ENGINE_VERSION"


@pytest.mark.soak
@pytest.mark.parametrize("group", range(GROUPS))
def test_the_second_model_agrees_with_them(group):
    for flow in flows(group):
        agree(*flow)


if __name__ == "__main__":
    DIGESTS.write_text("".join(f"{digest(group)}\n" for group in range(GROUPS)))
