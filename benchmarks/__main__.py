"""Runs the groups that are named, or all. Exit status 1 means that a target was missed."""

import subprocess
import sys

GROUPS = (
    "engine",
    "crowded",
    "days",
    "exports",
    "backtest",
    "reading",
    "memory",
    "kafka",
    "fix",
    "console",
)


def main() -> int:
    chosen = sys.argv[1:] or GROUPS
    if unknown := set(chosen) - set(GROUPS):
        sys.exit(f"no group is named {', '.join(unknown)}: try {', '.join(GROUPS)}")
    # A process each, so that no group inherits another's heap.
    code = "from benchmarks import ratios, {0}; {0}.main(); raise SystemExit(bool(ratios.missed))"
    failed = [name for name in chosen if subprocess.call([sys.executable, "-c", code.format(name)])]
    print(f"Missed a target, or failed: {', '.join(failed)}" if failed else "Every target holds.")
    return bool(failed)


sys.exit(main())
