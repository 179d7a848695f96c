"""Our TOPS and DEEP captures, as the iex-parser package reads them."""

import gzip
import io
import shutil
import struct
from collections import Counter
from decimal import ROUND_DOWN, Decimal
from itertools import groupby, pairwise
from pathlib import Path

import pytest
from iex_parser import DEEP_1_0, TOPS_1_6, Parser
from iex_parser.messages import decode_message
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

from pegboard_core.model.times import SECOND
from pegboard_core.store import open_day
from pegboard_marketdata.feeds import encoding, write_capture
from pegboard_marketdata.feeds.capture import _names_in_feed
from pegboard_marketdata.feeds.transport import segment
from support.commands import export, json_rows, pegboard, write_rows

HEADER = struct.Struct("<BxHIIHHqqq")


def capture(day, feed):
    out = io.BytesIO()
    write_capture(open_day(str(day)), feed, out)
    return out.getvalue()


def frames(pcap):
    position = 24
    while position < len(pcap):
        size = int.from_bytes(pcap[position + 8 : position + 12], "little")
        yield pcap[position + 16 : position + 16 + size]
        position += 16 + size


def messages_of(frame):
    position = 42 + HEADER.size
    while position < len(frame):
        size = int.from_bytes(frame[position : position + 2], "little")
        yield frame[position + 2 : position + 2 + size]
        position += 2 + size


def messages(pcap):
    return [message for frame in frames(pcap) for message in messages_of(frame)]


def cut(price):
    return Decimal(price).quantize(Decimal("0.0001"), ROUND_DOWN)


def of_type(parsed, kind):
    return [message for message in parsed if message["type"] == kind]


@pytest.fixture(scope="module")
def busy_day(sample_rows, tmp_path_factory):
    """In three shards. It stops in regular hours, so that orders still rest."""
    folder = tmp_path_factory.mktemp("feeds")
    lines = [line for line in sample_rows.read_text().splitlines(True) if "T09:" in line[:30]]
    (folder / "rows.jsonl").write_text("".join(lines))
    pegboard("run", folder / "rows.jsonl", "--shards", 3, "--out", folder / "day")
    return folder / "day"


@pytest.fixture(scope="module")
def parsed(busy_day):
    feeds = {}
    for feed, protocol in (("tops", TOPS_1_6), ("deep", DEEP_1_0)):
        path = busy_day.with_name(f"{feed}.pcap")
        path.write_bytes(capture(busy_day, feed))
        with Parser(str(path), protocol) as reader:
            feeds[feed] = list(reader)
    return feeds


def test_both_feeds_have_every_trade(busy_day, parsed):
    trades = sorted(
        (row["trade_id"], row["symbol"].encode(), cut(row["price"]), row["qty"])
        for row in export(busy_day, "trades")
    )
    assert len(trades) > 10
    for feed in parsed.values():
        reports = of_type(feed, "trade_report")
        assert (
            sorted((m["trade_id"], m["symbol"], m["price"], m["size"]) for m in reports) == trades
        )


def test_a_book_built_from_deep_is_our_displayed_book(busy_day, parsed):
    built = {}
    for update in of_type(parsed["deep"], "price_level_update"):
        built[update["symbol"], update["side"], update["price"]] = update["size"]
    displayed = Counter()
    for row in json_rows("book", busy_day):
        if row["displayed"]:
            side = b"B" if row["side"] == "buy" else b"S"
            displayed[row["symbol"].encode(), side, Decimal(row["price"])] += row["qty"]
    assert len(displayed) > 5
    assert {level: size for level, size in built.items() if size} == displayed


def test_tops_has_a_zero_quote_and_then_every_quote(busy_day, parsed):
    """A halt or a session repeats the one before."""
    ours, theirs = {}, {}
    for row in export(busy_day, "quotes"):
        sides = [Decimal(row.get(name) or 0) for name in ("bid", "bid_size", "ask", "ask_size")]
        ours.setdefault(row["symbol"].encode(), [[0, 0, 0, 0]]).append(sides)
    for update in of_type(parsed["tops"], "quote_update"):
        sides = [update[name] for name in ("bid_price", "bid_size", "ask_price", "ask_size")]
        theirs.setdefault(update["symbol"], []).append(sides)
    assert {symbol: [one for one, _ in groupby(each)] for symbol, each in theirs.items()} == ours


@pytest.mark.parametrize(
    ("feed", "protocol", "address"),
    [("tops", 0x8003, ("233.215.21.3", 10377)), ("deep", 0x8004, ("233.215.21.4", 10378))],
)
def test_segments_are_gapless_and_never_a_second_apart(sample_day, feed, protocol, address):
    offset, number, times = 0, 1, []
    pcap = capture(sample_day, feed)
    for frame in frames(pcap):
        *header, time = HEADER.unpack_from(frame, 42)
        size, count = len(frame) - 42 - HEADER.size, len(list(messages_of(frame)))
        assert header == [1, protocol, 1, 20240305, size, count, offset, number]
        assert len(frame) <= 42 + 1472
        offset, number = offset + size, number + count
        times.append(time)
    assert all(0 <= later - earlier <= SECOND for earlier, later in pairwise(times))
    first = next(frames(pcap))
    packet = Ether(first)
    assert (packet[IP].dst, packet[UDP].dport) == address
    del packet[IP].chksum, packet[IP].len, packet[UDP].len
    assert bytes(packet) == first


def test_only_the_public_topics_are_read(busy_day, tmp_path):
    public = shutil.copytree(busy_day, tmp_path / "public")
    for topic in ("sequenced", "reports", "fills"):
        (public / f"{topic}.avro").unlink()
    for feed in ("tops", "deep"):
        assert capture(public, feed) == capture(busy_day, feed)


def test_a_day_from_its_first_message_to_its_last(tmp_path):
    def row(time, event, **fields):
        return {"time": f"2024-03-05T{time}", "event": event, "symbol": "ABC", **fields}

    rows = [
        row("07:59:00", "quote", bid="10.00", ask="10.10"),
        row("08:30:00", "order", id="1", side="buy", qty=100, price="10.01", tif="sys"),
        row("09:31:00", "order", id="2", side="buy", qty=100, price="10.02"),
        row("09:32:00", "order", id="3", side="sell", qty=150, price="10.01"),
        row("09:33:00", "status", state="ssr_on"),
        row("09:34:00", "order", id="4", side="buy", qty=100, type="retail_liquidity"),
        row("09:35:00", "status", state="halted"),
        row("09:36:00", "status", state="trading"),
        row("17:01:00", "clock"),
    ]
    pegboard("run", write_rows(tmp_path / "rows.jsonl", rows), "--out", tmp_path / "day")
    deep = [message[:2] for message in messages(capture(tmp_path / "day", "deep"))]
    assert deep == [
        b"SO", b"HT", b"ON", b"P\x00", b"I ", b"SS", b"8\x01", b"SR", b"EO", b"8\x01",
        b"T\x00", b"T\x20", b"8\x00", b"8\x01", b"P\x01", b"IA", b"HH", b"HT",
        b"SM", b"I ", b"SE", b"8\x01", b"SC",
    ]  # fmt: skip
    tops = messages(capture(tmp_path / "day", "tops"))
    assert [message[:2] for message in tops if message[0] in b"SHQ"] == [
        b"SO", b"HT", b"Q\x40", b"SS", b"Q\x40", b"Q\x40", b"SR", b"Q\0", b"Q\0", b"Q\0",
        b"HH", b"Q\x80", b"HT", b"Q\0", b"SM", b"Q\x40", b"SE", b"Q\x40", b"SC",
    ]  # fmt: skip


def symbols_in(pcap):
    return {message[10:18].decode().strip() for message in messages(pcap)} - {""}


def test_symbols_have_iexs_spelling_and_those_that_do_not_fit_are_counted(tmp_path):
    rows = (Path(__file__).parents[1] / "formats/faults/preferred.csv").read_text()
    rows += "".join(f"2024-03-05T09:32,order,{one},B,buy,100,20\n" for one in ("NINECHARS", "É"))
    (tmp_path / "rows.csv").write_text(rows, encoding="utf-8")
    pegboard("run", tmp_path / "rows.csv", "--out", tmp_path / "day")
    done = pegboard("export", tmp_path / "day", "tops", "--out", tmp_path / "tops.pcap")
    assert symbols_in((tmp_path / "tops.pcap").read_bytes()) == {"ABR-A", "ABCD^#"}
    assert "8 ASCII characters: 2, such as 'NINECHARS'" in done.stderr
    quotes = export(tmp_path / "day", "quotes", "--symbol", "ABR.PRA")
    assert {row["symbol"] for row in quotes} == {"ABR-A"}
    assert {row["symbol"] for row in json_rows("book", tmp_path / "day", "ABR PRA")} == {"ABR-A"}
    assert "in ABR-A" in pegboard("explain", tmp_path / "day", "B", "--symbol", "ABRpA").stdout
    pegboard("report", tmp_path / "day", "--symbol", "ABR.PRA", "--out", tmp_path / "page.html")


def test_two_books_of_one_security_stay_apart_in_the_feed():
    names = _names_in_feed({"ABR.PRA", "ABR-A", "ABR.PRB", "ABRpB"})
    assert {symbol: name.decode().strip() for symbol, name in names.items()} == {
        "ABR.PRA": "ABR.PRA", "ABR-A": "ABR-A", "ABR.PRB": "ABR-B", "ABRpB": "ABRpB",
    }  # fmt: skip


def test_a_price_is_cut_to_a_hundredth_of_a_cent():
    assert encoding.trade(0, b"ABC     ", 0, 500_050, 1, 1)[22:30] == (5000).to_bytes(8, "little")


def encode_again(message):
    """Through iex-parser's decoding, but for the time, which it rounds."""
    m = decode_message(TOPS_1_6, message[0], message[1:])
    time = int.from_bytes(message[2:10], "little")
    if m["type"] == "system_event":
        return encoding.system_event(time, m["event"])
    at = time, encoding.padded_symbol(m["symbol"].decode())
    micro = {name: int(value * 10**6) for name, value in m.items() if name.endswith("price")}
    match m["type"]:
        case "trading_status":
            return encoding.trading_status(*at, m["status"], m["reason"])
        case "operational_halt":
            return encoding.operational_halt(*at, m["halt_status"])
        case "short_sale_price_test_status":
            return encoding.short_sale_test(*at, bool(m["status"]), m["detail"] or b" ")
        case "trade_report":
            return encoding.trade(*at, m["flags"], micro["price"], m["size"], m["trade_id"])
        case "trade_break":
            flags = ord(m["flags"] or b" ")
            return encoding.trade_break(*at, flags, micro["price"], m["size"], m["trade_id"])
        case "quote_update":
            bid, ask = (micro["bid_price"], m["bid_size"]), (micro["ask_price"], m["ask_size"])
            return encoding.quote(*at, m["flags"], *bid, *ask)


def test_our_encoder_gives_back_the_bytes_of_iexs_sample(data):
    seen = set()
    for frame in frames(gzip.decompress((data / "iex/TOPS16.pcapng.gz").read_bytes())):
        _, protocol, _, session, _, _, offset, number, time = HEADER.unpack_from(frame, 42)
        held = list(messages_of(frame))
        assert segment(protocol, session, offset, number, time, held) == frame[42:]
        for message in held:
            if message[0] in b"SHOPTBQ":
                assert encode_again(message) == message
                seen.add(chr(message[0]))
    assert seen == set("SHOPTBQ")
