"""`pegboard export`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Annotated, BinaryIO, Literal

import typer

from pegboard.analysis.table_names import WORKED_OUT
from pegboard.cli import options
from pegboard.cli.study import common
from pegboard.cli.terminal import say, text_output, whole_file
from pegboard_core.model import topics
from pegboard_core.model.errors import InputError

_FEEDS: dict[str, Literal["tops", "deep"]] = {"tops": "tops", "deep": "deep"}
_TOPICS = (*topics.ALL, *WORKED_OUT, *_FEEDS)


def export(
    day: options.DayArgument,
    topic: Annotated[str, typer.Argument(metavar="TOPIC", help=", ".join(_TOPICS))],
    format: Annotated[
        Literal["table", "csv", "jsonl", "parquet"] | None,
        typer.Option(help="By default, what the file's name says, or else a table."),
    ] = None,
    out: options.OutFile = None,
    member: common.Member = None,
    symbol: common.Symbol = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Only from this time on.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Only before this.")] = None,
    horizons: common.Horizons = None,
) -> None:
    """Print a topic's records as rows, or write IEX's feeds, tops and deep, as a pcap file."""
    from pegboard.analysis.horizons import parse_horizons
    from pegboard.analysis.tables import Filter, table_of, trading_date
    from pegboard.analysis.terminal_columns import for_terminal
    from pegboard.formats.outputs import Format, write_csv, write_rows

    if topic not in _TOPICS:
        raise InputError(f"{topic!r} is not a topic: choose from {', '.join(_TOPICS)}")
    opened = common.open_for_study(day)
    if topic in _FEEDS:
        from pegboard_marketdata.feeds import write_capture

        if any(option is not None for option in (format, member, symbol, start, until, horizons)):
            raise InputError(f"{topic} is a packet capture of the whole day: it takes only --out")
        with _binary_output(out) as file:
            left_out = write_capture(opened, _FEEDS[topic], file)
        if left_out:
            say(
                "warning: left out symbols that do not fit the feed's 8 ASCII characters:"
                f" {len(left_out):,}, such as {left_out[0][:60]!r}"
            )
        return
    date = trading_date(opened)
    span = options.parse_moment("--from", start, date), options.parse_moment("--until", until, date)
    if span[0] is not None and span[1] is not None and span[0] > span[1]:
        raise InputError("--from is after --until")
    chosen = None if horizons is None else parse_horizons("--horizons", horizons)
    table = table_of(opened, topic, Filter(member, symbol, *span), chosen)
    form = format or _format_of(out)
    if form == "parquet":
        _import_pyarrow_alone()
        from pegboard.analysis.arrow import write_parquet

        with _binary_output(out) as file:
            write_parquet(table, file)
        return
    if form == "csv":
        with text_output(out) as text:
            write_csv(table.batches(), table.columns, text)
        return
    shown = for_terminal(topic, table) if form == "table" else table
    with text_output(out) as text:
        write_rows(shown.rows, shown.columns, Format(form), text)
    if shown is not table and (out is not None or sys.stdout.isatty()):
        say("A table shows the main columns; --format csv, jsonl and parquet have them all.")


def _import_pyarrow_alone() -> None:
    """It would bring in numpy if that is installed, which takes longer than many an export."""
    if "numpy" in sys.modules:
        return
    sys.modules["numpy"] = None  # type: ignore[assignment]
    try:
        import_module("pyarrow")
    finally:
        del sys.modules["numpy"]


def _format_of(path: Path | None) -> str:
    suffixes = [suffix.lower() for suffix in path.suffixes] if path else []
    return next((form for form in ("csv", "jsonl", "parquet") if f".{form}" in suffixes), "table")


@contextmanager
def _binary_output(path: Path | None) -> Iterator[BinaryIO]:
    if path is not None and str(path) != "-":
        with whole_file(path) as draft, draft.open("wb") as file:
            yield file
    elif sys.stdout.isatty():
        raise InputError("this format is not text: give --out FILE")
    else:
        yield sys.stdout.buffer
