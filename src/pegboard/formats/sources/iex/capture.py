# Compiled by mypyc.
"""A capture of TOPS or DEEP, as events."""

from collections.abc import Iterator
from typing import Final, final

from pegboard.formats.faults import FieldError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source
from pegboard.formats.sources import order_by_order
from pegboard.formats.sources.iex import deep, messages, records
from pegboard.formats.sources.iex.packets import Packets, is_capture
from pegboard.formats.sources.iex.segments import DEEP, FEEDS, TOPS_1_5, Segments
from pegboard_core.model.messages import Event, Notice, Security, State
from pegboard_core.model.stage import Arrival

# For each type of status message: the codes that turn its state on, and the one for off.
_STATUS_CODES: Final = {
    records.TRADING_STATUS: (b"HOP", ord("T")),
    records.OPERATIONAL_HALT: (b"O", ord("N")),
    records.SHORT_SALE_TEST: (b"\x01", 0),
}
_NO_NBBO: Final = (
    "has only IEX's own quotes, and our book takes their place: unless another file has other"
    " venues' quotes, pegs have no NBBO to follow. --makers iex rests IEX's quotes as orders, and"
    " a DEEP file gives its whole book"
)


@final
class IexCapture(Source):
    def claims_bytes(self, start: bytes) -> bool:
        return is_capture(start)

    def read_bytes(self, chunks: Iterator[bytes], origin: Origin) -> Reader:
        return _CaptureReader(chunks, origin)


@final
class _CaptureReader(Reader):
    def __init__(self, chunks: Iterator[bytes], origin: Origin) -> None:
        super().__init__("IEX capture", "packet")
        self._origin = origin
        packets = Packets(chunks, self.skipped, self.warnings)
        self._segments = Segments(packets, self.skipped, self.warnings)
        self._records = records.Records(
            self._segments, origin.options.symbols, self.skipped, self.inferred, self.warnings
        )
        self._record: records.Record | None = None
        self._has_begun = False
        self._levels: dict[str, deep.Levels] = {}
        # Each symbol that has a state on, with the type of the message that said so.
        self._states: set[tuple[str, int]] = set()

    def advance(self) -> bool:
        # Until there is a record, a fault is placed at the packet that is being read.
        self._record = None
        self._record = self._records.take()
        if not self._has_begun and self._segments.protocol:
            self._has_begun = True
            self.format = f"IEX {FEEDS[self._segments.protocol]}"
            if self._segments.protocol != DEEP:
                self.warnings.append(_NO_NBBO)
        return self._record is not None

    def position(self) -> int:
        return self._segments.packet() if self._record is None else self._record.packet

    def symbol(self) -> str:
        return "" if self._record is None else self._record.symbol

    def read(self, events: list[Event]) -> int:
        record = self._record
        assert record is not None
        symbol, message = record.symbol, record.messages[0]
        kind = message[0]
        if kind == records.QUOTE:
            quote = messages.quote(symbol, message)
            if self._segments.protocol == TOPS_1_5:  # which has no status messages
                self._set_state(symbol, kind, messages.is_halted(message), events)
            events.append(quote)
        elif kind in _STATUS_CODES:
            self._status(symbol, kind, message[1], events)
        elif kind == records.DIRECTORY:
            events.append(Security(symbol, messages.size_of(message)))
        elif kind == records.SYSTEM_EVENT:
            self.inferred["books cleared, as the feed started again"] += len(self._levels)
            events += [order_by_order.cleared(one) for one in self._levels]
            self._levels.clear()
        elif self._segments.protocol == DEEP:
            self._update(symbol, record.messages, events)
        else:
            events.append(messages.trade(symbol, message))
        return record.time

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        # Steps guard against a user's fills, but add level updates that the feed does not have.
        in_steps = not self._origin.is_whole_day
        requests = order_by_order.replay(arrivals, deep.MEMBER, self, self._origin, in_steps)
        return deep.with_hidden_orders(requests)

    def _update(self, symbol: str, parts: list[bytes], events: list[Event]) -> None:
        trades = [messages.trade(symbol, part) for part in parts if part[0] == records.TRADE]
        levels = [messages.Level(part) for part in parts if part[0] != records.TRADE]
        if levels and (parts[-1][0] == records.TRADE or not parts[-1][1] & 1):
            self.inferred["ends of atomic updates that were left open"] += 1
        if symbol not in self._levels:
            self._levels[symbol] = deep.Levels(symbol, self._origin.tick_of(symbol), self.inferred)
        self._levels[symbol].update(trades, levels, events)

    def _status(self, symbol: str, kind: int, code: int, events: list[Event]) -> None:
        on, off = _STATUS_CODES[kind]
        if code != off and code not in on:
            raise FieldError(f"a message of type {chr(kind)} has the unknown status {chr(code)!r}")
        self._set_state(symbol, kind, code != off, events)
        if not events:
            self.skipped["status messages that change nothing"] += 1

    def _set_state(self, symbol: str, kind: int, is_on: bool, events: list[Event]) -> None:
        if is_on == ((symbol, kind) in self._states):
            return
        was_halted = self._is_halted(symbol)
        self._states ^= {(symbol, kind)}
        if kind == records.SHORT_SALE_TEST:
            events.append(Notice(symbol, State.SSR_ON if is_on else State.SSR_OFF))
        elif was_halted != self._is_halted(symbol):
            events.append(Notice(symbol, State.HALTED if is_on else State.TRADING))

    def _is_halted(self, symbol: str) -> bool:
        """It trades again only when both a regulatory and an operational halt have ended."""
        kinds = records.TRADING_STATUS, records.OPERATIONAL_HALT, records.QUOTE
        return any((symbol, kind) in self._states for kind in kinds)
