"""Halts, busts, sessions and half-penny ticks in TOPS and DEEP, as iex-parser reads them."""

import gzip
from decimal import Decimal

import pytest
from iex_parser import DEEP_1_0, TOPS_1_6, Parser

from marketdata.test_feeds import messages
from pegboard_core.model.messages import Notice, Security, State
from support.runs import run
from support.small_days import call, event, make_day, order, quote

HALTED, EXTENDED_HOURS = 0x80, 0x40
BOTH_HALTS = [
    order("B", "buy", 100, "10.00"),
    event("halt"),
    event("status", state="halted"),
    event("resume"),
    event("status", state="trading"),
]
HALF_PENNIES = [
    event("security", mpv="0.005"),
    quote("10.000", "10.005"),
    order("M", "buy", 50, type="midpoint_peg"),
    order("S", "sell", 150, "10.000", tif="ioc"),
    order("A", "sell", 300, "10.005"),
    order("B", "buy", 100, "10.005", flags="iso", tif="ioc"),
    event("bust", trade_id=1),
]


def exported(folder, rows, feed, **settings):
    path = folder / f"{feed}.pcap"
    call("export", make_day(folder / feed, rows, **settings), feed, "--out", path)
    return path


def parsed(folder, rows, feed="tops", **settings):
    path = exported(folder, rows, feed, **settings)
    with Parser(str(path), TOPS_1_6 if feed == "tops" else DEEP_1_0) as reader:
        return list(reader)


def gist(message):
    if message["type"] == "quote_update":
        return message["symbol"].decode(), message["flags"], str(message["bid_price"].normalize())
    return (message.get("halt_status") or message.get("status") or message["event"]).decode()


def test_a_quote_is_flagged_while_either_halt_is_on(tmp_path):
    rows = [BOTH_HALTS[0] | {"price": "10.01"}, *BOTH_HALTS[1:]]
    free, halted = ("XYZ", 0, "10.01"), ("XYZ", HALTED, "10.01")
    told = [gist(message) for message in parsed(tmp_path, rows)[-10:]]
    assert told == [free, "O", halted, "H", halted, "N", halted, "T", free, "C"]
    assert [gist(one) for one in parsed(tmp_path, rows, "deep")[-5:]] == list("OHNTC")


def test_a_session_gives_each_symbol_one_quote_and_never_a_stale_one(tmp_path):
    rows = [
        order("1", "buy", 100, "10.01", symbol=symbol, tif=tif, time="15:59:58")
        for symbol, tif in (("A", "day"), ("B", "sys"), ("C", "day"), ("D", "sys"))
    ]
    rows += [event("halt", symbol="D", time="15:59:59"), event("clock", time="16:00:01")]
    post_market, *quotes, _ = map(gist, parsed(tmp_path, rows, shards=3)[-6:])
    assert post_market == "M"
    assert sorted(quotes) == [
        ("A", EXTENDED_HOURS, "0"),
        ("B", EXTENDED_HOURS, "10.01"),
        ("C", EXTENDED_HOURS, "0"),
        ("D", EXTENDED_HOURS | HALTED, "10.01"),
    ]


@pytest.mark.parametrize("feed", ["tops", "deep"])
def test_a_break_repeats_its_trade_and_fine_prices_are_exact(tmp_path, feed):
    told = parsed(tmp_path, HALF_PENNIES, feed)
    fields = ("symbol", "flags", "size", "price", "trade_id")
    trades, breaks = (
        [[one[name] for name in fields] for one in told if one["type"] == kind]
        for kind in ("trade_report", "trade_break")
    )
    assert trades == [
        [b"XYZ", 0x20, 50, Decimal("10.0025"), 1],
        [b"XYZ", 0x80, 100, Decimal("10.005"), 2],
    ]
    # iex-parser gives a break's flags as a byte.
    assert breaks == [[b"XYZ", b"\x20", *trades[0][2:]]]
    assert told[-3]["ask_price" if feed == "tops" else "price"] == Decimal("10.005")


@pytest.mark.parametrize("feed", ["tops", "deep"])
def test_our_reader_takes_both_halts_for_one(tmp_path, feed):
    done = run(exported(tmp_path, BOTH_HALTS, feed))
    states = [(time, one.state) for time, one in done.inputs if isinstance(one, Notice)]
    assert [state for _, state in states] == [State.HALTED, State.TRADING]
    assert states[1][0] - states[0][0] == 3 * 10**9


def test_our_reader_finds_the_half_penny_tick_and_counts_the_break(tmp_path):
    done = run(exported(tmp_path, HALF_PENNIES, "deep"))
    assert Security("XYZ", mpv=5000) in done.events
    assert [(fill.qty, fill.price) for fill in done.fills] == [(100, 10_005_000)]
    assert "trade breaks, whose trades are kept: 1" in done.said
    assert "rejected" not in done.said


def test_iex_follows_each_halt_and_resumption_with_such_a_quote(data):
    sample = messages(gzip.decompress((data / "iex/TOPS16.pcapng.gz").read_bytes()))
    start = next(n for n, message in enumerate(sample) if message[:2] == b"SS")
    changes = [n for n in range(start, len(sample)) if sample[n][0] in b"HO"]
    assert len(changes) == 6
    for status, following in ((sample[n], sample[n + 1]) for n in changes):
        assert (following[:1], following[2:18]) == (b"Q", status[2:18])
        assert bool(following[1] & HALTED) == (status[1] in b"HO")
