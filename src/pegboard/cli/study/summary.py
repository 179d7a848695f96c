"""`pegboard summary`."""

import json
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard.cli.terminal import say


def summary(
    days: Annotated[
        list[str], typer.Argument(metavar="DAY...", help="Folders, or kafka://HOST:PORT/NAME.")
    ],
    member: Annotated[
        str | None,
        typer.Option(metavar="M", help="By default ME, or else the user with the most orders."),
    ] = None,
    horizons: common.Horizons = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="As if each day ended just before this.")
    ] = None,
    format: Annotated[Literal["table", "json"], typer.Option()] = "table",
) -> None:
    """One member's P&L, position, fees, fill rate, markouts and drawdown, by day and in total."""
    from pegboard.analysis.horizons import parse_horizons
    from pegboard.analysis.summary import choose_member, some_of, summarize, total_of
    from pegboard.analysis.summary_output import summary_row, summary_table
    from pegboard.analysis.tables import trading_date

    chosen = parse_horizons("--horizons", horizons)
    opened = [common.open_for_study(address) for address in days]
    ends = [options.parse_moment("--until", until, trading_date(day)) for day in opened]
    member, others = choose_member(opened, member, "--member")
    if others:
        say(f"note: {some_of([member])} sent the most orders; --member can name {some_of(others)}")
    summaries = [
        summarize(day, member, chosen, end, common.progress_over(day))
        for day, end in zip(opened, ends, strict=True)
    ]
    labelled = list(zip(days, summaries, strict=True))
    if format == "json":
        rows = [{"day": address} | summary_row(one) for address, one in labelled]
        total = summary_row(total_of(summaries))
        print(json.dumps({"member": member, "days": rows, "total": total}, indent=2))
    else:
        print(summary_table(labelled))
