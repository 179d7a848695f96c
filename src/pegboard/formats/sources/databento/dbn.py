# Compiled by mypyc.
"""Databento Binary Encoding, versions 1 to 3.

databento-dbn trusts lengths and counts: a wrong one makes it panic, or ask for gigabytes. So each
is checked here first.
"""

from collections.abc import Iterator
from typing import Any, Final, final

from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source
from pegboard.formats.sources.databento import records as r
from pegboard.formats.sources.databento.dbn_metadata import PRELUDE, Metadata, metadata_length
from pegboard.formats.sources.databento.instruments import Symbols
from pegboard.formats.sources.databento.mapping import Mapping
from pegboard_core.model.messages import Event
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MAX_TIME

_ERROR: Final = 21
_SYMBOL_MAPPING: Final = 22
_SYSTEM: Final = 23
_HEADER: Final = 16
_TS_OUT: Final = 8
# A record's first byte is its length in these.
_WORD: Final = 4
_MOST_ERRORS_SHOWN: Final = 5


@final
class Dbn(Source):
    def claims_bytes(self, start: bytes) -> bool:
        return len(start) > 3 and start.startswith(b"DBN") and start[3] < ord("\t")

    def read_bytes(self, chunks: Iterator[bytes], origin: Origin) -> Reader:
        return _DbnReader(chunks, origin)


def _sizes(version: int) -> dict[int, int]:
    """In bytes, of each type of record that is decoded."""
    sizes = dict.fromkeys(r.SCHEMAS, 80) | {r.TRADES: 48, r.MBP_10: 368, r.STATUS: 40, r.MBO: 56}
    sizes[_SYMBOL_MAPPING], sizes[_ERROR] = (80, 80) if version == 1 else (176, 320)
    return sizes


@final
class _DbnReader(Reader):
    def __init__(self, chunks: Iterator[bytes], origin: Origin) -> None:
        import databento_dbn

        super().__init__("Databento records", "record")
        self._chunks = chunks
        self._data = b""
        self._at = 0
        self._is_cut = False
        self._number = 0
        if not self._has(PRELUDE) or not self._has(metadata_length(self._data)):
            raise FileError("is a DBN file that ends inside its metadata")
        self._at = metadata_length(self._data)
        self._metadata = metadata = Metadata(self._data[: self._at])
        self._sizes = _sizes(metadata.version)
        self._decoder: Any = databento_dbn.DBNDecoder(False, input_version=metadata.version)
        self._message: Any = None
        self._record = r.Record()
        # By instrument id: the metadata's for one day since 1970, and those of the stream.
        self._day = -1
        self._listed: dict[int, str] = {}
        self._streamed: dict[int, str] = {}
        self._symbols = Symbols(self, origin.options.symbols)
        self._mapping = Mapping(self, origin)

    def position(self) -> int:
        return self._number

    def advance(self) -> bool:
        while self._has(1):
            length = self._data[self._at] * _WORD
            if not self._has(max(length, _HEADER)):
                self._is_cut = True
                break
            self._number += 1
            if self._take(length, self._data[self._at + 1]):
                return True
        if self._is_cut:
            self.warn(f"is cut short, and was read to its last whole record, {self._number:,}")
        return False

    def _has(self, count: int) -> bool:
        """Whether that many more bytes are at hand, after reading as far as it takes."""
        held = len(self._data) - self._at
        if held >= count:
            return True
        pieces = [self._data[self._at :]]
        try:
            for chunk in self._chunks:
                pieces.append(chunk)
                held += len(chunk)
                if held >= count:
                    break
        except EOFError:
            self._is_cut = True
        self._data, self._at = b"".join(pieces), 0
        return held >= count

    def _take(self, length: int, rtype: int) -> bool:
        """Whether the record is market data. Any other is dealt with here."""
        start, size = self._at, self._sizes.get(rtype, 0)
        expected = size + _TS_OUT if self._metadata.has_ts_out else size
        if length < _HEADER or (size and length != expected):
            raise FileError(f"is damaged: a record of type {rtype} cannot have {length} bytes")
        self._at += length
        if not size:
            if rtype != _SYSTEM and rtype not in r.OTHER_SCHEMAS:
                raise FieldError(f"field rtype: {rtype} is not a type of record that we know")
            self.skipped[f"{r.OTHER_SCHEMAS.get(rtype, 'system')} records"] += 1
            return False
        data = self._data[start : start + size]
        if length != size:
            data = bytes([size // _WORD]) + data[1:]
        self._message = self._decoder.write_and_decode(data)[0]
        self._record.rtype = rtype
        if rtype in (_SYMBOL_MAPPING, _ERROR):
            self._heed(rtype, self._message)
            return False
        self._identify(self._message, self._record)
        return True

    def _heed(self, rtype: int, message: Any) -> None:
        import databento_dbn

        try:
            text: str = message.err if rtype == _ERROR else message.stype_out_symbol
        except databento_dbn.DBNError:
            raise FieldError("has text that is not UTF-8, or has no end") from None
        if rtype == _SYMBOL_MAPPING:
            self._streamed[message.instrument_id] = text
            return
        self.skipped["error records"] += 1
        if self.skipped["error records"] <= _MOST_ERRORS_SHOWN:
            self.warn(f"has an error from Databento's gateway: {text!r}")

    def _identify(self, message: Any, record: r.Record) -> None:
        time: int = message.ts_recv
        if not 0 < time < MAX_TIME:
            raise FieldError(f"field ts_recv: {time} is not a time from 1970 to 2099")
        if time // r.DAY != self._day:
            self._day = time // r.DAY
            self._listed = self._metadata.symbols_on(r.utc_date(time))
        instrument: int = message.instrument_id
        symbol = self._streamed.get(instrument) or self._listed.get(instrument, "")
        record.time, record.publisher = time, message.publisher_id
        record.symbol = self._symbols.of(symbol, str(instrument), record.publisher)

    def symbol(self) -> str:
        return self._record.symbol

    def read(self, events: list[Event]) -> int:
        message, record = self._message, self._record
        rtype, record.action = record.rtype, ""
        if rtype == r.STATUS:
            _read_status(message, record)
        else:
            record.flags = message.flags
            if rtype not in r.SAMPLED:
                record.action = str(message.action)
                record.price, record.size = r.defined(message.price), message.size
            if rtype == r.MBO:
                record.side, record.order_id = str(message.side), str(message.order_id)
            elif rtype != r.TRADES:
                record.bid, record.bid_size = r.defined(message.bid_px_00), message.bid_sz_00
                record.ask, record.ask_size = r.defined(message.ask_px_00), message.ask_sz_00
        self._mapping.read(record, events)
        return record.time

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        return self._mapping.complete(arrivals)


def _read_status(message: Any, record: r.Record) -> None:
    record.flags, record.status, record.reason = 0, int(message.action), int(message.reason)
    record.is_trading = message.is_trading is True
    record.is_short_sale_restricted = message.is_short_sell_restricted
