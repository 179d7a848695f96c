"""`pegboard audit`."""

import gc
import json
import re
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard_core.model.errors import InputError, PegboardError


def audit(
    day: options.DayArgument,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="The final hash, as it was kept elsewhere.")
    ] = None,
    format: Annotated[Literal["text", "json"], typer.Option()] = "text",
) -> None:
    """Check that a day replays exactly, that its seals are whole, and that it obeyed the rules."""
    from pegboard.audit.day import audit_day
    from pegboard.audit.verdict import faults_of, lines_of, verdict_of
    from pegboard.formats.outputs import printable
    from pegboard.pipeline.days import after_the_log
    from pegboard_core.store import open_day

    if expect is not None and not re.fullmatch("[0-9a-fA-F]{64}", expect):
        raise InputError(f"--expect: {expect!r} is not a hash of 64 hex digits")
    gc.disable()
    opened = open_day(day)
    result = audit_day(opened, after_the_log, common.progress_over(opened))
    verdict = verdict_of(result, expect and expect.lower())
    if format == "json":
        print(json.dumps(verdict, indent=2))
    else:
        print(*map(printable, lines_of(verdict)), sep="\n", flush=True)
    if not verdict["passed"]:
        raise PegboardError("\n".join(map(printable, faults_of(verdict))))
