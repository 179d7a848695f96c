"""The primitives' shortcuts, against fastavro, and the cursor that relies on them."""

import io
import random

import fastavro
import pytest
from librt.strings import BytesWriter

from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import State, Status
from pegboard_core.model.scanning import RecentStrings, has_at
from pegboard_core.wire.binary import Source, write_long, write_string
from pegboard_core.wire.container import Block
from pegboard_core.wire.cursor import Cursor
from pegboard_core.wire.formats import CURRENT, FORMATS
from pegboard_core.wire.records import Decoder

# A word is read at once only where the bytes go on, and those that follow must not matter.
TAILS = (b"", b"\x00" * 12, b"\xff" * 12, b"\x7f\x80" * 6)


def by_fastavro(kind, value):
    fastavro.schemaless_writer(out := io.BytesIO(), kind, value)
    return out.getvalue()


def longs():
    rng = random.Random(1)
    for bits in range(64):
        for size in ((1 << bits) - 1, 1 << bits, *(rng.getrandbits(bits + 1) for _ in range(8))):
            yield from (value for value in (size, -size, -size - 1) if -(2**63) <= value < 2**63)


def test_a_number_of_any_width_is_written_and_read_as_avro_has_it():
    for value in longs():
        write_long(out := BytesWriter(), value)
        encoded = by_fastavro("long", value)
        assert out.getvalue() == encoded
        for tail in TAILS:
            source = Source(encoded + tail)
            assert (source.long(), source.position) == (value, len(encoded))
            assert source.is_as_we_write


def test_a_number_with_needless_bytes_is_read_and_noticed():
    for value in longs():
        encoded = by_fastavro("long", value)
        for zeros in range(10 - len(encoded)):
            padded = encoded[:-1] + bytes([encoded[-1] | 0x80]) + b"\x80" * zeros + b"\x00"
            for tail in TAILS:
                source = Source(padded + tail)
                assert (source.long(), source.position) == (value, len(padded))
                assert not source.is_as_we_write


def test_strings_that_are_nearly_alike_are_never_taken_for_each_other():
    rng = random.Random(1)
    texts = ["".join(rng.choices("aa\0é", k=rng.randrange(20))) for _ in range(20_000)]
    out = BytesWriter()
    for text in texts:
        write_string(out, text)
    assert out.getvalue() == b"".join(by_fastavro("string", text) for text in texts)
    source = Source(out.getvalue(), 0, RecentStrings())
    assert [source.string() for _ in texts] == texts


def test_has_at_is_startswith():
    data = bytes(range(100, 140))
    for start in range(len(data) + 1):
        for length in range(26):
            expected = bytes(range(100 + start, 100 + start + length))
            assert has_at(data, start, expected) == data.startswith(expected, start)
            for place in range(length):
                assert not has_at(data, start, expected[:place] + b"\0" + expected[place + 1 :])


def cursor_over(data, count, day_format=CURRENT):
    block = Block(count, data, Decoder("status", CURRENT), "the block")
    return Cursor(iter([block]), "status", day_format)


FIRST, SECOND = (Status(1, 2, 0, index, "A", State.HALTED) for index in range(2))


def test_a_cursor_skips_only_the_very_record():
    cursor = cursor_over(CURRENT.encode(FIRST) + CURRENT.encode(SECOND), 2)
    assert not cursor.skip(CURRENT.encode(SECOND))
    assert cursor.skip(CURRENT.encode(FIRST))
    assert list(cursor) == [SECOND]
    assert not cursor.skip(CURRENT.encode(SECOND))


def test_a_record_keeps_only_the_bytes_that_a_seal_would_have():
    usual = CURRENT.encode(FIRST)
    padded = b"\x82\x00" + usual[1:]
    records = list(cursor_over(padded + usual, 2))
    assert [record.encoded for record in records] == [b"", usual]
    assert [CURRENT.encode(record) for record in records] == [usual, usual]
    assert next(cursor_over(usual, 1, FORMATS[0])).encoded == b""


@pytest.mark.parametrize(("count", "fault"), [(1, "left over"), (3, "past the end")])
def test_a_cursor_finds_a_block_with_a_wrong_count(count, fault):
    cursor = cursor_over(CURRENT.encode(FIRST) + CURRENT.encode(SECOND), count)
    assert cursor.skip(CURRENT.encode(FIRST))
    with pytest.raises(DamagedDayError, match=f"the block is corrupt: .*{fault}"):
        list(cursor)
