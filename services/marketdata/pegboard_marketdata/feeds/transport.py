"""IEX-TP segments, in UDP frames, in a classic pcap file."""

from dataclasses import dataclass
from ipaddress import IPv4Address
from struct import Struct, pack, unpack
from typing import BinaryIO, Final

from pegboard_core.model.times import HOUR, MICROSECOND, SECOND

_SEGMENT_HEADER: Final = Struct("<BxHIIHHqqq")
_LARGEST_PAYLOAD: Final = 1472 - _SEGMENT_HEADER.size
_PCAP_HEADER: Final = pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
# From the range that is kept for documentation, and a locally administered MAC address.
_SENDER_IP: Final = IPv4Address("192.0.2.1").packed
_SENDER_MAC: Final = bytes.fromhex("020000000001")


@dataclass(frozen=True)
class Channel:
    protocol: int
    group: IPv4Address
    port: int


CHANNELS: Final = {
    "tops": Channel(0x8003, IPv4Address("233.215.21.3"), 10377),
    "deep": Channel(0x8004, IPv4Address("233.215.21.4"), 10378),
}


def segment(
    protocol: int, session: int, offset: int, number: int, time: int, messages: list[bytes]
) -> bytes:
    """`offset` counts the payload bytes sent before, and `number` is the first message's."""
    payload = b"".join([len(message).to_bytes(2, "little") + message for message in messages])
    sizes = len(payload), len(messages)
    return _SEGMENT_HEADER.pack(1, protocol, 1, session, *sizes, offset, number, time) + payload


class CaptureWriter:
    """Messages of one time share a segment, as far as they fit."""

    def __init__(self, channel: Channel, session: int, out: BinaryIO) -> None:
        self._channel = channel
        self._session = session
        self._out = out
        self._offset = 0
        self._number = 1
        self._time = 0
        self._last_heartbeat: int | None = None
        self._waiting: list[bytes] = []
        self._waiting_size = 0
        self._frame_headers: dict[int, bytes] = {}
        out.write(_PCAP_HEADER)

    def send(self, time: int, message: bytes) -> None:
        if self._last_heartbeat is None:
            # A stray input, years after the rest, must not fill the disk with heartbeats.
            self._time, self._last_heartbeat = time, time + 24 * HOUR
        size = 2 + len(message)
        if time != self._time or self._waiting_size + size > _LARGEST_PAYLOAD:
            self.flush()
            for idle in range(self._time + SECOND, min(time, self._last_heartbeat), SECOND):
                self._write_segment(idle)
            self._time = time
        self._waiting.append(message)
        self._waiting_size += size

    def flush(self) -> None:
        if self._waiting:
            self._write_segment(self._time)
            self._offset += self._waiting_size
            self._number += len(self._waiting)
            self._waiting, self._waiting_size = [], 0

    def _write_segment(self, time: int) -> None:
        data = segment(
            self._channel.protocol, self._session, self._offset, self._number, time, self._waiting
        )
        if len(data) not in self._frame_headers:
            self._frame_headers[len(data)] = _frame_header(self._channel, len(data))
        frame = self._frame_headers[len(data)] + data
        stamp = time // SECOND, time % SECOND // MICROSECOND
        self._out.write(pack("<IIII", *stamp, len(frame), len(frame)) + frame)


def _frame_header(channel: Channel, size: int) -> bytes:
    """Ethernet, IPv4 and UDP. UDP's checksum is optional, and left out."""
    group_mac = (0x01005E000000 | int(channel.group) & 0x7FFFFF).to_bytes(6)
    before = pack("!BBHHHBB", 0x45, 0, 28 + size, 0, 0x4000, 64, 17)
    after = _SENDER_IP + channel.group.packed
    checksum = -sum(unpack("!9H", before + after)) % 0xFFFF
    udp = pack("!HHHH", channel.port, channel.port, 8 + size, 0)
    return group_mac + _SENDER_MAC + b"\x08\x00" + before + checksum.to_bytes(2) + after + udp
