"""`pegboard sessions`."""

import sys
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.terminal import say


def sessions(
    day: options.DayArgument,
    format: Annotated[Literal["table", "csv", "jsonl"], typer.Option()] = "table",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """List a day's FIX sessions: who is logged on, their numbers, and why each last left."""
    from pegboard.analysis.sessions import COLUMNS, SessionSummaries
    from pegboard.analysis.tables import logged_settings
    from pegboard.formats.outputs import Format, write_rows
    from pegboard_core.model.messages import SessionEntry
    from pegboard_core.store import open_day

    opened = open_day(day)
    summaries = SessionSummaries(logged_settings(opened).clock_offset)
    for entry in opened.read("sessions") if opened.has("sessions") else ():
        assert isinstance(entry, SessionEntry)
        summaries.see(entry)
    if not summaries.by_name:
        say(f"{day} has no FIX session.")
    write_rows(summaries.rows(), COLUMNS, Format(format), sys.stdout)
