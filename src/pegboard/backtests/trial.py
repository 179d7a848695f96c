"""One strategy against one recording, into a new day."""

from dataclasses import dataclass
from datetime import date

from pegboard.backtests.latency import Latency
from pegboard.backtests.loop import Loop
from pegboard.backtests.recording import Recording, Tracker, arrivals_of
from pegboard.backtests.strategy import Strategy
from pegboard.formats.contents import counted
from pegboard.runs.days import logged_settings, running_pipeline
from pegboard.runs.tally import Tally
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import format_duration
from pegboard_core.store.base import Day


@dataclass(frozen=True)
class Market:
    """What the runs of a sweep share."""

    recording: Recording
    settings: DaySettings
    date: date | None
    reactions: RecordedMarket


@dataclass(frozen=True)
class Remarks:
    # The one that sent most of the strategy's orders.
    member: str
    notes: list[str]
    warnings: list[str]


def run_trial(
    strategy: Strategy,
    latency: Latency,
    market: Market,
    day: Day,
    overwrite: bool,
    tracked: Tracker = iter,
) -> Remarks:
    """Unlike `run`, it leaves the garbage collector on, since a strategy may make cycles."""
    recording = market.recording
    logged = logged_settings(market.settings, market.date, recording.start, market.reactions)
    with day.create(overwrite) as files, recording.path.open("rb") as file:
        loop, tally = Loop(strategy, latency, logged, recording.start, files), Tally(logged, files)
        files.start("orders")
        with running_pipeline(tally, market.reactions, [loop.feed]) as pipeline:
            loop.play(pipeline, tracked(arrivals_of(recording, file)), recording.known_until)
    notes = [*tally.summary(day.address), _delays(latency, logged.speed_bump)]
    if loop.agenda.lost_timers:
        lost = counted(loop.agenda.lost_timers, "timer")
        notes.append(f"{lost} did not fire, being due after the market's last row")
    warnings = tally.warnings()
    if not loop.feed.quotes:
        warnings.append("the strategy heard no quote; those of IEX alone need --makers iex")
    return Remarks(loop.account.main_member(), notes, warnings)


def _delays(latency: Latency, speed_bump: int) -> str:
    each = ", ".join(f"{name} {format_duration(delay)}" for name, delay in vars(latency).items())
    return f"latency: {each}; the speed bump adds {format_duration(speed_bump)} to each order"
