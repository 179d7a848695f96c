"""The reason that each report gives."""

import re
from pathlib import Path

import pytest

from matcher.engine.script import QUOTE, Script
from pegboard_core.model import reasons


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("order A buy 100 10.00; order A buy 100 10.00", ["A rejected duplicate_id"]),
        ("order A buy 0 10.00; order A buy 100 10.00", ["A accepted"]),
        ("cancel A", ["A cancel_rejected unknown_order"]),
        ("order A buy 100 10.00; cancel A", ["A canceled requested"]),
        ("order A buy 100 10.00; cancel A; cancel A", ["A cancel_rejected too_late"]),
        ("order A buy 200 10.00; replace A qty=100", ["A replaced requested"]),
        ("order A buy 200 10.00; replace A price=10.00", ["A replaced requested"]),
        ("order A buy 200 10.00; replace A qty=300", ["A replaced reentered"]),
        ("order A buy 200 10.00; replace A price=10.001", ["A cancel_rejected off_mpv"]),
        (
            "order A buy 200 10.00; order B sell 100 10.00; replace A qty=99",
            ["A cancel_rejected below_filled"],
        ),
        (
            "order A buy 200 10.00; order B sell 100 10.00; replace A qty=100 price=10.001",
            ["A canceled requested"],
        ),
        ("order A buy 200 10.00; status halted; replace A qty=100", ["A cancel_rejected halted"]),
        ("status halted; order A buy 100 10.00", ["A rejected halted"]),
        ("at 17:00:00; order A buy 100 10.00 tif=sys", ["A rejected market_closed"]),
        ("at 16:00:00; order A buy 100 10.00", ["A rejected wrong_session"]),
        ("order A buy 100 10.00 tif=ioc", ["A accepted", "A canceled unfilled"]),
        ("order A buy 100 10.00 tif=gtt for=1; clock", ["A canceled expired"]),
        ("order A buy 100 10.20", ["A accepted", "A repriced @10.09 slid"]),
        ("order A buy 100 10.05; bands 9.00 10.02", ["A repriced @10.02 band"]),
        ("status ssr_on; order A short 100 9.00", ["A accepted", "A repriced @10.01 short_sale"]),
        ("order A short 100 9.00", ["A accepted", "A repriced @10.01 slid"]),
        ("order A buy 100 10.00 d_limit; signal buy", ["A repriced @9.99 unstable"]),
        (
            "order A buy 100 10.00 d_limit after_signal=reprice; signal buy; clock",
            ["A repriced @10.00 restored"],
        ),
        (
            "order A buy 100 10.00 d_limit after_signal=cancel; signal buy; clock",
            ["A canceled left_behind"],
        ),
        ("order A buy 100 midpoint_peg; quote 10.02 10.10", []),
        ("order A buy 100 fixed_midpoint_peg; quote 10.02 10.10", ["A canceled would_reprice"]),
        (
            "quote 10.00 -; order A buy 100 fixed_midpoint_peg",
            ["A accepted", "A canceled no_midpoint"],
        ),
        (
            "order A buy 100 10.10 post_only cancel_if_slid",
            ["A accepted", "A canceled would_slide"],
        ),
        (
            "order A buy 300 10.00 member=M stp=decrement;"
            "order B sell 100 10.00 member=M stp=decrement",
            ["B accepted", "A replaced self_trade", "B canceled self_trade"],
        ),
        (
            "order A buy 300 midpoint_peg min_qty=200 min_qty_mode=cancel_remaining;"
            "order B sell 200 10.00",
            [
                "B accepted",
                "B filled 200 @10.05",
                "A filled 200 @10.05",
                "A canceled below_minimum",
            ],
        ),
        (
            "order A buy 100 10.12 hidden; order B sell 100 10.11 hidden; quote 10.00 10.20",
            ["A filled 100 @10.11 recheck", "B filled 100 @10.11"],
        ),
        (
            "order A buy 100 10.05 hidden; order B sell 100 10.05 post_only",
            ["B accepted", "A filled 100 @10.05 trade_now", "B filled 100 @10.05"],
        ),
    ],
)
def test_each_report_gives_its_reason(steps, expected):
    assert Script().tell(QUOTE + steps) == expected


def test_the_docs_list_every_reason():
    page = (Path(__file__).parents[3] / "docs" / "reasons.md").read_text()
    listed = re.findall(r"^\| `(\w+)` \| (.+?) \| (.+?) \|$", page, re.M)
    assert listed == [(reason.code, reason.rule, reason.meaning) for reason in reasons.ALL]
