import pyarrow as pa

from support.runs import refusal, run, saved

ROWS = b"time,event,symbol,bid,ask\n2024-03-05T09:30:00,quote,XYZ,10.00,10.10\n"


def packed(data):
    return pa.compress(data, "zstd", asbytes=True)


def test_any_input_may_be_packed_in_one_frame_or_several(tmp_path):
    expected = run(saved(tmp_path, ROWS)).inputs
    skippable = b"\x50\x2a\x4d\x18\x04\0\0\0\0\0\0\0"
    for content in (packed(ROWS), skippable + packed(ROWS[:30]) + packed(ROWS[30:])):
        assert run(saved(tmp_path, content)).inputs == expected


def test_a_cut_or_damaged_table_is_refused(tmp_path):
    assert "it ends inside a zstd frame" in refusal(
        saved(tmp_path, packed(ROWS) + packed(ROWS)[:-4])
    )
    assert "is a damaged zstd file" in refusal(saved(tmp_path, packed(ROWS) + b"not a frame"))


def test_the_limit_on_expansion_holds(tmp_path):
    content = packed(ROWS + (b" " * 60_000 + b"\n") * 200)
    assert "expands to more than 200 times" in refusal(saved(tmp_path, content))
