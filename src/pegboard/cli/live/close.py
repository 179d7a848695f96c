"""`pegboard close`."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.live.services import all_services
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from pegboard_core.store.base import Day


def close(
    day: options.DayArgument,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="How long to wait for the day to end.")
    ] = 20,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """End a live day now. All that was sent before is matched first."""
    from pegboard_core.model.messages import End, OrderMessage
    from pegboard_core.runtime.rollover import awaits_its_turn
    from pegboard_core.store.calendar import DATE, Calendar
    from pegboard_core.store.folder import FolderDay

    calendar = Calendar(day)
    opened = calendar.latest()
    if not opened.exists():
        raise InputError(f"{opened.address}: there is no day here")
    if opened.ended():
        say(f"{opened.address}: the day had already ended")
        return
    if awaits_its_turn(calendar, opened):
        say(
            f"{day}: the day had already ended. The next, {opened.address}, has not begun to trade;"
            f" to end that too, write its date in place of {DATE}"
        )
        return
    settings = opened.settings()
    opened.prepare()
    with opened.writer() as writer:
        now = time.time_ns() + (settings.clock_offset if settings else 0)
        writer.commit({"orders": [OrderMessage(now, End("closed"))]})
    if settings and isinstance(opened, FolderDay) and opened.is_idle():
        _finish(opened)
    deadline = time.monotonic() + wait
    while not opened.ended():
        if time.monotonic() >= deadline:
            say(f"warning: {opened.address} has not ended yet; it will when its services catch up")
            return
        time.sleep(0.1)
    say(f"{opened.address}: the day has ended")


def _finish(day: "Day") -> None:
    """Do the services' last work for a folder that none is serving."""
    from pegboard_core.model.settings import DaySettings
    from pegboard_core.runtime.day_start import DayStart
    from pegboard_core.runtime.process import serve_day
    from pegboard_core.runtime.service import ServiceOptions
    from pegboard_core.runtime.threads import stopped_by_signals

    with stopped_by_signals() as stop:
        serve_day(day, all_services(), ServiceOptions(day_start=DayStart(DaySettings())), stop)
