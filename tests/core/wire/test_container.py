"""The same records make the same file."""

import io
import random
import threading

import pytest

from pegboard_core.store import open_day
from pegboard_core.wire.container import ContainerWriter
from pegboard_core.wire.formats import CURRENT


@pytest.mark.soak
def test_a_block_has_the_same_bytes_whichever_thread_deflates_it(sample_day):
    data = b"".join(block.data for block in open_day(str(sample_day)).stored_blocks("reports"))
    starts = random.Random(1).sample(range(len(data) - 8000), 600)
    files, all_done = set(), threading.Event()

    def write(done):
        writer = ContainerWriter(file := io.BytesIO(), CURRENT, "reports")
        for start in starts:
            writer.put(1, data[start : start + 8000])
        files.add(file.getvalue())
        done.set()
        all_done.wait()  # so that the next thread has another stack

    try:
        for _ in range(300):
            threading.Thread(target=write, args=(done := threading.Event(),)).start()
            assert done.wait(60)
    finally:
        all_done.set()
    assert len(files) == 1
