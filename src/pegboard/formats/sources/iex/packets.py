# Compiled by mypyc.
"""The UDP payloads in a pcap or pcapng file."""

from collections import Counter
from collections.abc import Iterator
from typing import Final, final

from librt.strings import read_u16_be, read_u16_le, read_u32_be, read_u32_le

from pegboard.formats.faults import FileError

OTHER_TRAFFIC: Final = "packets of other traffic"

# With times in microseconds, and in nanoseconds.
_PCAP_BIG_ENDIAN: Final = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d")
_PCAP_LITTLE_ENDIAN: Final = (b"\xd4\xc3\xb2\xa1", b"\x4d\x3c\xb2\xa1")
_PCAPNG: Final = b"\n\r\r\n"
_PCAPNG_BIG_ENDIAN: Final = b"\x1a\x2b\x3c\x4d"
_PCAPNG_LITTLE_ENDIAN: Final = b"\x4d\x3c\x2b\x1a"

# The blocks of pcapng that matter here.
_SECTION: Final = 0x0A0D0D0A
_INTERFACE: Final = 1
_SIMPLE_PACKET: Final = 3
_ENHANCED_PACKET: Final = 6

_ETHERNET: Final = 1
_RAW_IP: Final = 101
_LINUX_COOKED: Final = 113
_LINUX_COOKED_2: Final = 276
_IPV4: Final = 0x0800
_UDP: Final = 17

# Four times what tcpdump keeps of a packet.
_LARGEST_RECORD: Final = 1 << 20
_MOST_INTERFACES: Final = 1 << 16


def is_capture(start: bytes) -> bool:
    if start.startswith(_PCAPNG):
        return start[8:12] in (_PCAPNG_BIG_ENDIAN, _PCAPNG_LITTLE_ENDIAN)
    return start[:4] in _PCAP_BIG_ENDIAN or start[:4] in _PCAP_LITTLE_ENDIAN


@final
class Packets:
    """The current payload is `data[start:end]`, so that what is passed over is never copied."""

    def __init__(self, chunks: Iterator[bytes], skipped: Counter[str], warnings: list[str]) -> None:
        self.data = b""
        self.start = 0
        self.end = 0
        # From 1, as Wireshark counts.
        self.number = 0
        self._chunks = chunks
        self._skipped = skipped
        self._warnings = warnings
        self._next = 0
        self._is_cut = False
        self._has_ended = False
        self._is_big_endian = False
        self._link = 0
        self._interface_links: list[int] = []
        has_header = self._has(24)
        self._is_pcapng = self.data.startswith(_PCAPNG)
        if has_header and not self._is_pcapng:
            self._is_big_endian = self.data[:4] in _PCAP_BIG_ENDIAN
            self._link = self._u32(20) & 0xFFFF
            self._next = 24

    def advance(self) -> bool:
        while not self._has_ended:
            if not (self._next_block() if self._is_pcapng else self._next_record()):
                self._has_ended = True
                if self._is_cut or self._next < len(self.data):
                    self._warnings.append(
                        f"is cut short, and was read to its last whole packet, {self.number:,}"
                    )
            elif self._find_payload():
                return True
            else:
                self._skipped[OTHER_TRAFFIC] += 1
        return False

    def _next_record(self) -> bool:
        if not self._has(16):
            return False
        size = 16 + self._u32(self._next + 8)
        if not self._has(size):
            return False
        self.number += 1
        self.start = self._next + 16
        self._next += size
        self.end = self._next
        return True

    def _next_block(self) -> bool:
        """Move to the next block that holds a packet."""
        while self._has(12):
            kind = self._u32(self._next)
            if kind == _SECTION:
                self._is_big_endian = self.data[self._next + 8] == _PCAPNG_BIG_ENDIAN[0]
                self._interface_links.clear()
            size = self._u32(self._next + 4)
            if not self._has(size):
                return False
            at = self._next
            self._next += size
            if size < 12 or self._u32(self._next - 4) != size:
                raise self._damaged("a block's two lengths differ")
            if kind == _ENHANCED_PACKET and size >= 32:
                self._enter(self._u32(at + 8), at + 28, self._u32(at + 20))
                return True
            if kind == _SIMPLE_PACKET and size >= 16:
                self._enter(0, at + 12, min(self._u32(at + 8), size - 16))
                return True
            if kind == _INTERFACE and len(self._interface_links) < _MOST_INTERFACES:
                self._interface_links.append(self._u16(at + 8))
        return False

    def _enter(self, interface: int, start: int, size: int) -> None:
        if interface >= len(self._interface_links):
            raise self._damaged("a packet names an interface that the file does not describe")
        if start + size > self._next - 4:
            raise self._damaged("a packet is longer than its block")
        self.number += 1
        self._link = self._interface_links[interface]
        self.start, self.end = start, start + size

    def _find_payload(self) -> bool:
        """Narrow the frame to its UDP payload, if it is an unfragmented datagram of IPv4."""
        data, ip = self.data, self._ip_header()
        if ip < 0 or ip + 28 > self.end or data[ip] >> 4 != 4 or data[ip + 9] != _UDP:
            return False
        udp = ip + 4 * (data[ip] & 0x0F)
        if udp + 8 > self.end or int(read_u16_be(data, ip + 6)) & 0x3FFF:
            return False
        self.start = udp + 8
        # Padding, a checksum or a switch's timestamp may follow the datagram.
        self.end = min(self.end, udp + int(read_u16_be(data, udp + 4)))
        return True

    def _ip_header(self) -> int:
        """Where it starts; -1 if the frame holds something else."""
        start = self.start
        if self._link == _ETHERNET:
            type_at, at = start + 12, start + 14
        elif self._link == _LINUX_COOKED:
            type_at, at = start + 14, start + 16
        elif self._link == _LINUX_COOKED_2:
            type_at, at = start, start + 20
        else:
            return start if self._link == _RAW_IP else -1
        while at <= self.end:
            ether_type = int(read_u16_be(self.data, type_at))
            if ether_type == _IPV4:
                return at
            # The three kinds of VLAN tag.
            if ether_type != 0x8100 and ether_type != 0x88A8 and ether_type != 0x9100:
                break
            type_at, at = at + 2, at + 4
        return -1

    def _has(self, size: int) -> bool:
        """Whether the file has this many more bytes. If so, they are in `data` from `_next` on."""
        if self._next + size <= len(self.data):
            return True
        if size > _LARGEST_RECORD:
            raise self._damaged(
                f"a record claims {size:,} bytes, and the limit is {_LARGEST_RECORD:,}"
            )
        self.data, self._next = self.data[self._next :], 0
        try:
            for chunk in self._chunks:
                self.data += chunk
                if size <= len(self.data):
                    return True
        except EOFError:  # of a gzip
            self._is_cut = True
        return False

    def _u16(self, at: int) -> int:
        return int(
            read_u16_be(self.data, at) if self._is_big_endian else read_u16_le(self.data, at)
        )

    def _u32(self, at: int) -> int:
        return int(
            read_u32_be(self.data, at) if self._is_big_endian else read_u32_le(self.data, at)
        )

    def _damaged(self, how: str) -> FileError:
        """The fault is placed at the packet that was to come."""
        self.number += 1
        return FileError(f"is damaged: {how}")
