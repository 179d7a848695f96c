"""Several files as one stream."""

import random

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions


def test_rows_go_by_time_and_then_by_file(tmp_path):
    rng, paths, expected = random.Random(1), [], []
    for number in range(13):
        seconds = sorted(rng.choices(range(20), k=rng.randrange(1, 30)))
        paths.append(tmp_path / f"{number}.csv")
        paths[-1].write_text(
            "time,event\n" + "".join(f"2024-03-05T10:00:{one:02},clock\n" for one in seconds)
        )
        expected += [(second, number, line) for line, second in enumerate(seconds, 2)]
    merged = Inputs(paths, None, ReadOptions()).arrivals()
    assert [(one.source, one.position) for one in merged] == [
        (f"{number}.csv", line) for _, number, line in sorted(expected)
    ]
