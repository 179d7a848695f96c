"""The live services read one folder from many threads."""

import subprocess
import sys

_READERS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from pegboard_core.store import open_day

def read(_):
    day = open_day(sys.argv[1])
    return next(day.stored("meta")).shard + len(list(day.stored("meta")))

with ThreadPoolExecutor(4) as pool:
    assert len(set(pool.map(read, range(2000)))) == 1
"""


def test_threads_may_drop_their_readers_half_way(sample_day):
    """In a process of its own, since compiled code fails here with a segmentation fault."""
    subprocess.run([sys.executable, "-c", _READERS, sample_day], check=True, timeout=300)
