"""`pegboard copy`."""

from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.terminal import say
from pegboard_core.model import topics
from pegboard_core.model.errors import InputError


def copy(
    source: Annotated[str, typer.Argument(metavar="FROM", help="The day to copy.")],
    target: Annotated[str, typer.Argument(metavar="TO", help="A folder, or a kafka:// address.")],
    overwrite: options.Overwrite = False,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Copy a day between Kafka and a folder, either way."""
    from pegboard_core.store import open_day
    from pegboard_core.store.calendar import DATE

    day = open_day(source)
    manifest = day.manifest()
    copied = open_day(target.replace(DATE, manifest.header.date))
    if copied.address == day.address:
        raise InputError(f"{target}: is the day to be copied")
    count = 0
    with copied.create(overwrite) as files:
        # Effects before causes, so that the copy of a running day has the log for all its fills.
        # Snapshots stay behind: they hold offsets, which mean nothing in another place.
        for topic in reversed(topics.ALL):
            if topic != "snapshots":
                for record in day.read(topic):
                    files.put(topic, record)
                    count += 1
    say(f"{copied.address}: copied {count:,} records")
    if not manifest.ended():
        say(f"warning: {day.address} has not ended, so the copy has only the day so far")
