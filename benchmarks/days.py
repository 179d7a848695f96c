"""Whole commands, as a user runs them. Each time includes the start of Python."""

import filecmp
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks import release
from benchmarks.commands import COMMAND, cost_of, output_of
from benchmarks.ratios import compare
from benchmarks.real_data import taq_day

READ_WITH_FASTAVRO = """
import fastavro, pathlib, sys
for path in pathlib.Path(sys.argv[1]).glob("*.avro"):
    for record in fastavro.reader(path.open("rb")):
        pass
"""
# By the most workers: how many times the release's rate is wanted.
TARGETS = {1: 1.7, 2: 3}


def seconds(*command: object) -> float:
    return cost_of(*command).seconds


def work_in(command: str, day: Path) -> tuple[int, int]:
    """The inputs and the reports of a day, which must pass its audit."""
    topics = json.loads(output_of(command, "audit", day, "--format", "json"))["replay"]["topics"]
    return topics["sequenced"]["matched"], topics["reports"]["matched"]


def against_release(title: str, files: Sequence[Path], folder: Path) -> Path:
    """Each side audits the day that it matched. Gives ours."""
    old, days = folder / "old", [folder / f"new-{workers}" for workers in TARGETS]
    for day, (workers, target) in zip(days, TARGETS.items(), strict=True):
        for verb, words in (("run", (*files, "--overwrite", "--out")), ("audit", ())):
            release.race(
                f"{verb} of {title}, with --workers {workers}",
                (release.COMMAND, verb, *words, old),
                (COMMAND, verb, *words, day, "--workers", workers),
                target,
            )
    assert all(filecmp.cmp(file, days[1] / file.name, shallow=False) for file in days[0].iterdir())
    # Rules have been corrected since the release, so a few orders fare otherwise.
    (inputs, reports), (old_inputs, old_reports) = (
        work_in(COMMAND, day),
        work_in(release.COMMAND, old),
    )
    assert abs(inputs / old_inputs - 1) < 0.001 and abs(reports / old_reports - 1) < 0.01
    print(
        f"    {inputs:,} inputs and {reports:,} reports; it had {old_inputs:,} and {old_reports:,}"
    )
    return day


def made_up_day(folder: Path) -> None:
    rows = folder / "rows.csv"
    output_of(COMMAND, "generate", "--events", 500_000, "--symbols", 100, "--out", rows)
    against_release("the mix in 100 symbols", [rows], folder)


def real_day(folder: Path) -> None:
    if not (files := taq_day()):
        return
    orders = folder / "orders.jsonl"
    output_of(COMMAND, "generate", "--events", 200_000, "--quotes", files[0], "--out", orders)
    title = "the real TAQ day with 200,000 requests"
    day = against_release(title, [*files, orders], folder)
    for words in (("run", *files, orders, "--overwrite", "--out"), ("audit",)):
        compare(
            f"{words[0]} of {title}, over fastavro reading it",
            lambda words=words: seconds(COMMAND, *words, day),  # type: ignore[misc]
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
        made_up_day(Path(folder))
        real_day(Path(folder))
