"""Whole commands, as a user runs them. Each time includes the start of Python."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import COMMAND
from benchmarks.ratios import compare, timed

READ_WITH_FASTAVRO = """
import fastavro, pathlib, sys
for path in pathlib.Path(sys.argv[1]).glob("*.avro"):
    for record in fastavro.reader(path.open("rb")):
        pass
"""


def call(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def seconds(*command: object) -> float:
    return timed(lambda: call(*command))


def real_day(folder: Path) -> None:
    if not os.environ.get("PEGBOARD_DATA"):
        print("The real TAQ day: left out, since PEGBOARD_DATA does not name the data's folder")
        return
    taq = Path(os.environ["PEGBOARD_DATA"], "taq")
    quotes, trades = (taq / f"XXX_2018-01-02_{kind}.csv.gz" for kind in ("quotes", "trades"))
    orders, day = folder / "orders.jsonl", folder / "real"
    call(COMMAND, "generate", "--events", 200_000, "--quotes", quotes, "--out", orders)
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
