"""The options of the commands that read input files."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from pegboard.formats.merging import Inputs
    from pegboard.simulate.recorded_market import RecordedMarket

Takers = Annotated[
    Literal["none", "iex", "all"],
    typer.Option(help="Send IEX's recorded trades, or every venue's, as orders."),
]


@dataclass(frozen=True)
class MarketOptions:
    takers: Takers = "none"
    makers: Annotated[
        Literal["none", "iex", "all"],
        typer.Option(help="Rest IEX's recorded quote, or every venue's best size, as orders."),
    ] = "none"
    sweeps: Annotated[
        bool | None,
        typer.Option(
            "--sweeps/--no-sweeps",
            help="Take your displayed orders before the market passes them."
            " On with --takers or --makers.",
        ),
    ] = None

    def recorded_market(self) -> "RecordedMarket":
        from pegboard.simulate.recorded_market import RecordedMarket

        return RecordedMarket(self.takers, self.makers, self.sweeps)


@dataclass(frozen=True)
class Reading:
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="Start here, with the market as it stood."),
    ] = None
    until: Annotated[
        str | None,
        typer.Option("--until", metavar="TIME", help="Take only the rows before this time."),
    ] = None
    only: Annotated[
        list[str] | None,
        typer.Option(
            "--symbols",
            "--symbol",
            metavar="A,B",
            help="Read only these symbols. One also names a LOBSTER file's symbol.",
        ),
    ] = None
    skip_bad_rows: Annotated[
        bool,
        typer.Option("--skip-bad-rows", help="Go on past rows that cannot be read; count them."),
    ] = False
    comma: Annotated[
        Literal["thousands", "decimal"] | None,
        typer.Option(help="What the comma in 1,200 is, where a file leaves that in doubt."),
    ] = None
    ignore_columns: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Leave out these columns of your own.")
    ] = None
    sheet: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The sheet, if a workbook has several tables."),
    ] = None
    columns: Annotated[
        list[str] | None,
        typer.Option(metavar="OURS=YOURS,...", help="Our name for a column of yours: time=ts."),
    ] = None
    event: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a table with no event column: quote, trade, order."),
    ] = None
    zone: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Of times that have no offset; New York by default."),
    ] = None

    def any_given(self) -> bool:
        return any(vars(self).values())

    def inputs(self, files: list[Path], day: date | None, is_date_chosen: bool) -> "Inputs":
        from pegboard.formats.merging import Inputs
        from pegboard.formats.options import ReadOptions, parse_columns, parse_zone, split_names

        options = ReadOptions(
            split_names(self.only), self.skip_bad_rows, self.comma,
            split_names(self.ignore_columns), self.sheet, is_date_chosen,
            parse_zone(self.zone), parse_columns(self.columns), self.event,
        )  # fmt: skip
        return Inputs(files, day, options, self.start, self.until)


@dataclass(frozen=True)
class QuotesReading(Reading):
    """For `generate`, whose `--symbols` is a count."""

    only: Annotated[
        list[str] | None,
        typer.Option("--symbol", metavar="A,B", help="Read only these symbols of --quotes."),
    ] = None
