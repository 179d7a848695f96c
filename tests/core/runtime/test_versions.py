"""Services follow the day's versions, and stop at one that they do not know."""

import logging
import shutil
import threading
import time
from pathlib import Path

import pytest

from pegboard.cli.live.services import all_services
from pegboard_core.model import topics
from pegboard_core.model.settings import DaySettings, load_settings
from pegboard_core.model.times import SECOND
from pegboard_core.model.versions import UnknownVersionError
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.service import ServiceOptions
from pegboard_core.store import open_day
from pegboard_sequencer.service import SequencerService
from support.commands import pegboard
from support.live_days import await_fills, close, crossing, records, send, serving
from support.processes import eventually

RELEASED = Path(__file__).parents[2] / "days" / "1ee37cd"
SHARDS = {("sequencer", 0), ("matcher", 0), ("matcher", 1), ("marketdata", 0), ("marketdata", 1)}


@pytest.fixture
def released_day(tmp_path, monkeypatch):
    """An unfinished day of engine version 1, a second after its last input."""
    address = str(shutil.copytree(RELEASED / "live-killed", tmp_path / "day"))
    last = max(record.time for record in records(address, "sequenced"))
    wall = time.time_ns
    shift = last + SECOND - open_day(address).settings().clock_offset - wall()
    monkeypatch.setattr(time, "time_ns", lambda: wall() + shift)
    return address


def logged_by(caplog, message):
    return {(record.stage, record.shard) for record in caplog.records if record.message == message}


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelno > logging.INFO]


def resume(address, caplog, settings):
    """All three services lead, make one more fill, and stop with a snapshot each."""
    caplog.clear()
    caplog.set_level(logging.INFO, "pegboard")
    fills = len(records(address, "fills"))
    with serving(address, *all_services(), day_start=DayStart(settings)):
        eventually(lambda: logged_by(caplog, "leading") == SHARDS)
        send(address, *crossing(f"after-{fills}", "CHARLIE"))
        await_fills(address, fills + 1)


def test_an_older_day_resumes_from_snapshots_of_its_own_version(released_day, caplog):
    day, settings = open_day(released_day), load_settings(RELEASED / "live-killed.toml")
    released = list(day.stored("snapshots"))
    resume(released_day, caplog, settings)
    # The matcher's layout may have changed since, and then it replays.
    assert logged_by(caplog, "restored a snapshot") >= {("sequencer", 0), ("marketdata", 0)}
    assert all("layout" in warning for warning in warnings(caplog))
    written = list(day.stored("snapshots"))[len(released) :]
    assert {chunk.engine_version for chunk in written} == {1}

    resume(released_day, caplog, settings)
    assert logged_by(caplog, "restored a snapshot") == SHARDS
    assert warnings(caplog) == []
    with serving(released_day, *all_services(), day_start=DayStart(settings)):
        close(released_day)
    assert day.settings().engine_version == 1
    pegboard("audit", released_day)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, []),
        ({"rules": "2023-13", "shards": 2, "fees": {}, "hours": {}}, []),
        ({"rules": "2022-04", "shards": 2}, ["the day has started, and keeps its own rules"]),
    ],
)
def test_resuming_warns_of_other_settings_and_not_of_versions(
    released_day, caplog, given, expected
):
    options = ServiceOptions(day_start=DayStart(DaySettings(**given)))
    SequencerService.prepare(open_day(released_day), options, threading.Event())
    assert warnings(caplog) == expected


def start_a_later_day(address, sample_day):
    first = records(str(sample_day), "sequenced")[0]
    first.event.engine_version = 99
    day = open_day(address)
    day.prepare(1)
    with day.writer() as writer:
        writer.commit({"meta": records(str(sample_day), "meta")[:1], "sequenced": [first]})


@pytest.mark.parametrize(
    "command", ["sequencer", "matcher", "marketdata", "gateway --fix-port 0", "up"]
)
def test_a_day_of_an_unknown_version_stops_the_service(fleet, tmp_path, sample_day, command):
    address = str(tmp_path / "day")
    start_a_later_day(address, sample_day)
    ends = open_day(address).ends(topics.ALL)
    said = fleet.start(*command.split(), address).ends(2)
    assert "engine version 99, which this release does not know" in said
    assert open_day(address).ends(topics.ALL) == ends


def test_a_standby_sequencer_stops_when_a_later_release_starts_the_day(tmp_path, sample_day):
    day = open_day(str(tmp_path))
    day.prepare(1)
    options = ServiceOptions(standby=True, day_start=DayStart(DaySettings()))
    with SequencerService(day, 0, options) as standby:
        standby.start(None)
        start_a_later_day(day.address, sample_day)
        with pytest.raises(UnknownVersionError, match="engine version 99"):
            standby.follow()
