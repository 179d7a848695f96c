"""`pegboard up`."""

import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.day_options import DayOptions
from pegboard.cli.fix import flags as fix_flags
from pegboard.cli.live import flags
from pegboard.cli.live.services import serve_all
from pegboard.cli.reading import Reading, Takers
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from pegboard_core.runtime.day_start import DayStart
    from pegboard_core.runtime.service import Producer


def up(
    day: options.DayArgument,
    fix_port: fix_flags.Port = None,
    fix_host: fix_flags.Host = None,
    fix_settings: fix_flags.Settings = None,
    quotes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Play this file as the market; may be repeated."),
    ] = None,
    takers: Takers = "none",
    *,
    reading: Reading,
    speed: flags.Speed = "1",
    made_up: Annotated[
        bool | None,
        typer.Option(
            "--made-up/--no-made-up",
            show_default=False,
            help="Play a made-up market, with traders; by default, if FIX has no --quotes.",
        ),
    ] = None,
    clock: flags.Clock = None,
    day_options: DayOptions,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.ConsoleHttp = "0",
    console: Annotated[
        bool, typer.Option("--console/--no-console", help="Serve the web console at --http.")
    ] = True,
    console_url: flags.ConsoleUrl = None,
    kafka_config: flags.KafkaConfig = None,
    registry: flags.Registry = None,
) -> None:
    """Run a live exchange: all services in one process, and the web console."""
    from pegboard.console.child import ChildConsole
    from pegboard_core.runtime.play import parse_speed
    from pegboard_core.store.calendar import Calendar

    flags.use_registry(registry, day)
    day_start = flags.day_start(day_options, clock, any_hour=True)
    pace = parse_speed(speed)
    site = ChildConsole(day, console_url) if console else None
    producers: list[Producer] = []
    if quotes:
        day_start = replace(day_start, takers=takers)
        producers.append(_recorded(quotes, reading, day_start, pace))
    elif takers != "none" or reading.any_given():
        raise InputError("--takers, --from, --until, --symbols and the like need --quotes")
    if made_up or (made_up is None and fix_port is not None and not quotes):
        from pegboard.simulate.live_made_up import MadeUpPlayer

        producers.append(MadeUpPlayer(pace))
    if fix_port is not None:
        producers.append(fix_flags.gateway(fix_port, fix_host, fix_settings))
    elif fix_host is not None or fix_settings is not None:
        raise InputError("--fix-host and --fix-settings need --fix-port")
    if producers and not Calendar(day).rolls:
        day_start = _in_regular_hours(day_start)
    serve_all(day, day_start, producers, snapshot_every=snapshot_every, http=http, site=site)


def _recorded(
    files: list[Path],
    reading: Reading,
    day_start: "DayStart",
    pace: float | None,
) -> "Producer":
    from pegboard.simulate.live_recorded import FilePlayer
    from pegboard_core.runtime.clock import today

    inputs_on = cache(lambda day: reading.inputs(files, day, day_start.trading_date is not None))
    # This reads them through, so a bad row is found before the day starts.
    next(inputs_on(day_start.trading_date or today()).arrivals())
    return FilePlayer(inputs_on, day_start, pace)


def _in_regular_hours(day_start: "DayStart") -> "DayStart":
    """Day orders and pegs trade only then, so a new day needs at least an hour of them ahead."""
    from pegboard_core.model.times import HOUR, at_time_of_day
    from pegboard_core.runtime.clock import today

    hours = day_start.settings.hours_on(today())
    now = time.time_ns() - at_time_of_day(today(), 0)
    in_time = hours.regular <= now < hours.post_market - HOUR
    if day_start.clock is not None or (in_time and day_start.trading_date in (None, today())):
        return day_start
    return replace(day_start, clock=hours.regular)
