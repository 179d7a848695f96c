"""A topic's rows in batches: scanned into columns where they can be, and otherwise as rows."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Final, TypeVar

from pegboard.formats.columns import Batch, Columns
from pegboard.formats.flatten import Layout
from pegboard.formats.scanner import count_in_order, scan
from pegboard_core.model import topics
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.store.base import Day, ReadCheck
from pegboard_core.wire.container import Block

Item = TypeVar("Item")

# Few enough that a batch's columns stay in the processor's cache.
_ROWS: Final = 1 << 13
_BYTES: Final = 1 << 20
# Another writer's block can be of any size, and a damaged one can claim any count.
_LARGEST_SCAN: Final = 1 << 17


def topic_batches(day: Day, layout: Layout) -> Iterator[Batch]:
    """All that `day.read` gives, with its checks."""
    check = ReadCheck(day, layout.topic)
    blocks = day.stored_blocks(layout.topic)
    if blocks is None:
        yield from record_batches(check.checked(day.stored(layout.topic)), layout)
    for group in grouped(blocks or (), _BYTES, lambda block: len(block.data) + 1):
        columns = _scan_blocks(group, layout)
        if columns is not None and (
            layout.topic not in topics.OUTPUT or count_in_order(columns, check.counts)
        ):
            yield columns
        else:
            records = chain.from_iterable(block.records() for block in group)
            yield from record_batches(check.checked(records), layout)
    check.finish()


def record_batches(records: Iterable[Message], layout: Layout) -> Iterator[Batch]:
    """To encode records and scan them takes a fraction of the time that rows do."""
    # A snapshot's chunks are large, and a scan would decline their bytes.
    for group in grouped(records, 1 if layout.topic == "snapshots" else _ROWS):
        try:
            columns = scan(layout, [(len(group), b"".join(map(layout.format.encode, group)))])
        except NotInFormatError:
            columns = None
        yield list(layout.rows(group)) if columns is None else columns


def grouped(
    items: Iterable[Item], enough: int, size_of: Callable[[Item], int] | None = None
) -> Iterator[list[Item]]:
    """What came before an error is given before it is raised, so the first fault is found first."""
    group: list[Item] = []
    size = 0
    try:
        for item in items:
            group.append(item)
            size += 1 if size_of is None else size_of(item)
            if size >= enough:
                yield group
                group, size = [], 0
    except PegboardError:
        if group:
            yield group
        raise
    if group:
        yield group


def _scan_blocks(blocks: list[Block], layout: Layout) -> Columns | None:
    ours = layout.format.fingerprints[layout.topic]
    if any(block.format.fingerprints[layout.topic] != ours or block.count < 0 for block in blocks):
        return None
    if sum(block.count for block in blocks) > _LARGEST_SCAN:
        return None
    return scan(layout, [(block.count, block.data) for block in blocks])
