"""Arguments and options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from pegboard_core.model.errors import InputError

DayArgument = Annotated[
    str, typer.Argument(metavar="DAY", help="A folder, or kafka://HOST:PORT/NAME.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a day that is there.")]
Rules = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="pre-2022-04, 2022-04, 2022-05, 2023-06 or 2023-13 (the default)."
    ),
]
Date = Annotated[
    str | None,
    typer.Option("--date", metavar="YYYY-MM-DD", help="The trading date, and that of bare times."),
]
SpeedBump = Annotated[
    str | None, typer.Option(metavar="DURATION", help="The delay on orders; 350us by default.")
]
Signal = Annotated[
    str | None, typer.Option(metavar="off|2017", help="The built-in signal; off by default.")
]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE", help="Fees, hours, seed and limits: TOML or JSON."),
]
Shards = Annotated[
    int | None, typer.Option(metavar="N", help="Spread the symbols over N shards; 1 by default.")
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Use at most N cores; by default, the machine's."),
]
OutFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write here, not to standard output.")
]


def parse_date(text: str | None) -> date | None:
    from pegboard_core.model.times import parse_trading_date

    try:
        return None if text is None else parse_trading_date(text)
    except ValueError as error:
        raise InputError(f"--date: {text!r} {error}") from None


def parse_moment(option: str, text: str | None, day: date | None) -> int | None:
    from pegboard_core.model.times import parse_time

    try:
        return None if text is None else parse_time(text, day)
    except ValueError as error:
        raise InputError(f"{option}: {text!r} {error}") from None
