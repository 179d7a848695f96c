"""`pegboard run`."""

from pathlib import Path
from typing import Annotated

import typer

from pegboard_cli import options
from pegboard_cli.console import say, with_progress


def run(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Input rows or TAQ, gzipped or not.")
    ],
    out: Annotated[str, typer.Option(metavar="DAY", help="Where to write the day.")],
    rules: options.Rules = None,
    date: options.Date = None,
    speed_bump: options.SpeedBump = None,
    signal: options.Signal = None,
    settings: options.SettingsFile = None,
    shards: options.Shards = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Merge files by time, match them, and write a day."""
    from pegboard.day import open_day
    from pegboard.formats.inputs import InputFile, merge_by_time
    from pegboard.settings import load_settings
    from pegboard_cli.pipeline import match_day

    chosen = load_settings(
        settings, rules=rules, speed_bump=speed_bump, signal=signal, shards=shards
    )
    trading_date = options.parse_date(date)
    inputs = [InputFile(path, trading_date) for path in files]
    arrivals = with_progress(
        merge_by_time([file.arrivals() for file in inputs]),
        "Matching",
        lambda _: sum(f.bytes_read() for f in inputs) / max(1, sum(f.size for f in inputs)),
    )
    tally = match_day(arrivals, open_day(out), chosen, trading_date, overwrite)
    say(
        f"{out}: {tally.inputs:,} inputs, {tally.orders:,} orders,"
        f" {tally.fills:,} fills for {tally.shares:,} shares"
    )
    if tally.rejects:
        reasons = sorted(tally.rejects.items(), key=lambda pair: -pair[1])
        say("rejected: " + ", ".join(f"{count:,} {reason}" for reason, count in reasons))
    for warning in tally.warnings():
        say(f"warning: {warning}")
