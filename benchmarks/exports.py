"""A day's topics as Parquet, Arrow and CSV, against the first release. Times include start-up."""

import filecmp
import sys
import tempfile
from pathlib import Path

from pyarrow import parquet

from benchmarks import release
from benchmarks.commands import COMMAND, output_of

EVENTS = 500_000
# With a second argument it saves the table, for the check that is not timed.
TABLE = """
import pegboard, sys
table = pegboard.open_day(sys.argv[1]).table("reports")
if sys.argv[2:]:
    from pyarrow import parquet
    parquet.write_table(table, sys.argv[2])
"""


def require_same(theirs: Path, ours: Path) -> None:
    if ours.suffix == ".csv":
        same = filecmp.cmp(theirs, ours, shallow=False)
    else:
        same = parquet.read_table(theirs).equals(parquet.read_table(ours))
    if not same:
        raise SystemExit(f"{ours.name} is not what the release wrote")


def same_day(day: Path) -> None:
    """Both sides read the day that the release matched."""
    for topic, form, target in (
        ("reports", "parquet", 8),
        ("reports", "csv", 3),
        ("fills", "csv", 3),
    ):
        theirs, ours = (day.with_name(f"{side}-{topic}.{form}") for side in ("release", "our"))
        export = ("export", day, topic, "--out")
        title = f"export of {topic} to {form}"
        release.race(title, (release.COMMAND, *export, theirs), (COMMAND, *export, ours), target)
        require_same(theirs, ours)
    table = ("-c", TABLE, day)
    release.race('Day.table("reports")', (release.PYTHON, *table), (sys.executable, *table), 8)
    saved = day.with_name("our-table.parquet")
    output_of(sys.executable, *table, saved)
    require_same(day.with_name("release-reports.parquet"), saved)


def own_days(old: Path, new: Path) -> None:
    """Today's format has more columns, and today's engine may give a few more reports or fewer."""
    theirs, ours = old.with_suffix(".parquet"), new.with_suffix(".parquet")
    release.race(
        "export of reports to parquet, each of the day that it matched",
        (release.COMMAND, "export", old, "reports", "--out", theirs),
        (COMMAND, "export", new, "reports", "--out", ours),
        8,
    )
    if parquet.read_metadata(ours).num_rows < 0.99 * parquet.read_metadata(theirs).num_rows:
        raise SystemExit("our day has fewer reports than the release's")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows, old, new = (Path(folder, name) for name in ("rows.jsonl", "old", "new"))
        output_of(release.COMMAND, "generate", "--events", EVENTS, "--symbols", 100, "--out", rows)
        output_of(release.COMMAND, "run", rows, "--out", old)
        output_of(COMMAND, "run", rows, "--out", new)
        same_day(old)
        own_days(old, new)
