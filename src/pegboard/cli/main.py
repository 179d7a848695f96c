"""Puts the commands together, and turns errors into messages and exit statuses."""

import io
import os
import sys
from typing import Annotated

import typer

from pegboard.cli import batch, fix, live, study
from pegboard.cli.live.flags import KafkaConfig
from pegboard.cli.option_groups import with_groups
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError, PegboardError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (batch, study, live, fix):
    for command in group.COMMANDS:
        app.command()(with_groups(command))


def _print_version(asked: bool) -> None:
    if asked:
        from pegboard import __version__
        from pegboard_core.model import record

        build = "interpreted" if record.__file__.endswith(".py") else "compiled"
        print(f"pegboard {__version__} ({build})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and build."
        ),
    ] = False,
    kafka_config: KafkaConfig = None,
) -> None:
    """An open model of the IEX stock exchange. Start with `pegboard demo`."""


def main() -> None:
    # Users' text may be in any script, and data is UTF-8 in a pipe as it is in a file.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        app(prog_name="pegboard")
    except PegboardError as error:
        # A note says which of several runs it was.
        say(": ".join(["error", *getattr(error, "__notes__", ()), str(error)]))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        sys.exit(1)
