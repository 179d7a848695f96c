"""`pegboard run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options, reading
from pegboard.cli.terminal import say, with_progress

if TYPE_CHECKING:
    from pegboard.pipeline.tally import Tally


def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Input rows, TAQ or LOBSTER: CSV, JSON Lines, .xlsx or Parquet;"
            " - is standard input.",
        ),
    ],
    out: Annotated[str, typer.Option(metavar="DAY", help="Where to write the day.")],
    rules: options.Rules = None,
    date: options.Date = None,
    speed_bump: options.SpeedBump = None,
    signal: options.Signal = None,
    settings: options.SettingsFile = None,
    shards: options.Shards = None,
    takers: reading.Takers = "none",
    start: reading.From = None,
    until: reading.Until = None,
    symbols: reading.Symbols = None,
    skip_bad_rows: reading.SkipBadRows = False,
    comma: reading.Comma = None,
    ignore_columns: reading.IgnoreColumns = None,
    sheet: reading.Sheet = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Merge files by time, match them, and write a day."""
    from pegboard.formats.faults import ReadAgainError
    from pegboard.formats.merging import Inputs
    from pegboard.pipeline.days import match_day
    from pegboard_core.model.settings import load_settings
    from pegboard_core.store import open_day
    from pegboard_core.store.folder import FolderDay

    chosen = load_settings(
        settings, rules=rules, speed_bump=speed_bump, signal=signal, shards=shards
    )
    given_date, day = options.parse_date(date), open_day(out)
    how = reading.read_options(date, symbols, skip_bad_rows, comma, ignore_columns, sheet)
    inputs = Inputs(files, given_date, how, start, until)

    def match(at_once: bool) -> "Tally":
        arrivals = with_progress(inputs.arrivals(at_once), "Matching", lambda _: inputs.progress())
        return match_day(arrivals, day, chosen, given_date, overwrite, takers)

    # A clean file is read only once. A folder forgets a false start, but Kafka's readers might not.
    try:
        tally = match(at_once=isinstance(day, FolderDay))
    except ReadAgainError:
        tally = match(at_once=False)
    for note in inputs.notes():
        say(note)
    _sum_up(out, tally)


def _sum_up(address: str, tally: "Tally") -> None:
    say(
        f"{address}: {tally.inputs:,} inputs, {tally.orders:,} orders,"
        f" {tally.fills:,} fills for {tally.shares:,} shares"
    )
    for note in tally.notes:
        say(note)
    if tally.rejects:
        reasons = sorted(tally.rejects.items(), key=lambda pair: -pair[1])
        say("rejected: " + ", ".join(f"{count:,} {reason}" for reason, count in reasons))
    for warning in tally.warnings():
        say(f"warning: {warning}")
