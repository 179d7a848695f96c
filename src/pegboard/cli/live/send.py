"""`pegboard send`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.reading import Reading
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError, PegboardError

if TYPE_CHECKING:
    from collections.abc import Iterator
    from threading import Event

    from pegboard_core.model.stage import Arrival
    from pegboard_core.store.base import Day


def send(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Any input that `run` takes.")
    ],
    to: Annotated[str, typer.Option(metavar="DAY", help="The live day.")],
    speed: flags.Speed = "max",
    date: options.Date = None,
    *,
    reading: Reading,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Send files, merged by time, to a live day. Its sequencer stamps them anew."""
    from pegboard.cli.live.older_days import require_room_for
    from pegboard_core.runtime.clock import today
    from pegboard_core.runtime.play import parse_speed, play
    from pegboard_core.runtime.threads import run_in_threads, stopped_by_signals
    from pegboard_core.store import open_day

    pace, trading_date = parse_speed(speed), options.parse_date(date)
    day = open_day(to)
    if day.ended():
        raise InputError(f"{day.address}: this day has ended")
    settings = day.settings()
    trading_date = trading_date or options.parse_date(settings.date if settings else None)
    trading_date = trading_date or today()
    inputs = reading.inputs(files, trading_date, date is not None)
    # What is sent cannot be taken back, so a bad row must be found first.
    inputs.check()
    require_room_for(inputs.arrivals(), day)
    if settings is None:
        say(f"warning: {day.address} has not started, so the rows will wait for its sequencer")

    def send_all(over: "Event") -> None:
        is_whole = False

        def arrivals() -> "Iterator[Arrival]":
            nonlocal is_whole
            yield from inputs.arrivals()
            is_whole = True

        count = play(arrivals(), day, pace, over)
        if not is_whole:
            raise PegboardError(f"{day.address}: stopped early, having sent {count:,} rows")
        say("\n".join([*inputs.account(), f"{day.address}: sent {count:,} rows"]))

    with stopped_by_signals() as stop:
        run_in_threads([send_all], stop, [lambda over: _fail_at_the_end(day, over)])


def _fail_at_the_end(day: "Day", over: "Event") -> None:
    from pegboard_core.runtime.threads import retry_while_unavailable

    while not over.wait(2):
        # Whether the broker has been away too long is for the writer to say.
        if retry_while_unavailable(day.ended, over):
            raise PegboardError(f"{day.address}: the day ended before all the rows were sent")
