"""The time and the peak memory of commands on a day of 5,000,000 events."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import COMMAND
from benchmarks.ratios import compare, missed, timed

EVENTS, SYMBOLS = 5_000_000, 500
LIMIT = 1_000_000_000
# A child's peak starts at its parent's size, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
# The order that lives longest gives `explain` the most to do.
_LONGEST_LIVED = """
import sys
from pegboard.day import open_day
born, longest = {}, (0,)
for at in open_day(sys.argv[1]).read("reports"):
    order = at.body
    if getattr(order, "status", None) == "accepted":
        born[order.order_id] = at.time
    elif getattr(order, "leaves", 1) == 0 and order.order_id in born:
        life = at.time - born.pop(order.order_id)
        longest = max(longest, (life, order.id, order.member, order.symbol))
print("{1} --member {2} --symbol {3}".format(*longest))
"""


def python(code: str, *args: object) -> str:
    return subprocess.check_output([sys.executable, "-c", code, *map(str, args)], text=True)


def peak_bytes(*args: object) -> int:
    return int(python(_MEASURE, COMMAND, *args)) * (1 if sys.platform == "darwin" else 1024)


def weigh(*args: object) -> float:
    """Prints a command's peak memory, and gives its seconds."""
    title, start = f"Peak memory of {args[0]}, for {EVENTS:,} events", time.perf_counter()
    peak, seconds = peak_bytes(*args), time.perf_counter() - start
    print(
        f"{title}\n    {peak / 1e6:.0f} MB, in {seconds:.0f} s;"
        f" target under 1 GB: {'holds' if peak < LIMIT else 'MISSED'}",
        flush=True,
    )
    if peak >= LIMIT:
        missed.append(title)
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="pegboard-") as name:
        large, small, day = (Path(name, part) for part in ("large.jsonl", "small.jsonl", "day"))
        for rows, events in ((large, EVENTS), (small, EVENTS // 10)):
            peak_bytes("generate", "--events", events, "--symbols", SYMBOLS, "--out", rows)
        compare(
            f"run of {EVENTS:,} events in {SYMBOLS} symbols, over a tenth as many",
            lambda: weigh("run", large, "--out", day, "--overwrite"),
            lambda: timed(lambda: peak_bytes("run", small, "--out", f"{day}-small", "--overwrite")),
            at_most=11,
            rounds=3,
        )
        weigh("audit", day)
        weigh("explain", day, *python(_LONGEST_LIVED, day).split())
        weigh("report", day, "--out", Path(name, "day.html"))
