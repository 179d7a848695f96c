"""One quote can slide every order. What is held in memory must not grow with all their reports."""

from hashlib import sha256

import pytest

from pegboard.downstream import BATCH
from pegboard.pipeline import Pipeline
from pegboard_core.model.messages import NewOrder, Quote, Seal, Side
from pegboard_core.model.prices import CENT, DOLLAR
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, at_time_of_day
from pegboard_core.runtime.reconciler import Reconciler
from pegboard_core.store import open_day
from pegboard_core.wire.formats import CURRENT
from pegboard_matcher.service import MatcherService
from pegboard_matcher.stage import Matcher
from support.live_days import serving
from support.processes import eventually
from support.runs import Topics
from support.small_days import DATE

ORDERS, QUOTES = 300, 260


class Batches(Topics):
    largest = 0

    def write(self, records):
        super().write(records)
        self.largest = max(self.largest, len(records))


@pytest.fixture(scope="module")
def day():
    quotes = [Quote("XYZ", "", DOLLAR, 100, 2 * DOLLAR + n * CENT, 100) for n in range(QUOTES)]
    orders = [NewOrder("XYZ", str(n), Side.BUY, 100, 50 * DOLLAR) for n in range(ORDERS)]
    now, sink = at_time_of_day(DATE, 10 * HOUR), Batches()
    pipeline = Pipeline(load_settings(speed_bump="0").for_log(DATE), sink)
    pipeline.play(Arrival(one, now, now, "rows", 0) for one in [quotes[0], *orders, *quotes[1:]])
    pipeline.end()
    assert len(sink.records["reports"]) > ORDERS * QUOTES
    return sink


def test_a_run_passes_them_on_after_each_such_quote(day):
    assert day.largest < BATCH + 2 * ORDERS


def test_a_seal_over_more_than_is_kept_is_the_hash_of_it_all(day):
    *reports, seal = day.records["reports"]
    records = sorted(day.records["sequenced"] + reports, key=lambda record: record.seq)
    encoded = b"".join(CURRENT.encode(record.copy()) for record in records)
    assert len(encoded) > 1 << 22
    assert seal.body == Seal(sha256(encoded).hexdigest(), True)


def test_a_matcher_has_no_snapshot_from_then_until_its_next_seal(day):
    matcher, (*log, end) = Matcher(), day.records["sequenced"]
    matcher.process(log[:ORDERS])
    assert matcher.dump() is not None
    matcher.process(log[ORDERS:])
    assert matcher.dump() is None
    matcher.handle(end)
    assert matcher.dump() is not None


def test_a_service_commits_them_in_parts(day):
    entries = [("sequenced", 0, record) for record in day.records["sequenced"]]
    reconciler = Reconciler(Matcher(), 0, CURRENT)
    taken = reconciler.feed(entries)
    first = reconciler.take()["reports"]
    assert taken < len(entries) and reconciler.feed(entries[taken:]) == len(entries) - taken
    assert first + reconciler.take()["reports"] == day.records["reports"]


def test_a_live_matcher_publishes_them_all_once(day, tmp_path):
    live = open_day(str(tmp_path / "day"))
    live.prepare(1)
    with live.writer() as writer:
        writer.commit({"meta": day.records["meta"][:1], "sequenced": day.records["sequenced"]})
    with serving(live.address, MatcherService, snapshot_every=10):
        eventually(lambda: live.ends(["reports"])["reports"] >= len(day.records["reports"]))
    assert list(live.stored("reports")) == day.records["reports"]
