# Compiled by mypyc.
"""The fields of quotes, trades and level updates, in our units."""

from typing import Final, final

from librt.strings import read_i64_le, read_u32_le

from pegboard.formats.faults import FieldError
from pegboard.formats.sources.iex.records import BID_LEVEL
from pegboard_core.model.messages import Print, Quote, Side
from pegboard_core.model.prices import LOWEST_PRICE, MAX_PRICE
from pegboard_marketdata.feeds import encoding

_VENUE: Final = "IEXG"
# By offset. A quote has its bid where the others have their size and price.
_SIZE: Final = 18
_PRICE: Final = 22
_ASK: Final = 30
_ASK_SIZE: Final = 38
_SALE_CONDITIONS: Final = (
    (encoding.ISO, "F"),
    (encoding.EXTENDED_HOURS, "T"),
    (encoding.ODD_LOT, "I"),
    (encoding.TRADE_THROUGH_EXEMPT, "8"),
    (encoding.CROSS, "X"),
)


@final
class Level:
    def __init__(self, message: bytes) -> None:
        self.side = Side.BUY if message[0] == BID_LEVEL else Side.SELL
        self.price = _price(message, _PRICE)
        self.size = size_of(message)


def size_of(message: bytes) -> int:
    """A security directory has its round lot in the same place."""
    return int(read_u32_le(message, _SIZE))


def is_halted(quote: bytes) -> bool:
    return quote[1] & encoding.HALTED != 0


def quote(symbol: str, message: bytes) -> Quote:
    """A halted symbol's quote is not firm, so it is empty."""
    event = Quote(symbol, _VENUE)
    if not is_halted(message):
        bid_size, ask_size = size_of(message), int(read_u32_le(message, _ASK_SIZE))
        if bid_size:
            event.bid, event.bid_size = _price(message, _PRICE), bid_size
        if ask_size:
            event.ask, event.ask_size = _price(message, _ASK), ask_size
    return event


def trade(symbol: str, message: bytes) -> Print:
    flags, size = message[1], size_of(message)
    if not size:
        raise FieldError("a trade has no shares")
    conditions = "".join([letter for flag, letter in _SALE_CONDITIONS if flags & flag])
    is_last_sale = not flags & (encoding.EXTENDED_HOURS | encoding.ODD_LOT)
    return Print(symbol, _price(message, _PRICE), size, _VENUE, conditions, is_last_sale)


def _price(message: bytes, at: int) -> int:
    units = int(read_i64_le(message, at))
    price = units * LOWEST_PRICE
    if not 0 < price <= MAX_PRICE:
        raise FieldError(f"a price of {units:,} ten-thousandths of a dollar is out of range")
    return price
