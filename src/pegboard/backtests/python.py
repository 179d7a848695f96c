"""`pegboard backtest`, from Python."""

import datetime
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from pegboard.api.days import Day
from pegboard.api.moments import calendar_date
from pegboard.api.runs import Comma, Time, Venues, inputs_of, tell
from pegboard.backtests.errors import StrategyError
from pegboard.backtests.latency import Duration, Latency, latency_of
from pegboard.backtests.recording import record
from pegboard.backtests.strategy import Strategy
from pegboard.backtests.trial import Market, run_trial
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard_core.model.errors import InputError
from pegboard_core.model.settings import load_settings
from pegboard_core.store import open_day
from pegboard_core.store.memory import MemoryDay


def backtest(
    strategy: Strategy,
    sources: object,
    out: str | os.PathLike[str] | None = None,
    *,
    latency: Latency | Duration = 0,
    takers: Venues = "none",
    makers: Venues = "none",
    sweeps: bool | None = None,
    rules: str | None = None,
    date: str | datetime.date | None = None,
    speed_bump: str | None = None,
    signal: str | None = None,
    settings: str | os.PathLike[str] | Mapping[str, object] | None = None,
    shards: int | None = None,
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
) -> Day:
    """Trade a strategy against a recorded market, and give the day.

    `latency` is one way, and the speed bump comes on top. The other arguments are those of `run`.
    With no `out`, the day is kept in memory. An exception in the strategy is raised as it is, with
    a note of the callback and the market's time, and no day is written.
    """
    _require_strategy(strategy)
    delays, reactions = latency_of(latency), RecordedMarket(takers, makers, sweeps)
    chosen = load_settings(
        settings, rules=rules, speed_bump=speed_bump, signal=signal, shards=shards
    )
    trading_date = None if date is None else calendar_date(date)
    inputs = inputs_of(
        sources, trading_date, start, until, symbols, skip_bad_rows,
        comma, ignore_columns, sheet, zone, columns, event,
    )  # fmt: skip
    day = MemoryDay() if out is None else open_day(os.fspath(out))
    with TemporaryDirectory(prefix="pegboard-") as folder:
        market = Market(record(inputs, chosen, Path(folder), iter), chosen, trading_date, reactions)
        try:
            remarks = run_trial(strategy, delays, market, day, overwrite)
        except StrategyError as error:
            failure = error
        else:
            tell(inputs, chosen, remarks.notes, remarks.warnings)
            return Day._of(day)
    # Outside the handler, so that the traceback is the strategy's own and not a chain.
    raised = failure.__cause__ or failure
    raised.add_note(f"The back-test stopped {failure.where}.")
    raise raised


def _require_strategy(given: object) -> None:
    if isinstance(given, type) and issubclass(given, Strategy):
        raise InputError(f"strategy: give an instance, such as {given.__name__}(), not the class")
    if not isinstance(given, Strategy):
        raise InputError(f"strategy: a {type(given).__name__} is not a pegboard.Strategy")
