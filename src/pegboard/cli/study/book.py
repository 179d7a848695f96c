"""`pegboard book`."""

import sys
from typing import Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError
from pegboard_core.model.symbols import spellings


def book(
    day: options.DayArgument,
    symbol: Annotated[str | None, typer.Argument(metavar="[SYMBOL]", help="Only this one.")] = None,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="As it stood then.")] = None,
    seq: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="After that input of its shard.")
    ] = None,
    format: Annotated[
        Literal["table", "csv", "jsonl"],
        typer.Option(help="A price ladder, or else a row for each order in priority order."),
    ] = "table",
) -> None:
    """Show the resting orders, hidden ones too, at the end of the log or at any moment."""
    from pegboard.analysis import books as views
    from pegboard.analysis.tables import trading_date
    from pegboard.formats.outputs import Format, printable, write_rows
    from pegboard_core.model.times import time_of_day
    from pegboard_matcher.replay import Replay

    if at is not None and seq is not None:
        raise InputError("give --at or --seq, not both")
    opened = common.open_for_study(day)
    opened.settings()  # refuses a day that this release cannot replay
    moment = options.parse_moment("--at", at, trading_date(opened))
    log = common.progress_over(opened)(opened.read("sequenced"), "Replaying", ("sequenced",))
    replay = Replay()
    replay.run(log, moment, seq)
    exchanges = replay.exchanges()
    last_seq = max((exchange.context.writer.seq for exchange in exchanges), default=0)
    if seq is not None and seq > last_seq:
        raise InputError(f"--seq: the log ends at {last_seq}")
    by_name = {name: book for exchange in exchanges for name, book in exchange.books.items()}
    books = [
        by_name[name] for name in sorted(by_name) if symbol is None or name in spellings(symbol)
    ]
    if not books:
        say(f"By then the log has not named {'any symbol' if symbol is None else repr(symbol)}.")
    if format != "table":
        rows = (row for book in books for row in views.book_rows(book))
        write_rows(rows, views.BOOK_COLUMNS, Format(format), sys.stdout)
        return
    for book in books:
        when = f"at {time_of_day(book.writer.time)}, after seq {book.writer.seq}"
        title = printable(f"{book.symbol} {when}: {views.ladder_title(book)}")
        print(title if book is books[0] else f"\n{title}")
        write_rows(views.ladder_rows(book), views.LADDER_COLUMNS, Format.TABLE, sys.stdout)
