"""Packets, segments and the order of messages, whichever the feed."""

import gzip
import subprocess
import tracemalloc

import pytest
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.l2 import ARP, CookedLinux, CookedLinuxV2, Dot1AD, Dot1Q, Ether
from scapy.utils import wrpcap, wrpcapng

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard_marketdata.feeds import encoding
from pegboard_marketdata.feeds.transport import CHANNELS, CaptureWriter, segment
from support.captures import (
    DATAGRAM,
    DEEP,
    DEEP_PLUS,
    ETHERNET,
    TEN,
    TOPS,
    XYZ,
    at,
    bid,
    capture,
    frames,
    offer,
    pcap,
    pcapng,
    quote,
    segments,
    trade,
)
from support.commands import COMMAND, export
from support.fuzzing import fuzz
from support.runs import refusal, run, saved

# Each has its own number for its shares.
TRADES = [trade(n, "10.00", n) for n in range(1, 7)]
SEGMENTS = segments(TOPS, TRADES)
FRAMES = frames(SEGMENTS)
ALL = [1, 2, 3, 4, 5, 6]


@pytest.fixture
def read(tmp_path):
    """The shares of each print, and what `run` said."""

    def read(content, *options):
        done = run(saved(tmp_path, content, "feed"), *options)
        return [event.qty for event in done.events], done.said

    return read


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(pcap(FRAMES), id="pcap"),
        pytest.param(pcap(FRAMES, ">"), id="big-endian"),
        pytest.param(pcap(FRAMES, "<", 0xA1B23C4D), id="nanoseconds"),
        pytest.param(pcap(FRAMES, ">", 0xA1B23C4D), id="big-endian nanoseconds"),
        pytest.param(pcapng(FRAMES), id="pcapng"),
        pytest.param(pcapng(FRAMES, simple=True), id="simple blocks"),
        pytest.param(pcapng(FRAMES[:3], ">") + pcapng(FRAMES[3:], simple=True), id="two sections"),
        pytest.param(gzip.compress(pcapng(FRAMES)), id="gzip"),
        pytest.param(pcap(frames(SEGMENTS, ETHERNET / Dot1Q())), id="VLAN"),
        pytest.param(pcap(frames(SEGMENTS, ETHERNET / Dot1AD() / Dot1Q())), id="two VLANs"),
        pytest.param(pcap(frames(SEGMENTS, CookedLinux()), link=113), id="cooked"),
        pytest.param(pcap(frames(SEGMENTS, CookedLinuxV2()), link=276), id="cooked 2"),
        pytest.param(pcap([frame[14:] for frame in FRAMES], link=101), id="raw IP"),
        pytest.param(pcap([frame + bytes(12) for frame in FRAMES]), id="trailers"),
    ],
)
def test_every_container_gives_the_same_prints(content, read):
    shares, said = read(content)
    assert shares == ALL
    assert "other traffic" not in said
    assert "cut short" not in said


@pytest.mark.parametrize("write", [wrpcap, wrpcapng])
def test_files_that_scapy_writes(write, tmp_path, read):
    write(str(tmp_path / "scapy"), [Ether(frame) for frame in FRAMES])
    assert read((tmp_path / "scapy").read_bytes())[0] == ALL


def test_a_pipe(tmp_path):
    command = [COMMAND, "run", "-", "--out", tmp_path / "day"]
    subprocess.run(command, input=gzip.compress(pcap(FRAMES)), check=True, timeout=60)
    assert [row["qty"] for row in export(tmp_path / "day", "sequenced") if row.get("qty")] == ALL


def test_other_traffic_is_counted(read):
    others = [
        ETHERNET / ARP(hwsrc=ETHERNET.src, psrc="192.0.2.1", pdst="192.0.2.2"),
        ETHERNET / IP(src="192.0.2.1") / TCP() / SEGMENTS[0],
        ETHERNET / IP(src="192.0.2.1", frag=9) / UDP() / SEGMENTS[0],
        ETHERNET / DATAGRAM / bytes(range(60)),
        b"",
    ]
    shares, said = read(pcap([*map(bytes, others), *FRAMES]))
    assert shares == ALL
    assert "packets of other traffic: 5" in said


def test_a_capture_with_no_feed_that_we_read_is_named(tmp_path):
    said = refusal(saved(tmp_path, capture(DEEP_PLUS, TRADES)))
    assert "is a capture of DEEP+, which Pegboard does not read: give IEX's DEEP or TOPS" in said
    assert "IEX-TP protocol 0x8020" in refusal(saved(tmp_path, capture(0x8020, TRADES)))
    assert "no segment of IEX's TOPS or DEEP" in refusal(saved(tmp_path, pcap(frames([b"x"]))))


def test_a_second_feed_would_double_the_trades_and_is_left_out(read):
    shares, said = read(pcap(frames(SEGMENTS + segments(DEEP, TRADES))))
    assert shares == ALL
    assert "also has DEEP 1.0, but only its first feed, TOPS 1.6, was read" in said


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(pcap(FRAMES)[:-1], id="in a frame"),
        pytest.param(pcap(FRAMES)[:-130], id="in a record's header"),
        pytest.param(pcapng(FRAMES)[:-30], id="in a block"),
        pytest.param(gzip.compress(pcap(FRAMES), compresslevel=0)[:-20], id="gzip"),
        pytest.param(gzip.compress(pcap(FRAMES[:5]))[:-4], id="gzip, between packets"),
    ],
)
def test_a_cut_capture_is_read_to_its_last_whole_packet(content, read):
    shares, said = read(content)
    assert shares == ALL[:5]
    assert "is cut short, and was read to its last whole packet, 5" in said


def test_a_gap_is_reported(read):
    heartbeat = segment(TOPS, 7, 0, 9, TEN, [])
    shares, said = read(pcap(frames([*SEGMENTS[:2], *SEGMENTS[4:], heartbeat])))
    assert shares == [1, 2, 5, 6]
    assert "has 2 gaps in its sequence numbers, and lacks 4 of its messages" in said
    assert "the first gap is messages 3 to 4, before packet 3" in said


def test_a_late_start_is_reported(read):
    shares, said = read(pcap(FRAMES[2:]))
    assert shares == ALL[2:]
    assert "starts at message 3 of its session" in said


def test_two_lines_fill_each_others_gaps_and_repeats_are_dropped(read):
    overlapping = segment(TOPS, 7, 0, 4, TEN, TRADES[3:])
    shares, said = read(pcap(frames([*[SEGMENTS[n] for n in (0, 2, 0, 3, 1, 2)], overlapping])))
    assert shares == ALL
    assert "repeated messages: 3" in said
    assert "gap" not in said


@pytest.mark.parametrize("session", [7, 8])
def test_numbering_may_restart(session, read):
    again = segments(TOPS, TRADES[3:], session=session)
    shares, said = read(pcap(frames(SEGMENTS[:3] + again + again)))
    assert shares == ALL
    assert "has 2 runs of sequence numbers" in said


def test_times_that_fall_are_put_in_order_as_the_file_streams(tmp_path):
    messages = [quote(2), quote(1, symbol=b"ABC     "), trade(1.5, "10.00", 1), quote(1.9, "9.00")]
    done = run(saved(tmp_path, capture(TOPS, messages)))
    # A symbol's last quote must stay its last.
    assert [time for time, _ in done.inputs] == [at(1), at(1.5), at(2), at(2)]
    assert done.events[-1].bid == 9_000_000
    assert "messages given a later time, to keep the feed's order: 1" in done.said
    assert "sorted" not in done.said
    assert "fall by more than a second" not in done.said
    done = run(saved(tmp_path, capture(TOPS, [quote(9), quote(1)])))
    assert "its times fall by more than a second, first in packet 2" in done.said


def long_capture(path, messages):
    with path.open("wb") as out:
        writer = CaptureWriter(CHANNELS["tops"], 7, out)
        for message in messages:
            writer.send(TEN, message)
        writer.flush()
    return path


@pytest.mark.slow
def test_a_message_too_late_for_the_window_forces_no_sort(tmp_path):
    messages = [quote(1)] * 140_000 + [quote(0.5, symbol=b"ABC     ")]
    inputs = Inputs([long_capture(tmp_path / "feed", messages)], None, ReadOptions())
    assert [arrival.time for arrival in inputs.arrivals(at_once=True)] == [at(1)] * 140_001


def test_other_symbols_are_neither_kept_nor_decoded(tmp_path):
    unreadable = encoding.trade(-1, b"ABC     ", 0, 0, 0, 0)
    path = long_capture(tmp_path / "feed", [unreadable] * 40_000 + TRADES)
    inputs = Inputs([path], None, ReadOptions(symbols=("xyz",)))
    tracemalloc.start()
    try:
        first = next(inputs.arrivals(at_once=True))
        kept = tracemalloc.take_snapshot().filter_traces([tracemalloc.Filter(True, "*/iex/*")])
    finally:
        tracemalloc.stop()
    assert first.event.qty == 1
    assert sum(trace.size for trace in kept.traces) < path.stat().st_size / 4
    assert "messages of other symbols: 40,000" in run(path, "--symbols", "XYZ").said


@pytest.mark.parametrize(
    ("name", "asked"), [(b"ABR-A   ", "ABR.PRA"), (b"ABR-A   ", "abr-a"), (b"ABR.PRA ", "ABR.PRA")]
)
def test_a_symbol_is_found_by_any_spelling_and_gets_iexs(name, asked, tmp_path):
    path = saved(tmp_path, capture(TOPS, [quote(1), quote(2, symbol=name)]))
    assert [event.symbol for event in run(path, "--symbols", asked).events] == ["ABR-A"]


@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (SEGMENTS[2][:-1], "its segment has 39 bytes of messages, but claims 40"),
        (SEGMENTS[2][:40] + b"\x30" + SEGMENTS[2][41:], "its segment's messages do not add up"),
        (*segments(TOPS, [TRADES[2][:20]], 3), "a message of type T has only 20 bytes"),
        (*segments(TOPS, [trade(-2e9, "1", 3)], 3), "a message's time, -29"),
        (*segments(TOPS, [trade(3, "0", 3)], 3), "a price of 0 "),
        (*segments(TOPS, [trade(3, "1", 0)], 3), "a trade has no shares"),
        (*segments(TOPS, [trade(3, "1", 3, symbol=b"\xff" * 8)], 3), "a message's symbol"),
        (*segments(TOPS, [encoding.trading_status(at(3), XYZ, b"?")], 3), "a message of type H"),
    ],
    ids=range(8),
)
def test_a_bad_packet_is_named_and_can_be_skipped(bad, why, tmp_path, read):
    content = pcap(frames([*SEGMENTS[:2], bad, *SEGMENTS[3:]]))
    assert f"feed, packet 3: {why}" in refusal(saved(tmp_path, content, "feed"))
    assert read(content, "--skip-bad-rows")[0] == [1, 2, 4, 5, 6]


def test_a_damaged_container_is_refused(tmp_path):
    huge = pcap(FRAMES[:2]) + bytes(8) + b"\xff" * 8
    said = refusal(saved(tmp_path, huge), "--skip-bad-rows")
    assert "packet 3: is damaged: a record claims 4,294,967,311 bytes" in said
    assert "two lengths differ" in refusal(saved(tmp_path, pcapng(FRAMES)[:-1] + b"\x01"))


def test_a_gzip_bomb_is_refused(tmp_path):
    bomb = gzip.compress(pcap(FRAMES + [bytes(60_000)] * 200))
    assert "expands to more than 200 times its size" in refusal(saved(tmp_path, bomb))


STATUS = [encoding.trading_status(at(4), XYZ, code) for code in (b"H", b"T")]
BOOK = [bid(1, "10.00", 300), offer(1, "10.02", 100), trade(2, "10.00", 100), bid(2, "10.00", 200)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        pytest.param(capture(TOPS, [quote(0), *TRADES[:3], *STATUS]), id="TOPS in pcap"),
        pytest.param(
            pcapng(frames(segments(DEEP, [*BOOK, trade(3, "10.01", 50), *STATUS]))),
            id="DEEP in pcapng",
        ),
        pytest.param(gzip.compress(capture(DEEP, BOOK), mtime=0), id="gzip"),
    ],
)
def test_damage_gives_no_traceback_and_no_runaway_memory(content, tmp_path, fuzz_seeds):
    outcomes = fuzz(tmp_path / "feed", content, "--skip-bad-rows", seeds=fuzz_seeds)
    assert outcomes["read"] and outcomes["refused"]
