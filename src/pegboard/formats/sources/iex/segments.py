# Compiled by mypyc.
"""The IEX-TP segments of one feed: each message once, in the order of their numbers."""

from collections import Counter
from heapq import heappop, heappush
from typing import Final, final

from librt.strings import read_i64_le, read_u16_le, read_u32_le

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.sources.iex.packets import OTHER_TRAFFIC, Packets

TOPS_1_5: Final = 0x8002
DEEP: Final = 0x8004
FEEDS: Final = {TOPS_1_5: "TOPS 1.5", 0x8003: "TOPS 1.6", DEEP: "DEEP 1.0"}
_DEEP_PLUS: Final = 0x8005

# A segment's header, by offset. It starts with version 1 and a zero.
_PROTOCOL: Final = 2
_SESSION: Final = 8
_PAYLOAD_SIZE: Final = 12
_COUNT: Final = 14
_FIRST_NUMBER: Final = 24
_HEADER_SIZE: Final = 40

# How many segments may wait behind a gap, for the other line's copy of what is missing.
_MOST_WAITING: Final = 1_000
_MOST_SESSIONS: Final = 100
# A file that starts with this many segments of a feed that we do not read has no other.
_SEARCHED_SEGMENTS: Final = 10_000


@final
class _Session:
    def __init__(self) -> None:
        # The next message's number; 0 before the first.
        self.expected = 0
        self.latest_time = 0
        # A heap of each early segment's first number, its packet, and itself.
        self.waiting: list[tuple[int, int, bytes]] = []


@final
class Segments:
    """The current one's new messages are `data[start:end]`, each after two bytes of length."""

    def __init__(self, packets: Packets, skipped: Counter[str], warnings: list[str]) -> None:
        self.data = b""
        self.start = 0
        self.end = 0
        # That of the first segment that we can read.
        self.protocol = 0
        self._packets = packets
        self._skipped = skipped
        self._warnings = warnings
        self._sessions: dict[int, _Session] = {}
        self._session_id = -1
        self._session = _Session()
        # The packet of the current segment, if that had to wait.
        self._waited_packet = 0
        # Whether the current packet's segment is still to be placed.
        self._is_pending = False
        self._has_ended = False
        self._other_feeds: Counter[str] = Counter()
        self._gaps = 0
        self._missing = 0
        self._first_gap = ""
        self._restarts = 0

    def packet(self) -> int:
        return self._waited_packet or self._packets.number

    def advance(self) -> bool:
        packets = self._packets
        while True:
            self._waited_packet = 0
            session = self._session
            if session.waiting and (
                session.waiting[0][0] <= session.expected or len(session.waiting) > _MOST_WAITING
            ):
                self._stop_waiting()
            elif self._is_pending:
                self._place(packets.data, packets.start, packets.end)
            elif packets.advance():
                self._is_pending = self._is_ours(packets.data, packets.start, packets.end)
            elif session.waiting:
                self._stop_waiting()
            else:
                self._finish()
                return False
            if self.start < self.end:
                return True

    def _is_ours(self, data: bytes, start: int, end: int) -> bool:
        size = end - start - _HEADER_SIZE
        if size < 0 or data[start] != 1 or data[start + 1] or data[start + _PROTOCOL + 1] != 0x80:
            self._skipped[OTHER_TRAFFIC] += 1
            return False
        protocol = int(read_u16_le(data, start + _PROTOCOL))
        claimed = int(read_u16_le(data, start + _PAYLOAD_SIZE))
        if not self.protocol and protocol in FEEDS:
            self.protocol = protocol
        if protocol != self.protocol:
            self._pass_over(protocol, is_segment=claimed == size)
            return False
        if claimed != size:
            raise FieldError(f"its segment has {size:,} bytes of messages, but claims {claimed:,}")
        _check_lengths(data, start, end)
        return True

    def _pass_over(self, protocol: int, is_segment: bool) -> None:
        if not is_segment:
            self._skipped[OTHER_TRAFFIC] += 1
            return
        unknown = "DEEP+" if protocol == _DEEP_PLUS else f"IEX-TP protocol {hex(protocol)}"
        name = FEEDS.get(protocol, unknown)
        self._other_feeds[name] += 1
        self._skipped[f"packets of {name}"] += 1
        if not self.protocol and self._other_feeds[name] == _SEARCHED_SEGMENTS:
            raise self._why_no_feed()

    def _place(self, data: bytes, start: int, end: int) -> None:
        """Take the pending segment, or have it wait. Before a restart, all that wait go first."""
        session = self._session
        session_id = int(read_u32_le(data, start + _SESSION))
        first = int(read_i64_le(data, start + _FIRST_NUMBER))
        if session_id != self._session_id or (
            # A repeat has an old time as well as an old number.
            first < session.expected
            and _time_at(data, start + _HEADER_SIZE, end) > session.latest_time
        ):
            if session.waiting:
                self._stop_waiting()
            elif session_id != self._session_id:
                self._change_session(session_id)
            else:
                self._restarts += 1
                session.expected = 1
                session.latest_time = _time_at(data, start + _HEADER_SIZE, end)
            return
        self._is_pending = False
        if first > max(session.expected, 1):
            heappush(session.waiting, (first, self._packets.number, data[start:end]))
        else:
            self._take(data, start, end, first)

    def _change_session(self, session_id: int) -> None:
        if session_id not in self._sessions and len(self._sessions) == _MOST_SESSIONS:
            raise FileError(f"has more than {_MOST_SESSIONS} sessions, which is past the limit")
        self._session_id = session_id
        self._session = self._sessions.setdefault(session_id, _Session())

    def _stop_waiting(self) -> None:
        session = self._session
        first, self._waited_packet, data = heappop(session.waiting)
        if not session.expected:
            self._warnings.append(
                f"starts at message {first:,} of its session, so it lacks the quotes, levels and"
                " halts that stood by then"
            )
        elif first > session.expected:
            self._gaps += 1
            self._missing += first - session.expected
            self._first_gap = self._first_gap or (
                f"messages {session.expected:,} to {first - 1:,}, before packet {self.packet():,}"
            )
        self._take(data, 0, len(data), first)

    def _take(self, data: bytes, start: int, end: int, number: int) -> None:
        session, at, new = self._session, start + _HEADER_SIZE, start + _HEADER_SIZE
        while at < end:
            time = _time_at(data, at, end)
            at += 2 + int(read_u16_le(data, at))
            if number < session.expected:
                self._skipped["repeated messages"] += 1
                new = at
            elif time > session.latest_time:
                session.latest_time = time
            number += 1
        session.expected = max(session.expected, number)
        self.data, self.start, self.end = data, new, end

    def _finish(self) -> None:
        if self._has_ended:
            return
        self._has_ended = True
        if not self.protocol:
            raise self._why_no_feed()
        warn = self._warnings.append
        if self._gaps:
            gaps = "a gap" if self._gaps == 1 else f"{self._gaps:,} gaps"
            warn(
                f"has {gaps} in its sequence numbers, and lacks {self._missing:,} of its messages,"
                f" so a quote or level may be stale; the first gap is {self._first_gap}"
            )
        if self._restarts or len(self._sessions) > 1:
            runs = self._restarts + len(self._sessions)
            warn(f"has {runs:,} runs of sequence numbers, not one: all were read, as one day")
        if self._other_feeds:
            warn(
                f"also has {' and '.join(self._other_feeds)}, but only its first feed,"
                f" {FEEDS[self.protocol]}, was read: filter the capture by port for another"
            )

    def _why_no_feed(self) -> FileError:
        if not self._other_feeds:
            cut = " before it is cut short" if self._warnings else ""
            return FileError(f"is a packet capture with no segment of IEX's TOPS or DEEP{cut}")
        return FileError(
            f"is a capture of {' and '.join(self._other_feeds)}, which Pegboard does not read:"
            " give IEX's DEEP or TOPS file of the same day"
        )


def _check_lengths(data: bytes, start: int, end: int) -> None:
    at, count = start + _HEADER_SIZE, 0
    while at + 2 <= end:
        at += 2 + int(read_u16_le(data, at))
        count += 1
    if at != end or count != int(read_u16_le(data, start + _COUNT)):
        raise FieldError("its segment's messages do not add up to their count and length")


def _time_at(data: bytes, at: int, end: int) -> int:
    """That of the message whose length is at `at`; 0 if there is none."""
    if at + 12 > end or int(read_u16_le(data, at)) < 10:
        return 0
    return int(read_i64_le(data, at + 4))
