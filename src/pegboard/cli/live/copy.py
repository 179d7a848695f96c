"""`pegboard copy`."""

from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError


def copy(
    source: Annotated[str, typer.Argument(metavar="FROM", help="The day to copy.")],
    target: Annotated[str, typer.Argument(metavar="TO", help="A folder, or a kafka:// address.")],
    overwrite: options.Overwrite = False,
    kafka_config: flags.KafkaConfig = None,
    registry: flags.Registry = None,
) -> None:
    """Copy a day between Kafka and a folder, either way."""
    from pegboard_core.store import open_day
    from pegboard_core.store.calendar import DATE

    flags.use_registry(registry, target)
    day = open_day(source)
    manifest = day.manifest()
    copied = open_day(target.replace(DATE, manifest.header.date))
    if copied.address == day.address:
        raise InputError(f"{target}: is the day to be copied")
    count = 0
    with copied.create(overwrite, day.format()) as files:
        for topic in filter(day.has, day.recorded_topics()):
            files.start(topic)
        # Outputs are read before the log, so a running day's copy has the log for all its fills.
        # Snapshots are not copied: they hold offsets, which differ in the copy.
        for topic in reversed(day.format().topics):
            if topic != "snapshots":
                for record in day.read(topic):
                    files.put(topic, record)
                    count += 1
    say(f"{copied.address}: copied {count:,} records")
    if not manifest.ended():
        say(f"warning: {day.address} has not ended, so the copy has only the day so far")
