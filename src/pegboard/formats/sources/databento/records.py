# Compiled by mypyc.
"""A Databento record, the same whether it came from a table or from DBN."""

from datetime import date, timedelta
from typing import Final, final

from pegboard.formats.faults import FileError
from pegboard_core.model.times import HOUR

# The record types (`rtype`) that are read.
TRADES: Final = 0
MBP_1: Final = 1
MBP_10: Final = 10
STATUS: Final = 18
MBO: Final = 160
CMBP_1: Final = 177
CBBO_1S: Final = 192
CBBO_1M: Final = 193
TCBBO: Final = 194
BBO_1S: Final = 195
BBO_1M: Final = 196
TBBO: Final = 197

SCHEMAS: Final = {
    TRADES: "trades", MBP_1: "mbp-1", MBP_10: "mbp-10", STATUS: "status", MBO: "mbo",
    CMBP_1: "cmbp-1", CBBO_1S: "cbbo-1s", CBBO_1M: "cbbo-1m", TCBBO: "tcbbo", BBO_1S: "bbo-1s",
    BBO_1M: "bbo-1m", TBBO: "tbbo",
}  # fmt: skip
OTHER_SCHEMAS: Final = {
    17: "ohlcv", 19: "definition", 20: "imbalance", 24: "statistics", 32: "ohlcv", 33: "ohlcv",
    34: "ohlcv", 35: "ohlcv", 36: "ohlcv",
}  # fmt: skip
SAMPLED: Final = frozenset([CBBO_1S, CBBO_1M, BBO_1S, BBO_1M])
CONSOLIDATED: Final = frozenset([CMBP_1, CBBO_1S, CBBO_1M, TCBBO])

# Bits of `flags`.
TOP_OF_BOOK: Final = 64
SNAPSHOT: Final = 32
BAD_TS_RECV: Final = 8
MAYBE_BAD_BOOK: Final = 4

DAY: Final = 24 * HOUR
# Databento's own is the largest int64. Ours is small, which keeps compiled arithmetic quick.
NO_PRICE: Final = -(1 << 61)
# Through a float or a spreadsheet, the largest int64 loses its last digits.
_UNDEFINED_FROM: Final = 9 * 10**18


@final
class Record:
    """Prices are in billionths of a dollar. A field that the type lacks is not to be read."""

    def __init__(self) -> None:
        self.rtype = 0
        self.publisher = 0
        self.symbol = ""
        self.time = 0
        self.flags = 0
        self.action = ""
        self.side = ""
        self.order_id = ""
        self.price = NO_PRICE
        self.size = 0
        self.bid = NO_PRICE
        self.bid_size = 0
        self.ask = NO_PRICE
        self.ask_size = 0
        self.status = 0
        self.reason = 0
        self.is_trading = False
        self.is_short_sale_restricted: bool | None = None


def defined(price: int) -> int:
    return NO_PRICE if price >= _UNDEFINED_FROM else price


def utc_date(time: int) -> date:
    return date(1970, 1, 1) + timedelta(time // DAY)


def unread_schema(schema: str) -> FileError:
    return FileError(
        f"has Databento's {schema} schema, with no orders, quotes or trades to replay:"
        " download mbo, mbp-1, tbbo or trades"
    )
