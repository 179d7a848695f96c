"""The messages of TOPS 1.6 and DEEP 1.0. Prices come in micro-dollars."""

from struct import Struct
from typing import Final

HALTED: Final = 0x80
ISO: Final = 0x80
EXTENDED_HOURS: Final = 0x40
ODD_LOT: Final = 0x20
TRADE_THROUGH_EXEMPT: Final = 0x10
CROSS: Final = 0x08

_SYMBOL_LENGTH: Final = 8
_PRICE_UNIT: Final = 100
_LARGEST_SIZE: Final = 0xFFFF_FFFF

_SYSTEM_EVENT: Final = Struct("<ccq")
_SYMBOL_EVENT: Final = Struct("<ccq8s")
_QUOTE: Final = Struct("<cBq8sIqqI")
_TRADE: Final = Struct("<cBq8sIqq")
_LEVEL: Final = Struct("<cBq8sIq")


def fits(symbol: str) -> bool:
    return len(symbol) <= _SYMBOL_LENGTH and symbol.isascii()


def padded_symbol(symbol: str) -> bytes:
    return symbol.encode().ljust(_SYMBOL_LENGTH)


def system_event(time: int, event: bytes) -> bytes:
    return _SYSTEM_EVENT.pack(b"S", event, time)


def trading_status(time: int, symbol: bytes, status: bytes, reason: bytes = b"") -> bytes:
    return _SYMBOL_EVENT.pack(b"H", status, time, symbol) + reason.ljust(4)


def operational_halt(time: int, symbol: bytes, status: bytes) -> bytes:
    return _SYMBOL_EVENT.pack(b"O", status, time, symbol)


def short_sale_test(time: int, symbol: bytes, in_effect: bool, detail: bytes) -> bytes:
    return _SYMBOL_EVENT.pack(b"P", bytes([in_effect]), time, symbol) + detail


def retail_liquidity(time: int, symbol: bytes, indicator: bytes) -> bytes:
    return _SYMBOL_EVENT.pack(b"I", indicator, time, symbol)


def security_event(time: int, symbol: bytes, event: bytes) -> bytes:
    return _SYMBOL_EVENT.pack(b"E", event, time, symbol)


def quote(
    time: int, symbol: bytes, flags: int, bid: int, bid_size: int, ask: int, ask_size: int
) -> bytes:
    return _QUOTE.pack(
        b"Q", flags, time, symbol,
        min(bid_size, _LARGEST_SIZE), bid // _PRICE_UNIT,
        ask // _PRICE_UNIT, min(ask_size, _LARGEST_SIZE),
    )  # fmt: skip


def trade(time: int, symbol: bytes, flags: int, price: int, qty: int, trade_id: int) -> bytes:
    return _TRADE.pack(b"T", flags, time, symbol, qty, price // _PRICE_UNIT, trade_id)


def trade_break(time: int, symbol: bytes, flags: int, price: int, qty: int, trade_id: int) -> bytes:
    return b"B" + trade(time, symbol, flags, price, qty, trade_id)[1:]


def level(time: int, symbol: bytes, is_bid: bool, price: int, size: int, done: bool) -> bytes:
    kind = b"8" if is_bid else b"5"
    return _LEVEL.pack(kind, done, time, symbol, min(size, _LARGEST_SIZE), price // _PRICE_UNIT)
