"""Small captures of IEX's feeds. Scapy makes the frames, so their layout is not our own."""

import struct

from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

from pegboard_core.model.prices import parse_decimal
from pegboard_core.model.times import SECOND, parse_time
from pegboard_marketdata.feeds import encoding
from pegboard_marketdata.feeds.transport import segment

TOPS_1_5, TOPS, DEEP, DEEP_PLUS = range(0x8002, 0x8006)
TEN = parse_time("2024-03-05T10:00:00", None)
XYZ = b"XYZ     "
ETHERNET = Ether(src="02:00:00:00:00:01", dst="01:00:5e:57:15:04")
DATAGRAM = IP(src="192.0.2.1", dst="233.215.21.4") / UDP(sport=10378, dport=10378)


def at(second):
    return TEN + round(second * SECOND)


def dollars(price):
    return parse_decimal(price, 6)


def quote(second, bid="10.00", ask="10.02", flags=0, symbol=XYZ):
    return encoding.quote(at(second), symbol, flags, dollars(bid), 100, dollars(ask), 200)


def trade(second, price, qty, flags=0, symbol=XYZ):
    return encoding.trade(at(second), symbol, flags, dollars(price), qty, 1)


def bid(second, price, size, done=True):
    return encoding.level(at(second), XYZ, True, dollars(price), size, done)


def offer(second, price, size, done=True):
    return encoding.level(at(second), XYZ, False, dollars(price), size, done)


def segments(protocol, messages, first=1, session=7):
    """One for each message."""
    return [segment(protocol, session, 0, n, TEN, [one]) for n, one in enumerate(messages, first)]


def frames(payloads, link=ETHERNET):
    return [bytes(link / DATAGRAM / payload) for payload in payloads]


def pcap(frames, order="<", magic=0xA1B2C3D4, link=1):
    records = [struct.pack(f"{order}4I", 0, 0, len(one), len(one)) + one for one in frames]
    return struct.pack(f"{order}IHH4I", magic, 2, 4, 0, 0, 65535, link) + b"".join(records)


def pcapng(frames, order="<", simple=False):
    """The packets of `simple` blocks can be only on the first interface."""

    def block(kind, layout, *fields, rest=b""):
        body = struct.pack(order + layout, *fields) + rest + bytes(-len(rest) % 4)
        size = struct.pack(f"{order}I", 12 + len(body))
        return struct.pack(f"{order}I", kind) + size + body + size

    blocks = [block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)]
    blocks += [block(1, "HHI", link, 0, 65535) for link in ([1] if simple else [113, 1])]
    for one in frames:
        if simple:
            blocks.append(block(3, "I", len(one), rest=one))
        else:
            blocks.append(block(6, "5I", 1, 0, 0, len(one), len(one), rest=one))
    statistics = block(5, "3I", 0, 0, 0)
    return b"".join([*blocks, statistics])


def capture(protocol, messages):
    return pcap(frames(segments(protocol, messages)))
