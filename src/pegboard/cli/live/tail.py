"""`pegboard tail`."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.terminal import say
from pegboard_core.model import topics
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from threading import Event

    from pegboard.formats.flatten import Row
    from pegboard_core.model.record import Message
    from pegboard_core.store.base import Day

_TOPICS = [topic for topic in topics.ALL if topic != "snapshots"] + ["nbbo"]


def tail(
    day: options.DayArgument,
    topic: Annotated[str, typer.Argument(metavar="TOPIC", help=", ".join(_TOPICS))],
    format: Annotated[Literal["jsonl", "csv"], typer.Option()] = "jsonl",
    new: Annotated[bool, typer.Option("--new", help="Skip what is there already.")] = False,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Print a topic's records from its start, and then as they come, until the day ends."""
    from pegboard.analysis.money_rows import NBBO_COLUMNS
    from pegboard.formats.flatten import Layout
    from pegboard.formats.outputs import Format, write_rows
    from pegboard_core.runtime.rollover import dates_to_serve
    from pegboard_core.runtime.threads import stopped_by_signals
    from pegboard_core.store.calendar import Calendar

    if topic not in _TOPICS:
        raise InputError(f"{topic!r} is not a topic: choose from {', '.join(_TOPICS)}")
    calendar = Calendar(day)
    if not (calendar.dates() if calendar.rolls else calendar.on(None).has("meta")):
        say(f"waiting for {day} to start")
    columns = NBBO_COLUMNS if topic == "nbbo" else Layout(topic).columns
    with stopped_by_signals() as stop:
        rows = (
            row
            for date in dates_to_serve(calendar, stop)
            for row in _rows(calendar.on(date), topic, new, stop)
        )
        write_rows(rows, columns, Format(format), sys.stdout)


def _rows(day: "Day", topic: str, only_new: bool, stop: "Event") -> Iterator["Row"]:
    from pegboard.analysis.tables import sessions_offset
    from pegboard.formats.flatten import Layout

    while not day.started():
        if stop.wait(0.1):
            return
    if topic == "nbbo":
        yield from _nbbo_rows(day, only_new, stop)
    elif topic == "sessions":
        from pegboard.analysis.sessions import shifted

        entries = shifted(_follow(day, topic, only_new, stop), sessions_offset(day))
        yield from Layout(topic).rows(entries)
    else:
        yield from Layout(topic).rows(_follow(day, topic, only_new, stop))


def _nbbo_rows(day: "Day", only_new: bool, stop: "Event") -> Iterator["Row"]:
    """It matches the log itself, since `reports` does not show that an input has given none."""
    from pegboard.analysis.money_rows import nbbo_row
    from pegboard.analysis.nbbo_changes import NbboChange, NbboChanges
    from pegboard_core.model.record import Record
    from pegboard_core.model.times import TimeWriter
    from pegboard_matcher.replay import Replay

    stored = day.stored("sequenced") if only_new else ()
    last_old = {record.shard: record.seq for record in stored if isinstance(record, Record)}
    found: list[NbboChange] = []
    changes, replay, times = NbboChanges(found.append), Replay(), TimeWriter()
    for record in _follow(day, "sequenced", False, stop):
        assert isinstance(record, Record)
        for step in replay.history([record]):
            changes.see(step)
        changes.finish()
        if record.seq > last_old.get(record.shard, 0):
            yield from (nbbo_row(change, times) for change in found)
        found.clear()


def _follow(day: "Day", topic: str, only_new: bool, stop: "Event") -> Iterator["Message"]:
    """It reads `meta` beside the topic, and nothing private."""
    from pegboard_core.model.messages import Closing, Meta

    if not day.has(topic):
        return
    start = day.ends([topic]) if only_new else None
    open_shards = day.manifest().header.shards
    with day.follow([topic], None, start) as follower, day.follow(["meta"]) as meta:
        while open_shards and not stop.is_set():
            yield from (record for _, _, record in follower.poll(0.1))
            sys.stdout.flush()
            for _, _, fact in meta.poll(0):
                open_shards -= isinstance(fact, Meta) and isinstance(fact.body, Closing)
        if not open_shards:
            yield from (record for _, _, record in follower.to_end())
