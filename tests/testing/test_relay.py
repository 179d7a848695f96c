from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from gateway.clients import framed
from pegboard.testing.relay import Lossy

MESSAGES = [framed(f"35=0|34={number}|112=110=123|") for number in range(5)]
STREAM = b"".join(MESSAGES)


@given(st.sets(st.integers(1, len(STREAM) - 1)), st.lists(st.booleans(), min_size=5, max_size=5))
def test_whole_messages_are_lost_wherever_the_stream_is_cut(cuts, losses):
    lossy, ends = Lossy(iter(losses).__next__), [0, *sorted(cuts), len(STREAM)]
    passed = [lossy.passed(STREAM[start:end]) for start, end in pairwise(ends)]
    kept = [message for message, lost in zip(MESSAGES, losses, strict=True) if not lost]
    assert b"".join(passed) == b"".join(kept)
