"""`pegboard run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.reading import Reading, Takers
from pegboard.cli.terminal import say, with_progress

if TYPE_CHECKING:
    pass


def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Input rows, TAQ, LOBSTER, IEX's captures, Databento, or any table;"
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
    takers: Takers = "none",
    *,
    reading: Reading,
    overwrite: options.Overwrite = False,
) -> None:
    """Merge files by time, match them, and write a day."""
    from pegboard.runs.days import match_inputs
    from pegboard_core.model.settings import load_settings
    from pegboard_core.store import open_day

    chosen = load_settings(
        settings, rules=rules, speed_bump=speed_bump, signal=signal, shards=shards
    )
    given_date, day = options.parse_date(date), open_day(out)
    inputs = reading.inputs(files, given_date, date is not None)

    tally = match_inputs(
        inputs, day, chosen, given_date, overwrite, takers,
        lambda arrivals: with_progress(arrivals, "Matching", lambda _: inputs.progress()),
    )  # fmt: skip
    warnings = [f"warning: {warning}" for warning in tally.warnings()]
    say("\n".join([*inputs.account(chosen.signal != "off"), *tally.summary(out), *warnings]))
