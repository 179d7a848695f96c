"""The matcher's service, on both kinds of day."""

import pytest

from pegboard_core.store import open_day
from support.live_days import (
    records,
)


@pytest.mark.parametrize(("step", "fault"), [(0, "a repeat"), (2, "a gap")])
def test_a_gap_or_a_repeat_stops_the_matcher(fleet, any_day, sample_day, step, fault):
    log = records(str(sample_day), "sequenced")
    day = open_day(any_day)
    day.prepare(1)
    with day.writer() as writer:
        writer.commit({"sequenced": [*log[:50], log[49 + step]]})
    assert f"has {fault}: seq {50 + step} stands" in fleet.start("matcher", any_day).ends(1)
