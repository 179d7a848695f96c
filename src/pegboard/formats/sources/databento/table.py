# Compiled by mypyc.
"""Databento's CSV, and the same columns in Parquet or a DataFrame."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final, final
from zoneinfo import ZoneInfo

from pegboard.formats.faults import FileError, UnsettledError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader, Source, TableReader
from pegboard.formats.sources.databento import records as r
from pegboard.formats.sources.databento.instruments import Symbols
from pegboard.formats.sources.databento.mapping import Mapping
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column, squash
from pegboard.formats.tables.fields import Fields, TimeField
from pegboard.formats.tables.headers import Table
from pegboard.formats.tables.numbers import NOT_PLAIN, plain_number
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.messages import Event
from pegboard_core.model.stage import Arrival

_COLUMNS: Final = {
    "ts_recv": c.TIME, "rtype": c.TYPE, "publisher_id": c.VENUE, "instrument_id": c.INSTRUMENT,
    "symbol": c.SYMBOL, "action": c.EVENT, "side": c.SIDE, "price": c.PRICE, "size": c.QTY,
    "order_id": c.ID, "flags": c.FLAGS, "bid_px_00": c.BID, "bid_sz_00": c.BID_SIZE,
    "ask_px_00": c.ASK, "ask_sz_00": c.ASK_SIZE, "reason": c.CONDITIONS,
    "is_trading": c.IS_TRADING, "is_short_sell_restricted": c.STATE,
}  # fmt: skip
_MARKS: Final = ("rtype", "publisherid", "instrumentid", "bidpx00", "tsindelta")
_OTHER_SCHEMAS: Final = {
    "open": "ohlcv", "instrumentclass": "definition", "stattype": "statistics",
    "pairedqty": "imbalance",
}  # fmt: skip
_TOP: Final = "bid_px_00 ask_px_00 bid_sz_00 ask_sz_00"
_NEEDED: Final = {
    r.MBO: "action side price size order_id", r.TRADES: "price size", r.STATUS: "action",
    r.BBO_1S: f"ts_recv {_TOP}", r.CBBO_1S: f"ts_recv {_TOP}",
}  # fmt: skip
_ACTIONS: Final = {action: action.upper() for action in "acmrtfn"}
_SIDES: Final = {side: side.upper() for side in "ban"}
_TRI_STATES: Final[dict[str, bool | None]] = {
    "y": True, "n": False, "~": None, "true": True, "false": False,
}  # fmt: skip
_ABSENT: Final = ("", "nan", "na", "null")
_BILLION: Final = 10**9
# A whole number is dollars below the first, and billionths from the second. Between them it may
# be Berkshire's price in dollars, or a fraction of a cent in billionths.
_LEAST_RAW: Final = 10**5
_SURELY_RAW: Final = 10**7
_ROWS_TO_SETTLE: Final = 1000


@final
class DatabentoTable(Source):
    def claims_bytes(self, start: bytes) -> bool:
        return start.lstrip().startswith((b'{"ts_recv"', b'{"hd"')) and b'"hd"' in start

    def read_bytes(self, chunks: Iterator[bytes], origin: Origin) -> Reader:
        raise FileError("is Databento's JSON, which is not read: download it as DBN or CSV")

    def claims_row(self, cells: list[str], origin: Origin) -> bool:
        names = {squash(cell) for cell in cells}
        return not names.isdisjoint(("tsrecv", "tsevent")) and not names.isdisjoint(_MARKS)

    def read_table(self, table: Table, origin: Origin) -> Reader:
        names = [squash(name) for name in table.names]
        places = {
            column: names.index(squash(name))
            for name, column in _COLUMNS.items()
            if squash(name) in names
        }
        if c.TIME not in places:
            places[c.TIME] = names.index("tsevent")
        rows, rtype = table.rows(places), _rtype_of(names)
        for name in _NEEDED.get(rtype, f"action price size {_TOP}").split():
            if squash(name) not in names:
                raise FileError(f"is Databento's {r.SCHEMAS[rtype]} with no {name} column")
        if c.SYMBOL not in places and c.INSTRUMENT not in places:
            raise FileError("is Databento's, with no symbol or instrument_id column")
        return _TableReader(rows, origin, rtype, places, "tsrecv" in names)


def _rtype_of(names: list[str]) -> int:
    """By the columns, as a user may have dropped `rtype`."""
    for name, schema in _OTHER_SCHEMAS.items():
        if name in names:
            raise r.unread_schema(schema)
    if "istrading" in names or "tradingevent" in names:
        return r.STATUS
    if "bidpx01" in names:
        return r.MBP_10
    if "bidpb00" in names:
        return r.CMBP_1 if "action" in names else r.CBBO_1S
    if "bidpx00" in names or "askpx00" in names:
        return r.MBP_1 if "action" in names else r.BBO_1S
    return r.MBO if "orderid" in names or "channelid" in names else r.TRADES


@final
class _TableReader(TableReader):
    def __init__(
        self, rows: Rows, origin: Origin, rtype: int, places: dict[Column, int], has_ts_recv: bool
    ) -> None:
        super().__init__("Databento records", rows, origin, origin.day)
        self.times = TimeField(c.TIME, origin.day, ZoneInfo("UTC"))
        self._rtype = rtype
        self._price_places = [places[one] for one in (c.PRICE, c.BID, c.ASK) if one in places]
        self._has_ts_recv = has_ts_recv
        self._is_raw: bool | None = None
        self._record = r.Record()
        self._symbols = Symbols(self, origin.options.symbols)
        self._mapping = Mapping(self, origin)
        if not has_ts_recv:
            self.warnings.append(
                "has no ts_recv, so it is timed by ts_event, which may put records out of order:"
                " save a DataFrame with its index"
            )

    def symbol(self) -> str:
        row = self.row
        symbol = row.text(c.SYMBOL)
        instrument = "" if symbol else _digits(row, c.INSTRUMENT)
        return self._symbols.of(symbol, instrument, row.count(c.VENUE) or 0)

    def read(self, events: list[Event]) -> int:
        row, record = self.row, self._record
        record.time = self.times.required(row)
        record.symbol = self.symbol()
        record.publisher = row.required_count(c.VENUE) if row.has(c.VENUE) else 0
        record.rtype = rtype = row.required_count(c.TYPE) if row.has(c.TYPE) else self._rtype
        record.flags = row.count(c.FLAGS) or 0
        if rtype not in r.SCHEMAS:
            raise row.bad(c.TYPE, "is not a type of order, quote, trade or status record")
        if rtype == r.STATUS:
            record.status, record.reason = row.required_count(c.EVENT), row.count(c.CONDITIONS) or 0
            record.is_trading = row.word(c.IS_TRADING, _TRI_STATES) is True
            record.is_short_sale_restricted = row.word(c.STATE, _TRI_STATES)
        elif rtype in r.SAMPLED:
            self._read_top(row, record)
        else:
            record.action = _letter(row, c.EVENT, _ACTIONS) if row.has(c.EVENT) else "T"
            record.price, record.size = self._price(row, c.PRICE), row.required_count(c.QTY)
            if rtype == r.MBO:
                self._read_order(row, record)
            elif rtype != r.TRADES:
                self._read_top(row, record)
        self._mapping.read(record, events)
        return record.time

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        return self._mapping.complete(arrivals)

    def _read_order(self, row: Fields, record: r.Record) -> None:
        record.side, record.order_id = _letter(row, c.SIDE, _SIDES), _digits(row, c.ID)
        if record.flags & r.SNAPSHOT and not self._has_ts_recv:
            raise FileError("has a snapshot, which only ts_recv can place: save it with its index")

    def _read_top(self, row: Fields, record: r.Record) -> None:
        if not row.has(c.BID):
            raise row.bad(c.TYPE, "is a type of quote, and the header has no bid_px_00")
        record.bid, record.bid_size = self._price(row, c.BID), row.count(c.BID_SIZE) or 0
        record.ask, record.ask_size = self._price(row, c.ASK), row.count(c.ASK_SIZE) or 0

    def _price(self, row: Fields, column: Column) -> int:
        text = row.raw(column)
        if not text:
            return r.NO_PRICE
        if len(text) < 20 and text.isascii() and text.isdigit():
            price = int(text) * _BILLION
        else:
            price = plain_number(text, 9) if row.notation.trusts_points else NOT_PLAIN
            if price == NOT_PLAIN:
                if row.text(column).lower() in _ABSENT:
                    return r.NO_PRICE
                price = _spelled_billionths(row, column)
        if price % _BILLION or abs(price) < _LEAST_RAW * _BILLION:
            return price
        whole = price // _BILLION
        is_raw = abs(whole) >= _SURELY_RAW or self._has_raw_prices(row, column)
        return r.defined(whole) if is_raw else price

    def _has_raw_prices(self, row: Fields, column: Column) -> bool:
        """By the first price, from this row on, that can be only dollars or only billionths."""
        cells, grid = row.cells(), self.rows.grid
        for ahead in range(_ROWS_TO_SETTLE):
            for place in self._price_places:
                if self._is_raw is None and place < len(cells):
                    self._is_raw = _shows_raw(cells[place].strip())
            if self._is_raw is not None:
                return self._is_raw
            readings = grid.readings(ahead)
            cells = readings[0][1] if readings else []
        doubt = "may be dollars or billionths: give the DBN file, or CSV with pretty_px"
        raise row.bad(column, UnsettledError(doubt))


def _shows_raw(text: str) -> bool | None:
    whole, _, fraction = text.replace(",", ".").partition(".")
    # pandas writes a float that is a whole number with one zero.
    if not whole.isdecimal() or len(whole) > 18:
        return None
    if fraction.isdecimal() and fraction != "0":
        return False
    return True if int(whole) >= _SURELY_RAW else False if 0 < int(whole) < _LEAST_RAW else None


def _spelled_billionths(row: Fields, column: Column) -> int:
    try:
        return round(Decimal(row.notation.plain(row.text(column), False)) * _BILLION)
    except (ValueError, ArithmeticError) as error:
        problem = error if isinstance(error, ValueError) else "is not a decimal number"
        raise row.bad(column, problem) from None


def _letter(row: Fields, column: Column, known: dict[str, str]) -> str:
    letter = known.get(row.required_text(column).lower())
    if letter is None:
        raise row.bad(column, f"is not one of {', '.join(known.values())}")
    return letter


def _digits(row: Fields, column: Column) -> str:
    """An id may have twenty digits, which is more than a count may."""
    text = row.required_text(column)
    if text.isascii() and text.isdigit():
        return text
    if "e" in text.lower():
        raise row.bad(column, "has lost digits in a float or a spreadsheet")
    return str(row.required_count(column))
