"""`pegboard run`, from Python."""

import datetime
import logging
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, get_args

from pegboard.api.days import Day
from pegboard.api.moments import calendar_date, moment_text
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions, parse_columns, parse_zone, split_names
from pegboard.formats.tables.frames import Frame, is_table
from pegboard.runs.days import match_inputs
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard_core.model.errors import InputError
from pegboard_core.model.settings import DaySettings, load_settings
from pegboard_core.store import open_day

Venues = Literal["none", "iex", "all"]
Comma = Literal["thousands", "decimal"]
Time = str | datetime.datetime | datetime.time | int

log = logging.getLogger("pegboard")


def run(
    sources: object,
    out: str | os.PathLike[str] | None = None,
    *,
    rules: str | None = None,
    date: str | datetime.date | None = None,
    speed_bump: str | None = None,
    signal: str | None = None,
    settings: str | os.PathLike[str] | Mapping[str, object] | None = None,
    shards: int | None = None,
    takers: Venues = "none",
    makers: Venues = "none",
    sweeps: bool | None = None,
    start: Time | None = None,
    until: Time | None = None,
    symbols: str | Iterable[str] = (),
    skip_bad_rows: bool = False,
    comma: Comma | None = None,
    ignore_columns: str | Iterable[str] = (),
    sheet: str | None = None,
    zone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    event: str | None = None,
    overwrite: bool = False,
    workers: int | None = None,
) -> Day:
    """Merge paths, DataFrames or Arrow tables by time, match them, and write a day.

    The arguments are the command's options, with `start` for `--from`. With no `out`, the day
    lasts as long as the `Day` that is returned.
    """
    market = RecordedMarket(takers, makers, sweeps)
    chosen = load_settings(
        settings, rules=rules, speed_bump=speed_bump, signal=signal, shards=shards
    )
    trading_date = None if date is None else calendar_date(date)
    inputs = inputs_of(
        sources, trading_date, start, until, symbols, skip_bad_rows,
        comma, ignore_columns, sheet, zone, columns, event,
    )  # fmt: skip
    scratch = tempfile.mkdtemp(prefix="pegboard-") if out is None else ""
    address = scratch if out is None else os.fspath(out)
    try:
        tally = match_inputs(
            inputs, open_day(address), chosen, trading_date, overwrite, market, workers=workers
        )
        day = Day(address)
    except BaseException:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        raise
    if scratch:
        weakref.finalize(day, shutil.rmtree, scratch, ignore_errors=True)
    tell(inputs, chosen, tally.summary(address), tally.warnings())
    return day


def inputs_of(
    sources: object,
    day: datetime.date | None,
    start: Time | None,
    until: Time | None,
    symbols: str | Iterable[str],
    skip_bad_rows: bool,
    comma: Comma | None,
    ignore_columns: str | Iterable[str],
    sheet: str | None,
    zone: str | None,
    columns: Mapping[str, str] | str | None,
    event: str | None,
) -> Inputs:
    if comma not in (choices := (None, *get_args(Comma))):
        raise InputError(f"comma: {comma!r} is not one of {', '.join(map(str, choices))}")
    options = ReadOptions(
        split_names(symbols), skip_bad_rows, comma, split_names(ignore_columns), sheet,
        day is not None, parse_zone(zone), parse_columns(columns), event,
    )  # fmt: skip
    return Inputs(_sources(sources), day, options, moment_text(start), moment_text(until))


def tell(inputs: Inputs, settings: DaySettings, notes: list[str], faults: list[str]) -> None:
    """What a command would say. The warnings name the line that called our caller."""
    for line in (*inputs.notes(), *notes):
        log.info(line)
    for warning in (*inputs.bad_rows(), *inputs.warnings(settings.signal != "off"), *faults):
        warnings.warn(warning, stacklevel=3)


def _sources(given: object) -> list[Path | Frame]:
    is_one = isinstance(given, str | os.PathLike) or is_table(given)
    several = list(given) if isinstance(given, Iterable) and not is_one else [given]
    if not several:
        raise InputError("sources: give at least one path or table")
    sources: list[Path | Frame] = []
    for number, source in enumerate(several, 1):
        if isinstance(source, str | os.PathLike):
            sources.append(Path(source))
        elif is_table(source):
            sources.append(Frame(source, f"table {number}"))
        else:
            kind = type(source).__name__
            raise InputError(f"source {number}: a {kind} is not a path, DataFrame or Arrow table")
    return sources
