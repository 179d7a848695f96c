"""Books that are legal but crowded: ten times the rows should take about ten times as long.

Where they do not, the limit on special orders should keep the worst input from growing further.
"""

import gc
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks import crowded_books
from benchmarks.commands import COMMAND, cost_of
from benchmarks.crowded_books import Kind
from benchmarks.ratios import compare, missed
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard_core.model.messages import OrderReport, OrderStatus, Settings
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_matcher.engine.exchange import Exchange

FEW, MANY = 2_000, 20_000
SETTINGS = DaySettings().for_log(crowded_books.DATE)


def rows_of(kind: Kind, size: int, folder: Path) -> Path:
    path = folder / f"{kind.__name__}-{size}.csv"
    with path.open("w") as file:
        crowded_books.write(kind, size, file)
    return path


def run(rows: Path) -> list[object]:
    return [COMMAND, "run", rows, "--out", rows.with_name("day"), "--overwrite"]


def whole_command(rows: Path) -> float:
    return cost_of(*run(rows)).seconds


def started(arrivals: list[Arrival], settings: Settings = SETTINGS) -> Exchange:
    exchange = Exchange(settings)
    exchange.apply(1, arrivals[0].time, settings)
    return exchange


def arrivals_of(rows: Path) -> list[Arrival]:
    return list(Inputs([rows], None, ReadOptions()).arrivals(at_once=True))


def accepted(rows: Path) -> list[Arrival]:
    """The inputs, of which the engine must reject none."""
    arrivals = arrivals_of(rows)
    exchange = started(arrivals)
    for arrival in arrivals:
        for report in exchange.apply(1, arrival.time, arrival.event):
            if isinstance(report.body, OrderReport) and report.body.status is OrderStatus.REJECTED:
                raise SystemExit(f"{rows.name}: {report.body}")
    return arrivals


def engine_alone(arrivals: list[Arrival]) -> float:
    apply = started(arrivals).apply
    gc.collect()
    start = time.process_time()
    for arrival in arrivals:
        apply(1, arrival.time, arrival.event)
    return time.process_time() - start


def worst_input(arrivals: list[Arrival], settings: Settings) -> float:
    apply, worst = started(arrivals, settings).apply, 0.0
    gc.collect()
    for arrival in arrivals:
        start = time.process_time()
        apply(1, arrival.time, arrival.event)
        worst = max(worst, time.process_time() - start)
    return worst


def limited(kind: Kind, folder: Path) -> None:
    """The comparison has a lower limit than the default, under which it would take minutes."""
    lower = DaySettings(max_special_orders=FEW).for_log(crowded_books.DATE)
    many, few = (arrivals_of(rows_of(kind, size, folder)) for size in (MANY, FEW))
    title = f"The worst input of {kind.__name__}"
    compare(
        f"{title} under a limit of {FEW:,}: {MANY:,} orders sent, over {FEW:,}",
        partial(worst_input, many, lower),
        partial(worst_input, few, lower),
        at_most=2,
    )
    assert SETTINGS.max_special_orders == MANY
    seconds = worst_input(many, SETTINGS)
    print(f"{title} at the default limit\n    {seconds * 1e3:,.0f} ms; no target", flush=True)


def slide(folder: Path) -> None:
    title = "Peak memory of run, for slide: 5,000 orders and quotes, over 500"
    many, few = (
        cost_of(*run(rows_of(crowded_books.slide, size, folder))).peak_bytes for size in (5000, 500)
    )
    holds = many <= 2 * few
    print(
        f"{title}\n    {many / few:.2f}x; {many / 1e6:.0f} MB over {few / 1e6:.0f} MB;"
        f" target at most 2: {'holds' if holds else 'MISSED'}",
        flush=True,
    )
    if not holds:
        missed.append(title)


def main() -> None:
    gc.disable()  # as in `run`
    with tempfile.TemporaryDirectory(prefix="pegboard-") as name:
        for kind in (*crowded_books.SAMPLES, *crowded_books.VARIATIONS):
            many, few = (rows_of(kind, size, Path(name)) for size in (MANY, FEW))
            title = f"{kind.__name__}: {MANY:,} rows, over {FEW:,}"
            if kind in crowded_books.SAMPLES:
                commands = partial(whole_command, many), partial(whole_command, few)
                compare(f"run of {title}", *commands, at_most=15, rounds=3)
            top, bottom = (partial(engine_alone, accepted(rows)) for rows in (many, few))
            compare(f"The engine alone on {title}", top, bottom, at_most=15)
        for kind in crowded_books.LIMITED:
            limited(kind, Path(name))
        slide(Path(name))


if __name__ == "__main__":
    main()
