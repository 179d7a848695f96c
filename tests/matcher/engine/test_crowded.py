"""The shortcuts for crowded books change no report, and keep the work in step with the input."""

import io
import runpy
import sys
from pathlib import Path

import pytest

from matcher.engine.adapter import Engine, event_of
from matcher.engine.differential import agree
from matcher.engine.test_snapshot import assert_same_after_restoring
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard_core.model.settings import DaySettings
from pegboard_matcher.engine import exchange
from pegboard_matcher.engine.book.tuning import TUNING
from pegboard_matcher.engine.book.witness import Witness
from second_model.crowded import crowded

BOOKS = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/crowded_books.py"))
KINDS = [*BOOKS["SAMPLES"], *BOOKS["VARIATIONS"]]
SETTINGS = DaySettings().for_log(BOOKS["DATE"])


@pytest.fixture
def tune(monkeypatch):
    def tune(few):
        monkeypatch.setattr(TUNING, "few", few)
        monkeypatch.setattr(TUNING, "branches", 3)

    return tune


def arrivals_of(kind, size, folder):
    text, path = io.StringIO(), folder / "rows.csv"
    BOOKS["write"](kind, size, text)
    path.write_text(text.getvalue())
    return list(Inputs([path], None, ReadOptions()).arrivals(at_once=True))


def play(arrivals, witness=None):
    engine = exchange.Exchange(SETTINGS)
    engine.context.witness = witness
    engine.apply(1, arrivals[0].time, SETTINGS)
    return [engine.apply(1, arrival.time, arrival.event) for arrival in arrivals]


def calls_in(arrivals):
    calls, before = 0, sys.getprofile()

    def count(_frame, event, _argument):
        nonlocal calls
        calls += event == "call"

    sys.setprofile(count)
    try:
        play(arrivals)
    finally:
        sys.setprofile(before)
    return calls


def assert_same_as_witnessed(flow):
    """With a witness, every crossed order is tried and meets every part."""
    options, rows = flow
    quick, thorough = Engine(**options), Engine(**options)
    thorough.exchange.context.witness = Witness()
    for number, row in enumerate(rows):
        expected = thorough.reports(row["time"], event_of(row))
        assert quick.reports(row["time"], event_of(row)) == expected, number


@pytest.mark.parametrize("seed", range(12))
def test_the_second_model_agrees(seed, tune):
    tune(1 + seed % 2)
    agree(*crowded(seed, 120))


@pytest.mark.parametrize("first", range(100, 160, 10))
def test_the_shortcuts_change_no_report(first, tune):
    for seed in range(first, first + 10):
        tune(1 + seed % 4)
        assert_same_as_witnessed(crowded(seed))


@pytest.mark.parametrize("seed", range(200, 204))
def test_a_snapshot_of_a_crowded_book_gives_the_same_day(seed, tune):
    tune(1)
    assert_same_after_restoring(crowded(seed), range(0, 200, 7))


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_gives_the_reports_that_it_would_with_no_shortcut(kind, tune, tmp_path):
    tune(2)
    arrivals = arrivals_of(kind, 36, tmp_path)
    assert play(arrivals) == play(arrivals, Witness())


if exchange.__file__.endswith(".py"):  # the calls of compiled code cannot be counted

    @pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
    def test_the_work_for_each_input_hardly_grows_with_the_book(kind, tmp_path):
        few, many = (calls_in(arrivals_of(kind, size, tmp_path)) for size in (150, 600))
        assert many < 6 * few


def test_quotes_leave_nothing_behind(tmp_path):
    arrivals = arrivals_of(BOOKS["offsets"], 40, tmp_path)
    engine = exchange.Exchange(SETTINGS)
    for event in [SETTINGS, *[one.event for one in arrivals + arrivals[-2:] * 200]]:
        engine.apply(1, arrivals[0].time, event)
    (cohort,) = engine.books["XYZ"].bids.cohorts
    assert len(cohort.ladder.cap.anchor.moves) < 30


@pytest.mark.soak
@pytest.mark.parametrize("first", range(1000, 2000, 100))
def test_soak(first, tune):
    for seed in range(first, first + 100):
        print("seed", seed)
        tune(1 + seed % 4)
        agree(*crowded(seed))
        assert_same_as_witnessed(crowded(seed + 1000, 400))
