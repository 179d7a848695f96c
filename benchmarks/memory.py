"""The time and the peak memory of commands on a day of 5,000,000 events."""

import tempfile
from pathlib import Path

from benchmarks.commands import COMMAND, cost_of, output_of
from benchmarks.ratios import compare, missed
from pegboard_core.model.messages import OrderReport
from pegboard_core.store import open_day

EVENTS, SYMBOLS = 5_000_000, 500
LIMIT = 1_000_000_000


def longest_lived(day: Path) -> list[str]:
    """The words that name that order to `explain`, to which it gives the most to do."""
    born: dict[int | None, int] = {}
    longest, words = 0, []
    for report in open_day(str(day)).read("reports"):
        order = report.body
        if not isinstance(order, OrderReport):
            continue
        if order.status == "accepted":
            born[order.order_id] = report.time
        elif order.leaves == 0 and order.order_id in born:
            life = report.time - born.pop(order.order_id)
            if life > longest:
                longest = life
                words = [order.id, "--member", order.member, "--symbol", order.symbol]
    return words


def weigh(*args: object) -> float:
    """Prints a command's peak memory, and gives its seconds."""
    title = f"Peak memory of {args[0]}, for {EVENTS:,} events"
    seconds, _, peak = cost_of(COMMAND, *args)
    # It is that of the largest process, and these have two.
    holds = peak * (2 if args[0] in ("run", "audit") else 1) < LIMIT
    print(
        f"{title}\n    {peak / 1e6:.0f} MB, in {seconds:.0f} s;"
        f" target under 1 GB: {'holds' if holds else 'MISSED'}",
        flush=True,
    )
    if not holds:
        missed.append(title)
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="pegboard-") as name:
        large, small, day = (Path(name, part) for part in ("large.jsonl", "small.jsonl", "day"))
        for rows, events in ((large, EVENTS), (small, EVENTS // 10)):
            output_of(COMMAND, "generate", "--events", events, "--symbols", SYMBOLS, "--out", rows)
        compare(
            f"run of {EVENTS:,} events in {SYMBOLS} symbols, over a tenth as many",
            lambda: weigh("run", large, "--out", day, "--overwrite"),
            lambda: cost_of(COMMAND, "run", small, "--out", f"{day}-small", "--overwrite").seconds,
            at_most=11,
            rounds=3,
        )
        weigh("audit", day)
        weigh("explain", day, *longest_lived(day))
        weigh("report", day, "--out", Path(name, "day.html"))
