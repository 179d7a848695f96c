# Compiled by mypyc.
"""TAQ quotes and trades, as events."""

from datetime import date
from typing import Final, final

from pegboard.formats.fields import Fields, required
from pegboard.messages import Event, Print, Quote
from pegboard.times import TimeReader

_VENUES: Final = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "D": "FINR", "J": "EDGA", "K": "EDGX", "M": "XCHI",
    "N": "XNYS", "P": "ARCX", "Q": "XNGS", "T": "XNGS", "V": "IEXG", "X": "XPHL", "Y": "BATY",
    "Z": "BATS",
}  # fmt: skip
_FIRM: Final = frozenset("ABHORWY")
# Regular, sweep, opening, reopening, closing and cross trades.
_LAST_SALE_CONDITIONS: Final = " @EFOX56"
_ROUND_LOT: Final = 100


def is_taq(columns: list[str]) -> bool:
    return "DT" in columns and "EX" in columns and ("BID" in columns or "PRICE" in columns)


@final
class TaqReader:
    def __init__(self, day: date | None) -> None:
        self._times = TimeReader(day)

    def time(self, row: Fields) -> int:
        return required("DT", row.time("DT", self._times))

    def event(self, row: Fields) -> Event:
        symbol, suffix = row.required_name("SYMBOL"), row.name("SYM_SUFFIX")
        if suffix:
            symbol = f"{symbol}.{suffix}"
        letter = row.required_name("EX")
        venue = _VENUES.get(letter, letter)
        return _quote(symbol, venue, row) if "BID" in row.row else _print(symbol, venue, row)


def _quote(symbol: str, venue: str, row: Fields) -> Quote:
    bid, ask = row.price("BID"), row.price("ASK")
    bid_lots, ask_lots = row.count("BIDSIZ") or 0, row.count("ASKSIZ") or 0
    quote = Quote(symbol, venue)
    if "QU_COND" not in row.row or row.text("QU_COND") in _FIRM:
        if bid:
            quote.bid, quote.bid_size = bid, bid_lots * _ROUND_LOT
        if ask:
            quote.ask, quote.ask_size = ask, ask_lots * _ROUND_LOT
    return quote


def _print(symbol: str, venue: str, row: Fields) -> Print:
    conditions = row.name("TR_SCOND")
    last_sale = not row.count("TR_CORR") and not conditions.strip(_LAST_SALE_CONDITIONS)
    price, qty = required("PRICE", row.price("PRICE")), required("SIZE", row.count("SIZE"))
    return Print(symbol, price, qty, venue, conditions, last_sale)
