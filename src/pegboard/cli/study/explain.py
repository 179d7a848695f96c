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
    id: Annotated[
        str | None,
        typer.Argument(
            metavar="ID", help="The id that its member gave it, a later ClOrdID, or an ExecID."
        ),
    ] = None,
    order_id: Annotated[
        int | None, typer.Option(metavar="N", help="The exchange's id for it: OrderID in FIX.")
    ] = None,
    trade: Annotated[
        int | None, typer.Option(metavar="N", help="Both orders of this trade, or --member's.")
    ] = None,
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
    from pegboard.analysis.explain.order import explain_any
    from pegboard.analysis.explain.output import lines_of, rows_of

    opened = common.open_for_study(day)
    progress = common.progress_over(opened)
    orders = explain_any(opened, id, order_id, trade, member, symbol, not unfold, progress)
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 0
    for told in orders:
        if format == "jsonl":
            # A trade's rows are of two orders.
            whose = {} if trade is None else {"order": told.name[2], "order_member": told.name[1]}
            print(*(json.dumps(whose | row) for row in rows_of(told)), sep="\n")
        else:
            print(*[""] * (told is not orders[0]), *lines_of(told, columns), sep="\n")
