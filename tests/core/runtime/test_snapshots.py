"""A service that starts from a snapshot publishes what one that never stopped would."""

import logging
import os
import tempfile
import threading
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.versions import ENGINE_VERSION
from pegboard_core.runtime import snapshots
from pegboard_core.runtime.process import serve_day
from pegboard_core.runtime.service import ServiceOptions
from pegboard_core.runtime.snapshots import Snapshot
from pegboard_core.store import open_day
from pegboard_marketdata.service import MarketDataService
from pegboard_matcher.service import MatcherService
from support.live_days import records, serving
from support.processes import eventually

INPUTS = 4002


@pytest.fixture(scope="module")
def whole(sample_day):
    return {topic: records(str(sample_day), topic) for topic in topics.OUTPUT}


class Rerun:
    """The sample's log, given to the services a part at a time."""

    def __init__(self, address, whole):
        self.address, self.day, self.whole = address, open_day(address), whole
        self.day.prepare(1)
        self.append("meta", whole["meta"][:1])

    def append(self, topic, messages):
        with self.day.writer() as writer:
            writer.commit({topic: messages})

    def serve(self, start, end, every=50_000):
        """Both services run until they have published all of it, and then stop."""
        self.append("sequenced", self.whole["sequenced"][start:end])
        wanted = {t: sum(r.seq <= end for r in self.whole[t]) for t in ("reports", "depth", "meta")}
        with serving(self.address, MatcherService, MarketDataService, snapshot_every=every):
            eventually(
                lambda: all(sum(1 for _ in self.day.stored(t)) >= n for t, n in wanted.items())
            )

    def assert_whole(self):
        for topic in topics.OUTPUT:
            assert records(self.address, topic) == self.whole[topic], topic


def replayed(caplog):
    """How many inputs the last matcher read before it led."""
    starts = [r for r in caplog.records if r.message == "leading" and r.stage == "matcher"]
    return starts[-1].replayed


@settings(max_examples=6, deadline=None)
@given(st.sets(st.integers(1, INPUTS - 1), min_size=1, max_size=3))
def test_a_restart_at_any_point_changes_nothing(whole, cuts):
    with tempfile.TemporaryDirectory() as folder:
        rerun = Rerun(folder, whole)
        for start, end in pairwise([0, *sorted(cuts), INPUTS]):
            rerun.serve(start, end)
        rerun.assert_whole()


def test_a_snapshot_spares_the_replay(any_day, whole, caplog):
    caplog.set_level(logging.INFO, "pegboard")
    rerun = Rerun(any_day, whole)
    rerun.serve(0, 3500)
    rerun.serve(3500, INPUTS)
    assert replayed(caplog) <= INPUTS - 3400
    assert not [record for record in caplog.records if record.levelno > logging.INFO]
    rerun.assert_whole()


def test_without_snapshots_the_whole_log_is_replayed(tmp_path, whole, caplog):
    caplog.set_level(logging.INFO, "pegboard")
    rerun = Rerun(str(tmp_path), whole)
    rerun.serve(0, 3500, every=0)
    rerun.serve(3500, INPUTS)
    assert replayed(caplog) == INPUTS
    rerun.assert_whole()


def torn(good):
    chunks = snapshots.to_chunks("matcher", 0, ENGINE_VERSION, good)
    chunks[0].data = chunks[0].data[:-1]
    return chunks


def nonsense(good):
    return snapshots.to_chunks(
        "matcher", 0, ENGINE_VERSION, Snapshot(good.positions, good.state[:40])
    )


def ahead_of_the_log(good):
    later = {name: offset + 10**6 for name, offset in good.positions.items()}
    return snapshots.to_chunks("matcher", 0, ENGINE_VERSION, Snapshot(later, good.state))


def of_another_moment(good):
    return snapshots.to_chunks(
        "matcher", 0, ENGINE_VERSION, Snapshot(dict.fromkeys(good.positions, 9), good.state)
    )


@pytest.mark.parametrize("spoil", [torn, nonsense, ahead_of_the_log, of_another_moment])
def test_a_bad_snapshot_is_ignored(tmp_path, whole, spoil):
    rerun = Rerun(str(tmp_path), whole)
    rerun.serve(0, 2000)
    rerun.append("snapshots", spoil(snapshots.latest(rerun.day, "matcher", 0, ENGINE_VERSION)))
    rerun.serve(2000, INPUTS)
    rerun.assert_whole()


@pytest.mark.parametrize("version", [0, 99])
def test_a_snapshot_of_an_unknown_version_is_refused_and_the_log_replayed(
    tmp_path, whole, caplog, version
):
    caplog.set_level(logging.INFO, "pegboard")
    rerun = Rerun(str(tmp_path), whole)
    rerun.serve(0, 2000)
    good = snapshots.latest(rerun.day, "matcher", 0, ENGINE_VERSION)
    rerun.append("snapshots", snapshots.to_chunks("matcher", 0, version, good))
    rerun.serve(2000, INPUTS)
    assert [record.message for record in caplog.records if record.levelno > logging.INFO] == [
        f"replaying without the snapshot: it names engine version {version}, which this release"
        f" does not know; the day's is {ENGINE_VERSION}"
    ]
    assert replayed(caplog) == INPUTS
    rerun.assert_whole()


def test_a_snapshot_may_be_larger_than_a_kafka_record(kafka_day):
    day = open_day(kafka_day)
    day.prepare(2)
    large = Snapshot({"sequenced.1": 7}, os.urandom(3 << 20))
    with day.writer("matcher.1") as writer:
        writer.commit({"snapshots": snapshots.to_chunks("matcher", 1, ENGINE_VERSION, large)})
    eventually(lambda: snapshots.latest(day, "matcher", 1, ENGINE_VERSION) == large)
    assert snapshots.latest(day, "matcher", 0, ENGINE_VERSION) is None


def test_a_replay_that_differs_from_what_is_published_stops(tmp_path, whole):
    published = [type(report)(*report.values()) for report in whole["reports"][:100]]
    published[60].time += 1
    rerun = Rerun(str(tmp_path), whole)
    rerun.append("reports", published)
    rerun.append("sequenced", whole["sequenced"])
    with pytest.raises(DamagedDayError, match="another record than the one published at index 60"):
        serve_day(rerun.day, [MatcherService], ServiceOptions(), threading.Event())
    assert list(rerun.day.stored("reports")) == published
