"""Runs whole commands, and measures them."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

COMMAND = str(Path(sys.executable).with_name("pegboard"))

# A child's peak starts at its parent's size, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(status)
"""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_bytes: int


def output_of(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"a command of the benchmark failed:\n{done.stderr}")
    return done.stdout


def cost_of(*command: object) -> Cost:
    seconds, processor_seconds, peak = output_of(sys.executable, "-c", _MEASURE, *command).split()
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(float(seconds), float(processor_seconds), int(peak) * unit)
