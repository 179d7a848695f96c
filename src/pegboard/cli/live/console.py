"""`pegboard console`."""

from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags


def console(
    day: options.DayArgument,
    http: flags.ConsoleHttp = "0",
    console_url: flags.ConsoleUrl = None,
    watch: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL", help="Show the health of the service at this --http; may be repeated."
        ),
    ] = None,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Serve a web page to watch a day, trade in it and step through it, and that page's API."""
    from pegboard.console.alone import serve_alone
    from pegboard_console.options import ConsoleOptions

    serve_alone(ConsoleOptions(day, console_url, tuple(watch or ())), http)
