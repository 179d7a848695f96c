"""Seeded damage to a binary input, which `run` must read or refuse, in bounded memory."""

import gc
import random
import tracemalloc
from collections import Counter

from pegboard_core.model.errors import InputError
from support.runs import run

_MEMORY_LIMIT = 32 << 20


def damaged(data, chance):
    """With one to three faults. Lengths and counts are what readers trust, so many hit a number."""
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        # Headers are at the start, and decide how the rest is read.
        at = chance.randrange(min(len(data), chance.choice([128, len(data), len(data)])) or 1)
        width, span = chance.choice([1, 2, 4, 8]), chance.randint(1, 200)
        top = 1 << 8 * width
        number = chance.choice([0, 1, top - 1, top // 2, top // 2 - 1, chance.randrange(top)])
        fault = chance.choice(["number"] * 5 + ["bit"] * 3 + ["cut", "drop", "repeat", "noise"])
        if fault == "number":
            data[at : at + width] = number.to_bytes(width, chance.choice(["little", "big"]))
        elif fault == "bit" and data:
            data[at] ^= 1 << chance.randrange(8)
        elif fault == "cut":
            del data[at:]
        elif fault == "drop":
            del data[at : at + span]
        elif fault == "repeat":
            data[at:at] = data[at : at + span]
        else:
            data[at : at + span] = chance.randbytes(span)
    return bytes(data)


def fuzz(path, data, *options, seeds):
    """Runs a damaged copy of `data` for each seed. Gives how many were "read" and "refused"."""
    path.write_bytes(data)
    # The whole file must run, and its imports must not count against the limit.
    run(path, *options)
    outcomes = Counter()
    tracemalloc.start()
    try:
        for seed in seeds:
            path.write_bytes(damaged(data, random.Random(seed)))
            if tracemalloc.get_traced_memory()[0] > _MEMORY_LIMIT // 8:
                gc.collect()  # or the garbage of earlier seeds would count against this one
            tracemalloc.reset_peak()
            try:
                run(path, *options)
                outcomes["read"] += 1
            except InputError:
                outcomes["refused"] += 1
            except Exception as error:
                error.add_note(f"with seed {seed}, which is left in {path}")
                raise
            peak = tracemalloc.get_traced_memory()[1]
            assert peak < _MEMORY_LIMIT, f"seed {seed} took {peak:,} bytes"
    finally:
        tracemalloc.stop()
    return outcomes
