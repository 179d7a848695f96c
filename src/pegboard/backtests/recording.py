# Compiled by mypyc.
"""A market that has been read and checked once, for any number of back-tests to play."""

from collections.abc import Callable, Iterable, Iterator
from io import BufferedReader
from pathlib import Path
from typing import Final, NamedTuple

from pegboard.formats.faults import ReadAgainError
from pegboard.formats.merging import Inputs
from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import writing_to
from pegboard_core.model.messages import Sequenced
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.wire.container import AT_A_TIME, ContainerReader, ContainerWriter
from pegboard_core.wire.formats import CURRENT

# A record of the log has every field of an arrival.
_TOPIC: Final = "sequenced"

Tracker = Callable[[Iterable[Arrival]], Iterable[Arrival]]


class Recording(NamedTuple):
    path: Path
    rows: int
    start: int
    # If `--until` has left rows out: the last nanosecond that it keeps.
    known_until: int


def record(inputs: Inputs, settings: DaySettings, folder: Path, tracked: Tracker) -> Recording:
    """So no strategy starts on a file that then turns out to be bad, or out of order."""
    inputs.match_under(settings, with_other_orders=True)
    path = folder / "market.avro"
    with collector_paused(), writing_to(folder):
        try:
            rows, start = _write(tracked(inputs.arrivals(at_once=True)), path)
        except ReadAgainError:
            rows, start = _write(tracked(inputs.arrivals()), path)
    return Recording(path, rows, start, inputs.cut_after() or 0)


def arrivals_of(recording: Recording, file: BufferedReader) -> Iterator[Arrival]:
    """The caller opens the file at its `path`."""
    for block in ContainerReader(recording.path, _TOPIC).blocks(file, AT_A_TIME):
        for row in block:
            assert isinstance(row, Sequenced)
            yield Arrival(row.event, row.arrival_time, row.sent_time, row.source, row.position)


def _write(arrivals: Iterable[Arrival], path: Path) -> tuple[int, int]:
    rows = start = 0
    with path.open("wb") as file:
        writer = ContainerWriter(file, CURRENT, _TOPIC)
        for one in arrivals:
            rows, start = rows + 1, start or one.time
            writer.write(
                Sequenced(0, 0, 0, 0, one.sent_time, one.time, one.source, one.position, one.event)
            )
        writer.end_block()
    return rows, start
