"""The options of the commands that read input files."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from pegboard.formats.opening import ReadOptions

Takers = Annotated[
    Literal["none", "iex", "all"],
    typer.Option(help="Send IEX's recorded trades, or every venue's, as orders."),
]
From = Annotated[
    str | None,
    typer.Option("--from", metavar="TIME", help="Start here, with the market as it stood."),
]
Until = Annotated[
    str | None, typer.Option("--until", metavar="TIME", help="Take only the rows before this time.")
]
Symbols = Annotated[
    list[str] | None,
    typer.Option(
        "--symbols",
        "--symbol",
        metavar="A,B",
        help="Read only these symbols. One also names a LOBSTER file's symbol.",
    ),
]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Go on past rows that cannot be read; count them.")
]
Comma = Annotated[
    Literal["thousands", "decimal"] | None,
    typer.Option(help="What the comma in 1,200 is, where a file leaves that in doubt."),
]
IgnoreColumns = Annotated[
    list[str] | None, typer.Option(metavar="A,B", help="Leave out these columns of your own.")
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, if a workbook has several tables.")
]


def read_options(
    date: str | None,
    symbols: list[str] | None,
    skip_bad_rows: bool,
    comma: Literal["thousands", "decimal"] | None,
    ignore_columns: list[str] | None,
    sheet: str | None,
) -> "ReadOptions":
    from pegboard.formats.opening import ReadOptions

    ignored = _names(ignore_columns)
    return ReadOptions(_names(symbols), skip_bad_rows, comma, ignored, sheet, date is not None)


def _names(lists: list[str] | None) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in ",".join(lists or []).split(","))))
