"""Formats that we know of and do not read. The rows are made up, in the real layouts."""

import gzip
import json
import struct

import pytest

from pegboard.formats.tables.columns import nearest
from support.runs import refusal, run, saved

POLYGON = {"ask_price": 20.1, "bid_price": 20.0, "sip_timestamp": 1709650800000000000}
ITCH_5 = struct.pack(">Hc2H6sc", 12, b"S", 0, 0, (3 * 3600 * 10**9).to_bytes(6), b"O")
ITCH_4 = struct.pack(">HcI", 5, b"T", 25_000) + struct.pack(">HcIc", 6, b"S", 7, b"O")
FIXED = "  03052014 Record Count: 1\r\n093000123NXYZ             @   000000100" + "0" * 34 + "\r\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("content", "name"),
    [
        (ITCH_5 * 9, "ITCH"),
        (ITCH_4, "ITCH"),
        (FIXED, "fixed-width"),
        (
            "093000123456PXYZ     PRA     00000200000000000100000201000000001R    PP\n",
            "fixed-width",
        ),
        ("34200000,200500,100,P,1,0\n34200001,200500,100,N,2000,0\n", "Lean"),
        ("34200000,200000,100,0,0,P,1,0\r\n", "Lean"),
        (json.dumps({"results": [POLYGON], "status": "OK"}, indent=2), "Polygon"),
        (json.dumps(POLYGON), "Polygon"),
        ('[{"ev":"Q","sym":"XYZ","bp":20.0}]', "Polygon"),
    ],
)
def test_each_is_named_with_what_to_do(tmp_path, content, name, pack):
    data = content if isinstance(content, bytes) else content.encode()
    said = refusal(saved(tmp_path, pack(data)))
    assert name in said and "is not read" in said


def test_the_advice_for_polygon_works(tmp_path):
    path = saved(tmp_path, json.dumps(POLYGON))
    options = refusal(path).partition("as in ")[2].split()
    assert run(path, *options, "--symbol", "XYZ").events[0].ask == 20_100_000


def test_our_own_json_may_hold_polygons_words(tmp_path):
    row = {"time": "2024-03-05 10:00", "event": "cancel", "symbol": "X", "id": "sip_timestamp"}
    assert run(saved(tmp_path, json.dumps(row))).events[0].id == "sip_timestamp"


@pytest.mark.parametrize(
    ("name", "hint"),
    [("prise", "price"), ("sied", "side"), ("bid_px_00", "bid"), ("Ticker", "symbol"),
     ("ts_recv", None), ("strategy", None), ("notes", None), ("trader", None), ("", None)],
)  # fmt: skip
def test_a_hint_is_given_only_when_it_is_near(name, hint):
    assert getattr(nearest(name), "name", None) == hint


@pytest.mark.parametrize("time", ["0001-01-01T10:00:00", "0024-03-05 10:00", "3/15/0024 10:00"])
def test_a_year_of_four_digits_is_never_taken_for_one_of_two(tmp_path, time):
    assert "not between 1970 and 2100" in refusal(saved(tmp_path, f"time,event\n{time},clock\n"))
