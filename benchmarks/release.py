"""The first release, which whole commands are measured against. `make bench` builds it."""

import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.commands import cost_of
from benchmarks.ratios import compare

_BIN = Path(sys.prefix, "release", "bin")
COMMAND = str(_BIN / "pegboard")
PYTHON = str(_BIN / "python")


def race(title: str, theirs: Sequence[object], ours: Sequence[object], target: float) -> None:
    compare(
        f"{title}: the release's time over ours",
        lambda: cost_of(*theirs).seconds,
        lambda: cost_of(*ours).seconds,
        at_least=target,
        rounds=3,
    )
