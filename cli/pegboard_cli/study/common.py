"""What the commands that read a day share."""

import gc
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard_cli.console import say

if TYPE_CHECKING:
    from pegboard.day.base import Day
    from pegboard.messages import Settings

Member = Annotated[str | None, typer.Option(metavar="M", help="Only this member.")]
Symbol = Annotated[str | None, typer.Option(metavar="S", help="Only this symbol.")]


def open_for_study(address: str) -> "Day":
    from pegboard.day import open_day

    # Reading and replaying make no cyclic garbage, and a large book makes every collection slow.
    gc.disable()
    day = open_day(address)
    if not day.manifest().ended():
        say(f"warning: {address} has not ended, or has lost its end: this may not be all of it")
    return day


def warn_of_other_engine(settings: "Settings") -> None:
    """For a command that shows a replay, which may then not be what happened."""
    from pegboard.engine import ENGINE_VERSION

    if settings.engine_version != ENGINE_VERSION:
        say(
            f"warning: version {settings.engine_version} of the engine matched this day, and this"
            f" replay is by version {ENGINE_VERSION}; `pegboard audit` shows whether they differ"
        )
