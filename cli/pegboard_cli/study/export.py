"""`pegboard export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pegboard import topics
from pegboard.errors import InputError
from pegboard_cli import options
from pegboard_cli.console import say, text_output

_TOPICS = (*topics.ALL, "signals")


def export(
    day: options.DayArgument,
    topic: Annotated[str, typer.Argument(metavar="TOPIC", help=", ".join(_TOPICS))],
    format: Annotated[
        Literal["table", "csv", "jsonl"] | None,
        typer.Option(help="By default, what the file's name says, or else a table."),
    ] = None,
    out: options.OutFile = None,
) -> None:
    """Print a topic's records as rows."""
    from pegboard.day import open_day
    from pegboard.formats.flatten import Layout
    from pegboard.formats.outputs import Format, write_rows

    if topic not in _TOPICS:
        raise InputError(f"{topic!r} is not a topic: choose from {', '.join(_TOPICS)}")
    opened = open_day(day)
    if not opened.manifest().ended():
        say(f"warning: {day} has not ended, so there may be more to come")
    stored = "reports" if topic == "signals" else topic
    layout = Layout(stored)
    rows = layout.rows(opened.read(stored))
    if topic == "signals":
        rows = (row for row in rows if row["kind"] == "signal")
    with text_output(out) as text:
        write_rows(rows, layout.columns, Format(format or _format_of(out)), text)


def _format_of(path: Path | None) -> str:
    suffixes = path.suffixes if path else []
    return "csv" if ".csv" in suffixes else "jsonl" if ".jsonl" in suffixes else "table"
