"""`pegboard up`."""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.errors import InputError
from pegboard_cli import options
from pegboard_cli.fix import flags as fix_flags
from pegboard_cli.live import flags
from pegboard_cli.live.services import serve_all

if TYPE_CHECKING:
    from pegboard.live.clock import Opening
    from pegboard.live.serve import Worker


def up(
    day: options.DayArgument,
    fix_port: fix_flags.Port = None,
    fix_host: fix_flags.Host = None,
    fix_settings: fix_flags.Settings = None,
    quotes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play this file as the market.")
    ] = None,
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
    date: options.Date = None,
    rules: options.Rules = None,
    speed_bump: options.SpeedBump = None,
    signal: options.Signal = None,
    settings: options.SettingsFile = None,
    shards: options.Shards = None,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Run a live exchange: all services in one process."""
    from pegboard.day.calendar import Calendar

    opening = flags.opening(
        settings, date, clock, True,
        rules=rules, speed_bump=speed_bump, signal=signal, shards=shards,
    )  # fmt: skip
    if made_up is None:
        made_up = fix_port is not None and quotes is None
    helpers = _market(quotes, made_up, speed, opening)
    if fix_port is not None:
        helpers.append(fix_flags.gateway_worker(fix_port, fix_host, fix_settings))
    elif fix_host is not None or fix_settings is not None:
        raise InputError("--fix-host and --fix-settings need --fix-port")
    if helpers and not Calendar(day).rolls:
        opening = _in_regular_hours(opening)
    serve_all(day, opening, helpers, snapshot_every=snapshot_every, http=http)


def _market(quotes: Path | None, made_up: bool, speed: str, opening: "Opening") -> "list[Worker]":
    from pegboard.formats.inputs import InputFile
    from pegboard.live.clock import today
    from pegboard.live.play import parse_speed
    from pegboard_cli.fix.market import play_file, play_made_up

    pace = parse_speed(speed)
    markets: list[Worker] = [partial(play_made_up, pace)] if made_up else []
    if quotes is not None:
        if quotes.is_file() or not quotes.exists():  # a bad row is found before the day starts
            for _ in InputFile(quotes, opening.trading_date or today()).arrivals():
                pass
        markets.append(partial(play_file, quotes, pace))
    return markets


def _in_regular_hours(opening: "Opening") -> "Opening":
    """Day orders and pegs trade only then, so a new day needs at least an hour of them ahead."""
    from pegboard.live.clock import today
    from pegboard.times import HOUR, at_time_of_day

    hours, now = opening.settings.hours, time.time_ns() - at_time_of_day(today(), 0)
    in_time = hours.regular <= now < hours.post_market - HOUR
    if opening.clock is not None or (in_time and opening.trading_date in (None, today())):
        return opening
    return replace(opening, clock=hours.regular)
