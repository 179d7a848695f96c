"""`pegboard explain`."""

import json
import shutil
import sys
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common


def explain(
    day: options.DayArgument,
    id: Annotated[str, typer.Argument(metavar="ID", help="The id that its member gave the order.")],
    member: Annotated[
        str | None, typer.Option(metavar="M", help="Whose order, if several used the id.")
    ] = None,
    symbol: Annotated[
        str | None, typer.Option(metavar="S", help="In which symbol, if it was used in several.")
    ] = None,
    unfold: Annotated[bool, typer.Option("--all", help="Fold no run of like steps.")] = False,
    format: Annotated[Literal["text", "jsonl"], typer.Option()] = "text",
) -> None:
    """Tell one order's life, with the rule behind each step, and why it did not trade."""
    from pegboard.analysis.explain.order import explain_order
    from pegboard.analysis.explain.output import lines_of, rows_of

    opened = common.open_for_study(day)
    told = explain_order(opened, id, member, symbol, not unfold, common.progress_over(opened))
    if format == "jsonl":
        print(*map(json.dumps, rows_of(told)), sep="\n")
    else:
        columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 0
        print(*lines_of(told, columns), sep="\n")
