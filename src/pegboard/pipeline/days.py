"""Wires the three services' stages together in one process."""

import gc
from collections.abc import Iterable
from datetime import date
from itertools import chain

from pegboard.pipeline.tally import Tally
from pegboard.simulate.takers import Takers
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import End
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival, Runner, Sharded, Stage
from pegboard_core.model.times import date_of
from pegboard_core.store.base import Day
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.stage import Matcher
from pegboard_sequencer.stage import Sequencer


def after_the_log() -> list[Stage]:
    return [Sharded(Matcher), Sharded(MarketData)]


def match_day(
    arrivals: Iterable[Arrival],
    day: Day,
    settings: DaySettings,
    trading_date: date | None,
    overwrite: bool,
    takers: str = "none",
) -> Tally:
    """Write a whole day. With no date given, it has that of its first input."""
    # The stages make no cyclic garbage, and a large book makes every collection slow.
    gc.disable()
    with day.create(overwrite) as sink:
        remaining = iter(arrivals)
        first = next(remaining, None)
        if first is None:
            raise InputError("the input has no rows")
        logged = settings.for_log(trading_date or date_of(first.time))
        logged.takers = takers
        sequencer, tally = Sequencer(logged), Tally(logged, sink)
        runner = Runner([sequencer, *after_the_log()], tally)
        if takers == "none":
            runner.run(chain([first], remaining))
        else:
            tape = Takers(logged)
            runner.run(tape.added_to(chain([first], remaining)))
            tally.notes.append(tape.note())
        runner.feed(Arrival(End("end_of_input"), sequencer.time, sequencer.time, "", 0))
    return tally
