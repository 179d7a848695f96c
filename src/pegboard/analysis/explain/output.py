"""An explanation, as rows and as text."""

import textwrap
from collections.abc import Iterator
from typing import Any

from pegboard.analysis.explain.order import Explanation
from pegboard.analysis.explain.queue import described
from pegboard.formats.outputs import printable
from pegboard_core.model.prices import format_price
from pegboard_core.model.times import format_time

_NARROWEST_TEXT = 36


def rows_of(told: Explanation) -> list[dict[str, Any]]:
    rows = []
    for step in told.steps:
        row: dict[str, Any] = vars(step) | {"time": format_time(step.time)}
        row |= {name: row[name] and format_price(row[name]) for name in ("nbb", "nbo", "price")}
        rows.append({name: None if value == "" else value for name, value in row.items()})
    return rows


def lines_of(told: Explanation, columns: int = 0) -> Iterator[str]:
    """Wrapped to a terminal's `columns`, if that leaves enough room."""
    symbol, member, id = told.name
    title = f"Order {id}{member and f' of {member}'} in {symbol}"
    yield printable(f"{title}, on {told.settings.date}, under the rules of {told.settings.rules}.")
    yield ""
    rows = rows_of(told)
    quotes = [f"{row['nbb'] or '-'} x {row['nbo'] or '-'}" for row in rows]
    width = max(map(len, ["NBBO", *quotes]))
    heading = f"{'time':<18}  {'NBBO':<{width}}  "
    yield f"{heading}what happened [rule]"
    room = columns - len(heading)
    for row, quote in zip(rows, quotes, strict=True):
        text = printable(row["text"] + (f" [{row['rule']}]" if row["rule"] else ""))
        lines = textwrap.wrap(text, room) if room >= _NARROWEST_TEXT else [text]
        yield f"{row['time'][11:29]}  {quote:<{width}}  " + f"\n{' ' * len(heading)}".join(lines)
    if told.still_live:
        behind = f", with {described(told.ahead)}" if told.ahead and told.ahead.shares else ""
        yield f"\nIt is still open where the log ends{behind}."
