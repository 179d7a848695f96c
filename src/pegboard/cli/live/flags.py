"""Options of the commands that serve a live day."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.day_options import DayOptions
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from pegboard_core.runtime.day_start import DayStart

SNAPSHOT_EVERY = 50_000


def _use_kafka_config(path: Path | None) -> Path | None:
    if path is not None:
        os.environ["PEGBOARD_KAFKA_CONFIG"] = str(path)
    return path


Clock = Annotated[
    str | None,
    typer.Option(metavar="HH:MM:SS", help="Start the day's clock here, not at New York's time."),
]
Speed = Annotated[
    str, typer.Option(metavar="1|10|max", help="How much faster than the rows' own times.")
]
Standby = Annotated[
    bool, typer.Option("--standby", help="Follow the log, and take over when the leader dies.")
]
OnlyShards = Annotated[
    list[int] | None,
    typer.Option("--shard", metavar="K", help="Serve only this shard, from 0; may be repeated."),
]
SnapshotEvery = Annotated[
    int, typer.Option(metavar="N", min=0, help="Inputs between snapshots; 0 writes and reads none.")
]
Http = Annotated[
    str,
    typer.Option(
        metavar="[HOST:]PORT",
        envvar="PEGBOARD_HTTP",
        show_default=False,
        help="Where to serve /healthz, /readyz and /metrics; by default, a free port on loopback.",
    ),
]
ConsoleHttp = Annotated[
    str,
    typer.Option(
        metavar="[HOST:]PORT",
        envvar="PEGBOARD_HTTP",
        show_default=False,
        help="Where to serve the console, /healthz, /readyz and /metrics; by default, a free port"
        " on loopback. Elsewhere the console needs PEGBOARD_CONSOLE_TOKEN.",
    ),
]
ConsoleUrl = Annotated[
    str | None,
    typer.Option(
        metavar="URL", help="The console's address as browsers know it, behind a proxy or Docker."
    ),
]
# It takes effect as it is parsed, so a command need only declare it.
KafkaConfig = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", callback=_use_kafka_config, help="librdkafka settings, as name=value lines."
    ),
]
Registry = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        help="Start a Kafka day in Confluent's framing, with this schema registry;"
        " or set PEGBOARD_REGISTRY. A day that has started keeps its own.",
    ),
]


def use_registry(url: str | None, day: str) -> None:
    """The flag beats the variable. A folder refuses the flag, and ignores the variable."""
    if not day.startswith("kafka://"):
        if url:
            raise InputError(f"--registry: is for a kafka:// day, and {day} is not one")
        return
    from pegboard_core.store.kafka import registry

    # A bad URL is refused now, and not when the next day is to start.
    if url:
        registry.Registry(url, "--registry")
    if url is not None:
        os.environ[registry.VARIABLE] = url
    registry.operator_registry()


def day_start(given: DayOptions, clock: str | None, *, any_hour: bool) -> "DayStart":
    from pegboard_core.model.settings import parse_time_of_day
    from pegboard_core.runtime.day_start import DayStart

    try:
        start = None if clock is None else parse_time_of_day(clock)
    except ValueError as error:
        raise InputError(f"--clock: {clock!r} {error}") from None
    return DayStart(given.load_settings(), options.parse_date(given.date), start, any_hour)
