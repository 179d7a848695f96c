"""`pegboard audit`."""

import json
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard_core.model.errors import PegboardError


def audit(
    day: options.DayArgument,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="The final hash, as it was kept elsewhere.")
    ] = None,
    format: Annotated[Literal["text", "json"], typer.Option()] = "text",
    workers: options.Workers = None,
) -> None:
    """Check that a day replays exactly, that its seals are whole, and that it obeyed the rules."""
    from pegboard.audit.day import audit_day
    from pegboard.audit.verdict import checked_hash, faults_of, lines_of, verdict_of
    from pegboard.formats.outputs import printable
    from pegboard_core.store import open_day

    expected = checked_hash("--expect", expect)
    opened = open_day(day)
    verdict = verdict_of(audit_day(opened, common.progress_over(opened), workers), expected)
    if format == "json":
        print(json.dumps(verdict, indent=2))
    else:
        print(*map(printable, lines_of(verdict)), sep="\n", flush=True)
    if not verdict["passed"]:
        raise PegboardError("\n".join(map(printable, faults_of(verdict))))
