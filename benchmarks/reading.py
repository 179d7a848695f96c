"""The reading of input files: against the standard library's parsers, and as the files grow."""

import csv
import gzip
import json
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks.commands import COMMAND, cost_of, output_of
from benchmarks.ratios import compare, missed
from benchmarks.real_data import taq_day
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions

ROWS = 200_000
GROWTH = 10


def per_row(rows: Callable[[], Iterable[object]]) -> float:
    start = time.process_time()
    count = sum(1 for _ in rows())
    return (time.process_time() - start) / count


def as_events(path: Path) -> Iterable[object]:
    return Inputs([path], None, ReadOptions()).arrivals(at_once=True)


def as_dicts(path: Path) -> Iterable[object]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as text:
        yield from map(json.loads, text) if path.suffix == ".jsonl" else csv.DictReader(text)


def against_the_standard_library(name: str, path: Path) -> None:
    """Its parsers only split a row. We also check it, and read its time, prices and words."""
    if sum(1 for _ in as_events(path)) != sum(1 for _ in as_dicts(path)):
        raise SystemExit(f"{name}: the two readers did not give the same number of rows")
    parser = "json.loads" if path.suffix == ".jsonl" else "csv.DictReader"
    compare(
        f"A row of {name} read as an event, over {parser} merely splitting it",
        partial(per_row, partial(as_events, path)),
        partial(per_row, partial(as_dicts, path)),
        at_most=1.5,
    )


def copies(sample: Path, out: Path, step: int, by_symbol: bool) -> Path:
    """Each `step`th quote under ten symbols: in order of time, or by symbol as NYSE's are."""
    symbols = [f",S{number}," for number in range(GROWTH)]
    with out.open("w") as file:
        for group in [[symbol] for symbol in symbols] if by_symbol else [symbols]:
            with gzip.open(sample, "rt") as lines:
                header = next(lines)
                file.write("" if file.tell() else header)
                kept = islice(lines, 0, None, step)
                file.writelines(line.replace(",XXX,", one) for line in kept for one in group)
    return out


def growth(sample: Path, folder: Path, by_symbol: bool) -> None:
    small = copies(sample, folder / "small.csv", GROWTH, by_symbol)
    large = copies(sample, folder / "large.csv", 1, by_symbol)
    peaks: dict[Path, int] = {}

    def seconds(path: Path) -> float:
        _, used, peaks[path] = cost_of(COMMAND, "run", path, "--out", folder / "day", "--overwrite")
        return used

    order = "by symbol, so sorted on disk" if by_symbol else "by time"
    compare(
        f"run of {GROWTH} times the real TAQ quotes, {order}, over a tenth of that",
        partial(seconds, large),
        partial(seconds, small),
        at_most=GROWTH,
        rounds=3,
    )
    memory = peaks[large] / peaks[small]
    print(f"    peak memory {memory:.2f}x; {peaks[large] >> 20} MB; target at most {GROWTH}")
    if memory > GROWTH:
        missed.append(f"memory, {order}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, path in (("CSV", folder / "rows.csv"), ("JSON Lines", folder / "rows.jsonl")):
            output_of(COMMAND, "generate", "--events", ROWS, "--out", path)
            against_the_standard_library(title, path)
        if not (files := taq_day()):
            return
        quotes, _ = files
        against_the_standard_library("gzipped TAQ", quotes)
        for by_symbol in (False, True):
            growth(quotes, folder, by_symbol)


if __name__ == "__main__":
    main()
