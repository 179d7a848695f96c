"""`pegboard run`."""

from pathlib import Path
from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.day_options import DayOptions
from pegboard.cli.live import flags
from pegboard.cli.reading import MarketOptions, Reading
from pegboard.cli.terminal import say, with_progress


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
    *,
    day_options: DayOptions,
    market: MarketOptions,
    reading: Reading,
    overwrite: options.Overwrite = False,
    workers: options.Workers = None,
    registry: flags.Registry = None,
) -> None:
    """Merge files by time, match them, and write a day."""
    from pegboard.runs.days import match_inputs
    from pegboard_core.store import open_day

    flags.use_registry(registry, out)
    chosen = day_options.load_settings()
    given_date, day = options.parse_date(day_options.date), open_day(out)
    inputs = reading.inputs(files, given_date, given_date is not None)

    tally = match_inputs(
        inputs, day, chosen, given_date, overwrite, market.recorded_market(),
        lambda arrivals: with_progress(arrivals, "Matching", lambda _: inputs.progress()),
        workers,
    )  # fmt: skip
    warnings = [f"warning: {warning}" for warning in tally.warnings()]
    say("\n".join([*inputs.account(chosen.signal != "off"), *tally.summary(out), *warnings]))
