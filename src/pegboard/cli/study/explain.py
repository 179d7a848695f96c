"""`pegboard explain`."""

import json
import shutil
import sys
import textwrap
from typing import Annotated, Any, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard_core.model.errors import DamagedDayError

_NARROWEST_TEXT = 36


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
    from pegboard.analysis.explain.order import explain_order, find_order
    from pegboard.analysis.tables import settings_of
    from pegboard.formats.outputs import printable
    from pegboard_core.model.prices import format_price
    from pegboard_core.model.times import format_time
    from pegboard_core.model.versions import ENGINE_VERSION

    opened = common.open_for_study(day)
    settings, progress = settings_of(opened), common.progress_over(opened)
    common.warn_of_other_engine(settings)
    reports = progress(opened.read("reports"), "Searching", ("reports",))
    found = find_order(reports, id, member, symbol)
    log = progress(opened.read("sequenced"), "Replaying", ("sequenced",))
    told = explain_order(log, found, not unfold)
    if told.differs is not None and settings.engine_version == ENGINE_VERSION:
        raise DamagedDayError(
            f"{opened.place('reports')}: index {told.differs.index} of shard {told.differs.shard}"
            " is not what the log gives; `pegboard audit` says more"
        )
    rows = []
    for step in told.steps:
        row: dict[str, Any] = vars(step) | {"time": format_time(step.time)}
        row |= {name: row[name] and format_price(row[name]) for name in ("nbb", "nbo", "price")}
        rows.append({name: None if value == "" else value for name, value in row.items()})
    if format == "jsonl":
        print(*map(json.dumps, rows), sep="\n")
        return
    stock, owner, _ = found.name
    title = f"Order {id}{owner and f' of {owner}'} in {stock}"
    print(
        printable(f"{title}, on {settings.date}, under the rules of {settings.rules}."), end="\n\n"
    )
    _print_steps(rows)
    if told.still_live:
        print("\nIt is still open where the log ends.")


def _print_steps(rows: list[dict[str, Any]]) -> None:
    from pegboard.formats.outputs import printable

    quotes = [f"{row['nbb'] or '-'} x {row['nbo'] or '-'}" for row in rows]
    width = max(map(len, ["NBBO", *quotes]))
    heading = f"{'time':<18}  {'NBBO':<{width}}  "
    print(f"{heading}what happened [rule]")
    room = shutil.get_terminal_size().columns - len(heading) if sys.stdout.isatty() else 0
    for row, quote in zip(rows, quotes, strict=True):
        text = printable(row["text"] + (f" [{row['rule']}]" if row["rule"] else ""))
        lines = textwrap.wrap(text, room) if room >= _NARROWEST_TEXT else [text]
        print(f"{row['time'][11:29]}  {quote:<{width}}  " + f"\n{' ' * len(heading)}".join(lines))
