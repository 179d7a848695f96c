"""The real market data, which is not ours to ship."""

import os
from pathlib import Path


def taq_day() -> tuple[Path, Path] | None:
    """The files of its quotes and its trades. Without them, says what is left out."""
    folder = os.environ.get("PEGBOARD_DATA")
    if not folder:
        print("The real TAQ day: left out, since PEGBOARD_DATA does not name the data's folder")
        return None
    stem = Path(folder, "taq", "XXX_2018-01-02")
    return Path(f"{stem}_quotes.csv.gz"), Path(f"{stem}_trades.csv.gz")
