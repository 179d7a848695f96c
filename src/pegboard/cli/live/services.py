"""`pegboard sequencer`, `matcher` and `marketdata`, and all three in one process."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.day_options import DayOptions
from pegboard.cli.live import flags
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from pegboard_core.runtime.day_start import DayStart
    from pegboard_core.runtime.monitor import Site
    from pegboard_core.runtime.service import Producer, Service

_ExpectedShards = Annotated[
    int | None, typer.Option(metavar="N", help="Refuse a day that does not have N shards.")
]


def sequencer(
    day: options.DayArgument,
    clock: flags.Clock = None,
    *,
    day_options: DayOptions,
    standby: flags.Standby = False,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
    registry: flags.Registry = None,
) -> None:
    """Start a live day, and merge its orders and quotes into the log."""
    from pegboard_core.runtime.process import serve
    from pegboard_core.runtime.service import ServiceOptions
    from pegboard_sequencer.service import SequencerService

    flags.use_registry(registry, day)
    day_start = flags.day_start(day_options, clock, any_hour=False)
    chosen = ServiceOptions(standby, snapshot_every=snapshot_every, day_start=day_start)
    serve(day, [SequencerService], chosen, http=http)


def _downstream_command(load: Callable[[], type["Service"]]) -> Callable[..., None]:
    """A command that serves what `load` gives, with that function's name and help."""

    def command(
        day: options.DayArgument,
        standby: flags.Standby = False,
        shard: flags.OnlyShards = None,
        shards: _ExpectedShards = None,
        snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
        http: flags.Http = "0",
        kafka_config: flags.KafkaConfig = None,
        registry: flags.Registry = None,
    ) -> None:
        from pegboard_core.runtime.process import serve
        from pegboard_core.runtime.service import ServiceOptions

        flags.use_registry(registry, day)
        chosen = ServiceOptions(
            standby, tuple(shard or ()), expected_shards=shards, snapshot_every=snapshot_every
        )
        serve(day, [load()], chosen, http=http)

    command.__name__, command.__doc__ = load.__name__, load.__doc__
    return command


@_downstream_command
def matcher() -> type["Service"]:
    """Match a live day's log, and write its reports."""
    from pegboard_matcher.service import MatcherService

    return MatcherService


@_downstream_command
def marketdata() -> type["Service"]:
    """Turn a live day's reports into fills, quotes, depth, trades, status and busts."""
    from pegboard_marketdata.service import MarketDataService

    return MarketDataService


def all_services() -> list[type["Service"]]:
    from pegboard_marketdata.service import MarketDataService
    from pegboard_matcher.service import MatcherService
    from pegboard_sequencer.service import SequencerService

    return [SequencerService, MatcherService, MarketDataService]


def serve_all(
    address: str,
    day_start: "DayStart",
    producers: Sequence["Producer"],
    *,
    snapshot_every: int,
    http: str,
    site: "Site | None",
) -> None:
    """The three services, and beside them `producers`, which are stopped when a day is over."""
    from pegboard_core.runtime.process import serve
    from pegboard_core.runtime.service import ServiceOptions
    from pegboard_core.store.calendar import Calendar
    from pegboard_core.store.folder import FolderDay

    calendar = Calendar(address)
    if not calendar.rolls and isinstance(day := calendar.on(None), FolderDay):
        if day.ended():
            raise InputError(f"{address}: this day has ended; give a new folder")
        if day.settings() is not None:
            # If another process has the day, fail before a producer can send anything to it.
            with day.lease("sequencer.0", standby=False) as lease:
                lease.held()
    chosen = ServiceOptions(snapshot_every=snapshot_every, day_start=day_start)
    serve(address, all_services(), chosen, producers, http, site)
