"""The peak memory of `audit`, `explain` and `report`, on a day of 5,000,000 events.

`python -m benchmarks.memory [DAY]` makes that day first, unless it is given one.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.ratios import missed

EVENTS, SYMBOLS = 5_000_000, 500
LIMIT = 1_000_000_000
COMMAND = str(Path(sys.executable).with_name("pegboard"))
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


def measure(day: Path, folder: Path) -> None:
    order = python(_LONGEST_LIVED, day).split()
    commands = {"audit": [], "explain": order, "report": ["--out", str(folder / "day.html")]}
    for command, args in commands.items():
        title, start = f"Peak memory of {command}", time.perf_counter()
        peak = peak_bytes(command, day, *args)
        print(
            f"{title}\n    {peak / 1e6:.0f} MB, in {time.perf_counter() - start:.0f} s;"
            f" target under 1 GB: {'holds' if peak < LIMIT else 'MISSED'}",
            flush=True,
        )
        if peak >= LIMIT:
            missed.append(title)


def main(day: Path | None = None) -> None:
    with tempfile.TemporaryDirectory(prefix="pegboard-") as name:
        folder = Path(name)
        if day is None:
            rows, day = folder / "rows.jsonl", folder / "day"
            peak_bytes("generate", "--events", EVENTS, "--symbols", SYMBOLS, "--out", rows)
            peak_bytes("run", rows, "--out", day)
        measure(day, folder)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
    sys.exit(bool(missed))
