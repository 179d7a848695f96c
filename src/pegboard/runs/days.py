"""Plays inputs through a pipeline, into a new day."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from itertools import chain

from pegboard.formats.faults import ReadAgainError
from pegboard.formats.merging import Inputs
from pegboard.pipeline import Participant, Pipeline
from pegboard.runs.matching import match_log
from pegboard.runs.split import play_split
from pegboard.runs.tally import Tally
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard.workers import Worker, uses_worker
from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Settings
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import date_of
from pegboard_core.store.base import Day
from pegboard_core.store.folder import FolderDay

_AS_RECORDED = RecordedMarket()


def match_day(
    arrivals: Iterable[Arrival],
    day: Day,
    settings: DaySettings,
    trading_date: date | None,
    overwrite: bool,
    market: RecordedMarket = _AS_RECORDED,
    worker: Worker | None = None,
) -> Tally:
    """Write a whole day. With no date given, it has that of its first input."""
    with collector_paused(), day.create(overwrite) as sink:
        remaining = iter(arrivals)
        first = next(remaining, None)
        if first is None:
            raise InputError("the input has no rows")
        logged = logged_settings(settings, trading_date, first.time, market)
        if worker is not None:
            return play_split(chain([first], remaining), logged, sink, worker)
        tally = Tally(logged, sink)
        with running_pipeline(tally, market) as pipeline:
            pipeline.play(chain([first], remaining))
    return tally


def logged_settings(
    settings: DaySettings, trading_date: date | None, start: int, market: RecordedMarket
) -> Settings:
    logged = settings.for_log(trading_date or date_of(start))
    market.note_in(logged)
    return logged


@contextmanager
def running_pipeline(
    tally: Tally, market: RecordedMarket, ahead: Sequence[Participant] = ()
) -> Iterator[Pipeline]:
    """It ends the day after the block. Those `ahead` act before the market's participants."""
    participants = market.participants(tally.settings)
    pipeline = Pipeline(tally.settings, tally, [*ahead, *participants])
    yield pipeline
    pipeline.end()
    tally.notes += [one.note() for one in participants]


def match_inputs(
    inputs: Inputs,
    day: Day,
    settings: DaySettings,
    trading_date: date | None,
    overwrite: bool,
    market: RecordedMarket = _AS_RECORDED,
    tracked: Callable[[Iterable[Arrival]], Iterable[Arrival]] = iter,
    workers: int | None = None,
) -> Tally:
    """`match_day` of files or tables. `tracked` wraps each pass over them, to show progress."""
    inputs.match_under(settings)
    # A market that reacts looks at the book before each row, so it cannot read ahead of matching.
    is_split = uses_worker(workers, inputs.is_large()) and market == _AS_RECORDED

    def match(at_once: bool) -> Tally:
        with Worker(match_log) if is_split else nullcontext() as worker:
            arrivals = tracked(inputs.arrivals(at_once))
            return match_day(arrivals, day, settings, trading_date, overwrite, market, worker)

    # A clean file is read only once. A folder forgets a false start, but Kafka's readers might not.
    try:
        return match(at_once=isinstance(day, FolderDay))
    except ReadAgainError:
        return match(at_once=False)
