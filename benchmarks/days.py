"""Whole commands, as a user runs them. Each time includes the start of Python."""

import sys
import tempfile
from pathlib import Path

from benchmarks.commands import COMMAND, cost_of, output_of
from benchmarks.ratios import compare
from benchmarks.real_data import taq_day

READ_WITH_FASTAVRO = """
import fastavro, pathlib, sys
for path in pathlib.Path(sys.argv[1]).glob("*.avro"):
    for record in fastavro.reader(path.open("rb")):
        pass
"""


def seconds(*command: object) -> float:
    return cost_of(*command).seconds


def real_day(folder: Path) -> None:
    if not (files := taq_day()):
        return
    quotes, trades = files
    orders, day = folder / "orders.jsonl", folder / "real"
    output_of(COMMAND, "generate", "--events", 200_000, "--quotes", quotes, "--out", orders)
    run = (COMMAND, "run", quotes, trades, orders, "--out", day, "--overwrite")
    for command in (run, (COMMAND, "audit", day)):
        compare(
            f"{command[1]} of the real TAQ day with 200,000 requests, over fastavro reading it",
            lambda command=command: seconds(*command),  # type: ignore[misc]
            lambda: seconds(sys.executable, "-c", READ_WITH_FASTAVRO, day),
            at_most=1,
            rounds=3,
        )


def start_up() -> None:
    compare(
        "pegboard --help, over importing typer",
        lambda: seconds(COMMAND, "--help"),
        lambda: seconds(sys.executable, "-c", "import typer"),
        at_most=2,
        rounds=15,
    )


def main() -> None:
    start_up()
    with tempfile.TemporaryDirectory() as folder:
        real_day(Path(folder))
