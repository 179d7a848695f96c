"""What the commands that read a day share."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from pegboard.cli.terminal import say, with_progress
from pegboard_core.model.errors import DamagedDayError

if TYPE_CHECKING:
    from pegboard_core.store.base import Day

Item = TypeVar("Item")

Member = Annotated[str | None, typer.Option(metavar="M", help="Only this member.")]
Horizons = Annotated[
    str | None,
    typer.Option(metavar="100ms,5s", help="Of the markouts; 10ms, 1s and 60s by default."),
]
Symbol = Annotated[str | None, typer.Option(metavar="S", help="Only this symbol.")]


def open_for_study(address: str) -> "Day":
    from pegboard_core.store import open_day

    day = open_day(address)
    if not day.manifest().ended():
        say(f"warning: {address} has not ended, or has lost its end: this may not be all of it")
    return day


def progress_over(day: "Day") -> Callable[[Iterable[Item], str, tuple[str, ...]], Iterable[Item]]:
    """Shows a bar for a pass over some of a day's topics, by the counts that the day ended with."""

    def tracked(items: Iterable[Item], label: str, topics: tuple[str, ...]) -> Iterable[Item]:
        try:
            closings = list(day.manifest().closings.values())
        except DamagedDayError:
            closings = []
        total = sum(c.records for closing in closings for c in closing.counts if c.topic in topics)
        return with_progress(items, label, lambda count: count / total if total else 0)

    return tracked
