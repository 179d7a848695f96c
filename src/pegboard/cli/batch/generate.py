"""`pegboard generate`."""

from pathlib import Path
from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.reading import QuotesReading
from pegboard.cli.terminal import say, text_output, with_progress
from pegboard_core.model.errors import InputError


def generate(
    events: Annotated[int, typer.Option(metavar="N", min=1, help="How many rows.")] = 10_000,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same rows.")] = 1,
    out: options.OutFile = None,
    symbols: Annotated[
        int | None,
        typer.Option(metavar="K", min=1, max=100_000, help="Make up K markets; 3 by default."),
    ] = None,
    quotes: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write orders alone, priced around this file's quotes."),
    ] = None,
    orderly: Annotated[
        bool,
        typer.Option(
            "--orderly", help="Make up a market that seldom locks or crosses, as up does."
        ),
    ] = False,
    date: options.Date = None,
    rules: options.Rules = None,
    *,
    reading: QuotesReading,
) -> None:
    """Write realistic input rows: JSON Lines, or CSV if the file's name says so."""
    from pegboard.formats.flatten import Layout, input_rows
    from pegboard.formats.outputs import Format, write_rows
    from pegboard.formats.sources.rows import COLUMNS
    from pegboard.simulate.days import SAMPLE_DATE, around_quotes, made_up_day
    from pegboard_core.model.settings import load_settings

    trading_date, settings = options.parse_date(date), load_settings(rules=rules)
    inputs = None
    if quotes is None:
        if reading.any_given():
            raise InputError("--symbol, --from, --until and the like need --quotes")
        logged = settings.for_log(trading_date or SAMPLE_DATE)
        flow = made_up_day(logged, events, seed, symbols or 3, orderly)
    elif orderly:
        raise InputError("give --orderly or --quotes, not both")
    elif symbols is None:
        inputs = reading.inputs([quotes], trading_date, date is not None)
        flow = around_quotes(settings, inputs.arrivals, events, seed)
    else:
        raise InputError("give --symbols or --quotes, not both")
    types = Layout("sequenced").columns
    form = Format.CSV if out is not None and ".csv" in out.suffixes else Format.JSONL
    rows = input_rows(with_progress(flow, "Generating", lambda count: count / events))
    with text_output(out) as text:
        write_rows(rows, {name: types[name] for name in COLUMNS}, form, text)
    for note in inputs.account() if inputs else []:
        say(note)
