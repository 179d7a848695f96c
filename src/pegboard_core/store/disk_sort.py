"""Sorts more tuples than memory holds, through one temporary file."""

import heapq
import marshal
from collections.abc import Iterable, Iterator
from itertools import islice
from tempfile import TemporaryFile, gettempdir
from typing import IO, Any, Final

from pegboard_core.model.errors import writing_to

Item = tuple[Any, ...]

RUN_LENGTH: Final = 100_000
# What each run keeps in memory while the runs are merged.
_BLOCK_LENGTH: Final = 128


def disk_sorted(items: Iterable[Item], run_length: int = RUN_LENGTH) -> Iterator[Item]:
    """The items hold only numbers, text and bytes. All are read before the first is given."""
    remaining = iter(items)
    run = sorted(islice(remaining, run_length))
    if len(run) < run_length:
        yield from run
        return
    with writing_to(gettempdir()), TemporaryFile(prefix="pegboard-") as file:
        runs = []
        while run:
            start = file.tell()
            for first in range(0, len(run), _BLOCK_LENGTH):
                block = marshal.dumps(run[first : first + _BLOCK_LENGTH])
                file.write(len(block).to_bytes(4) + block)
            runs.append(_read_run(file, start, file.tell()))
            run.clear()
            run = sorted(islice(remaining, run_length))
        yield from heapq.merge(*runs)


def _read_run(file: IO[bytes], position: int, end: int) -> Iterator[Item]:
    while position < end:
        file.seek(position)
        size = int.from_bytes(file.read(4))
        position += 4 + size
        yield from marshal.loads(file.read(size))
