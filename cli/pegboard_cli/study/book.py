"""`pegboard book`."""

import sys
from datetime import date
from typing import Annotated, Literal

import typer

from pegboard.errors import InputError
from pegboard_cli import options

_COLUMNS = {
    "symbol": "string",
    "side": "string",
    "id": "string",
    "member": "string",
    "price": "price",
    "qty": "long",
    "displayed": "boolean",
    "type": "string",
    "order_id": "long",
}


def book(
    day: options.DayArgument,
    symbol: Annotated[str | None, typer.Argument(metavar="[SYMBOL]", help="Only this one.")] = None,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="As it stood then.")] = None,
    seq: Annotated[int | None, typer.Option(metavar="N", help="After that input.")] = None,
    format: Annotated[Literal["table", "csv", "jsonl"], typer.Option()] = "table",
) -> None:
    """List the resting orders, hidden ones too, in priority order."""
    from pegboard.day import open_day
    from pegboard.engine.inspection import resting
    from pegboard.formats.flatten import Row
    from pegboard.formats.outputs import Format, write_rows
    from pegboard.prices import format_price
    from pegboard.replay import replay

    if at is not None and seq is not None:
        raise InputError("give --at or --seq, not both")
    opened = open_day(day)
    moment = options.parse_moment("--at", at, date.fromisoformat(opened.manifest().header.date))
    exchanges = replay(opened.read("sequenced"), moment, seq)
    books = {name: book for exchange in exchanges for name, book in exchange.books.items()}
    rows: list[Row] = [
        {
            "symbol": name,
            "side": str(side.name),
            "id": order.terms.id,
            "member": order.terms.member or None,
            "price": None if price is None else format_price(price),
            "qty": qty,
            "displayed": displayed,
            "type": str(order.terms.type),
            "order_id": order.order_id,
        }
        for name, book in sorted(books.items())
        if symbol in (None, name)
        for side in (book.bids, book.asks)
        for order, price, qty, displayed in resting(book, side)
    ]
    write_rows(rows, _COLUMNS, Format(format), sys.stdout)
