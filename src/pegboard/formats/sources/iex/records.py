# Compiled by mypyc.
"""The messages that we use, of the symbols that are wanted, in order of time."""

from collections import Counter
from typing import Final, final

from librt.strings import read_i64_le, read_u16_le

from pegboard.formats.faults import FieldError
from pegboard.formats.sources.iex.segments import DEEP, Segments
from pegboard_core.model.symbols import iex_symbol, symbol_key
from pegboard_core.model.times import MAX_TIME, SECOND

# A message's type is its first byte.
SYSTEM_EVENT: Final = 0x53  # S
DIRECTORY: Final = 0x44  # D
TRADING_STATUS: Final = 0x48  # H
OPERATIONAL_HALT: Final = 0x4F  # O
SHORT_SALE_TEST: Final = 0x50  # P
QUOTE: Final = 0x51  # Q
TRADE: Final = 0x54  # T
BID_LEVEL: Final = 0x38  # 8
OFFER_LEVEL: Final = 0x35  # 5

# The bytes that we read of each type. IEX may add more at the end, and TOPS 1.5 does.
_SHARED_SIZES: Final = {
    SYSTEM_EVENT: 10,
    DIRECTORY: 22,
    TRADING_STATUS: 18,
    OPERATIONAL_HALT: 18,
    SHORT_SALE_TEST: 18,
    TRADE: 30,
}
_TOPS_SIZES: Final = {**_SHARED_SIZES, QUOTE: 42}
_DEEP_SIZES: Final = {**_SHARED_SIZES, BID_LEVEL: 30, OFFER_LEVEL: 30}
_PASSED_OVER: Final = {
    ord("A"): "auction messages",
    ord("B"): "trade breaks, whose trades are kept",
    ord("E"): "security events",
    ord("I"): "retail liquidity indicators",
    ord("X"): "official prices",
}
_START_OF_MESSAGES: Final = ord("O")
# Set in each byte of a symbol, this bit makes its letters lower case.
_LOWER_CASE: Final = 0x2020202020202020

# A record can be put before this many that came ahead of it.
_WINDOW: Final = 1 << 16
_LONGEST_UPDATE: Final = 1 << 12


@final
class Record:
    """One message; or, in DEEP, the trades and level updates of one atomic update."""

    def __init__(self, time: int, packet: int, symbol: str, message: bytes) -> None:
        self.time = time
        self.packet = packet
        self.symbol = symbol
        self.messages = [message]
        self.is_open = False


@final
class Records:
    """IEX's times fall a little from one symbol to the next, so it sorts within a window."""

    def __init__(
        self,
        segments: Segments,
        symbols: tuple[str, ...],
        skipped: Counter[str],
        inferred: Counter[str],
        warnings: list[str],
    ) -> None:
        self._segments = segments
        self._wanted = {_key(one) for symbol in symbols for one in (symbol, symbol_key(symbol))}
        self._skipped = skipped
        self._inferred = inferred
        self._warnings = warnings
        self._unsorted: list[Record] = []
        # The next to be given is last.
        self._sorted: list[Record] = []
        self._sorted_until = 0
        self._latest: dict[bytes, Record] = {}
        self._other_symbols = 0
        self._has_ended = False
        self._has_warned = False

    def take(self) -> Record | None:
        """After a FieldError it can be called again."""
        if not self._sorted and not self._has_ended:
            self._fill()
        if not self._sorted:
            return None
        record = self._sorted.pop()
        record.is_open = False
        return record

    def _fill(self) -> None:
        segments = self._segments
        while len(self._unsorted) < 2 * _WINDOW:
            if segments.start >= segments.end and not segments.advance():
                self._has_ended = True
                break
            data, at = segments.data, segments.start + 2
            size = int(read_u16_le(data, at - 2))
            segments.start = at + size
            if (
                self._wanted
                and size >= 18
                and int(read_i64_le(data, at + 10) | _LOWER_CASE) not in self._wanted
            ):
                self._other_symbols += 1
            else:
                self._accept(data[at : at + size])
        if self._other_symbols:
            self._skipped["messages of other symbols"] = self._other_symbols
        self._unsorted.sort(key=_time_of)
        count = len(self._unsorted) if self._has_ended else _WINDOW
        self._sorted, self._unsorted = self._unsorted[:count], self._unsorted[count:]
        self._sorted.reverse()
        if self._sorted:
            self._sorted_until = self._sorted[0].time

    def _accept(self, message: bytes) -> None:
        kind, is_deep = message[0] if message else 0, self._segments.protocol == DEEP
        size = (_DEEP_SIZES if is_deep else _TOPS_SIZES).get(kind, 0)
        if not size:
            self._skipped[_PASSED_OVER.get(kind, "messages of unknown types")] += 1
            return
        if len(message) < size:
            raise FieldError(f"a message of type {chr(kind)} has only {len(message)} bytes")
        time = int(read_i64_le(message, 2))
        if not 0 <= time < MAX_TIME:
            raise FieldError(f"a message's time, {time}, is not between 1970 and 2100")
        if kind != SYSTEM_EVENT:
            self._add(message, time, is_deep)
        elif is_deep and message[1] == _START_OF_MESSAGES and self._latest:
            # The feed has started again, after all that it said before.
            self._hold(message, time, max([one.time for one in self._latest.values()]), "")
        else:
            self._skipped["system events"] += 1

    def _add(self, message: bytes, time: int, is_deep: bool) -> None:
        kind, name = message[0], message[10:18]
        is_level = kind in (BID_LEVEL, OFFER_LEVEL)
        is_part = is_level or (is_deep and kind == TRADE)
        record = self._latest.get(name)
        if record is None:
            record = self._hold(message, time, 0, _symbol(name))
        elif kind == TRADE and not is_deep:
            # A print replaces nothing, so it may go ahead of its symbol's earlier messages.
            self._hold(message, time, 0, record.symbol)
            return
        elif is_part and record.is_open and time == int(read_i64_le(record.messages[0], 2)):
            record.messages.append(message)
        else:
            record = self._hold(message, time, record.time, record.symbol)
        is_done = is_level and message[1] & 1 == 1
        record.is_open = is_part and not is_done and len(record.messages) < _LONGEST_UPDATE
        self._latest[name] = record

    def _hold(self, message: bytes, time: int, earliest: int, symbol: str) -> Record:
        earliest = max(earliest, self._sorted_until)
        if time < earliest:
            self._inferred["messages given a later time, to keep the feed's order"] += 1
            if earliest - time > SECOND and not self._has_warned:
                self._has_warned = True
                self._warnings.append(
                    f"its times fall by more than a second, first in packet"
                    f" {self._segments.packet():,}: such messages were given a later time"
                )
        record = Record(max(time, earliest), self._segments.packet(), symbol, message)
        self._unsorted.append(record)
        return record


def _time_of(record: Record) -> int:
    return record.time


def _key(symbol: str) -> int:
    return int.from_bytes(symbol.encode(errors="replace").ljust(8), "little") | _LOWER_CASE


def _symbol(name: bytes) -> str:
    symbol = name.decode("latin-1").rstrip(" ")
    if not (symbol and symbol.isascii() and symbol.isprintable()):
        raise FieldError(f"a message's symbol, {name!r}, is not ASCII text")
    return iex_symbol(symbol)
