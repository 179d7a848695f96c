"""`pegboard sequencer`, `matcher` and `marketdata`, and all three in one process."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from threading import Event

    from pegboard_core.runtime.clock import DayStart
    from pegboard_core.runtime.downstream import Service
    from pegboard_core.runtime.driver import ServiceOptions
    from pegboard_core.runtime.process import Worker
    from pegboard_core.store.base import Day

_ExpectedShards = Annotated[
    int | None, typer.Option(metavar="N", help="Refuse a day that does not have N shards.")
]


def sequencer(
    day: options.DayArgument,
    clock: flags.Clock = None,
    date: options.Date = None,
    rules: options.Rules = None,
    speed_bump: options.SpeedBump = None,
    signal: options.Signal = None,
    settings: options.SettingsFile = None,
    shards: options.Shards = None,
    standby: flags.Standby = False,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Start a live day, and merge its orders and quotes into the log."""
    from pegboard_core.runtime.driver import ServiceOptions
    from pegboard_core.runtime.process import serve
    from pegboard_sequencer.service import worker

    opening = flags.opening(
        settings, date, clock, False,
        rules=rules, speed_bump=speed_bump, signal=signal, shards=shards,
    )  # fmt: skip
    serve(
        day,
        [],
        opener=(partial(worker, ServiceOptions(standby, (), snapshot_every)), opening),
        http=http,
    )


def matcher(
    day: options.DayArgument,
    standby: flags.Standby = False,
    shard: flags.OnlyShards = None,
    shards: _ExpectedShards = None,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Match a live day's log, and write its reports."""
    from pegboard_core.runtime.driver import ServiceOptions
    from pegboard_matcher.service import MATCHER

    _serve_one(
        MATCHER, day, ServiceOptions(standby, tuple(shard or ()), snapshot_every), shards, http
    )


def marketdata(
    day: options.DayArgument,
    standby: flags.Standby = False,
    shard: flags.OnlyShards = None,
    shards: _ExpectedShards = None,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Turn a live day's reports into fills, quotes, depth, trades and status."""
    from pegboard_core.runtime.driver import ServiceOptions
    from pegboard_marketdata.service import MARKET_DATA

    _serve_one(
        MARKET_DATA, day, ServiceOptions(standby, tuple(shard or ()), snapshot_every), shards, http
    )


def _serve_one(
    service: "Service", address: str, duty: "ServiceOptions", shards: int | None, http: str
) -> None:
    from pegboard_core.runtime.clock import wait_for_start
    from pegboard_core.runtime.process import serve

    def worker(day: "Day", stop: "Event") -> None:
        settings = wait_for_start(day, stop) if shards is not None else None
        if settings is not None and settings.shards != shards:
            raise InputError(f"--shards: {day.address} has {settings.shards}, not {shards}")
        service.worker(duty)(day, stop)

    serve(address, [worker], http=http)


def serve_all(
    address: str,
    opening: "DayStart",
    helpers: Sequence["Worker"] = (),
    *,
    snapshot_every: int = flags.SNAPSHOT_EVERY,
    http: str = "0",
) -> None:
    """The three services, and beside them `helpers`, which are told to stop when a day is over."""
    from pegboard_core.runtime.driver import ServiceOptions
    from pegboard_core.runtime.process import serve
    from pegboard_core.store.calendar import Calendar
    from pegboard_core.store.folder import FolderDay
    from pegboard_marketdata.service import MARKET_DATA
    from pegboard_matcher.service import MATCHER
    from pegboard_sequencer.service import worker

    calendar = Calendar(address)
    if not calendar.rolls and isinstance(day := calendar.on(None), FolderDay):
        if day.ended():
            raise InputError(f"{address}: this day has ended; give a new folder")
        if day.settings() is not None:
            # If another process has the day, fail before a helper can send anything to it.
            with day.lease("sequencer.0", standby=False) as lease:
                lease.held()
    duty = ServiceOptions(snapshot_every=snapshot_every)
    workers = [MATCHER.worker(duty), MARKET_DATA.worker(duty)]
    serve(address, workers, helpers=helpers, opener=(partial(worker, duty), opening), http=http)
