# Compiled by mypyc.
"""Our own input rows, as events."""

from collections.abc import Iterable
from datetime import date
from difflib import get_close_matches
from typing import Final, final

from pegboard.formats.fields import FieldError, Fields, bad_value, known_word, required, words
from pegboard.messages import (
    AfterSignal,
    Bands,
    Cancel,
    CancelAll,
    Clock,
    Event,
    MinQtyMode,
    NewOrder,
    Notice,
    OrderType,
    Print,
    Quote,
    Replace,
    Security,
    Side,
    Signal,
    State,
    Stp,
    Tif,
)
from pegboard.times import TimeReader

EVENTS: Final[dict[str, type[Event]]] = {
    "order": NewOrder,
    "cancel": Cancel,
    "replace": Replace,
    "cancel_all": CancelAll,
    "quote": Quote,
    "trade": Print,
    "status": Notice,
    "bands": Bands,
    "signal": Signal,
    "security": Security,
    "clock": Clock,
}
FLAGS: Final = ("hidden", "post_only", "cancel_if_slid", "trade_now", "iso", "retail")


def _columns() -> list[str]:
    fields = [
        "flags" if name in FLAGS else name for kind in EVENTS.values() for name in kind.FIELDS
    ]
    return list(dict.fromkeys(["time", "event", *fields]))


COLUMNS: Final = _columns()

_KNOWN_COLUMNS: Final = frozenset(COLUMNS)
_FLAGS: Final = {flag: flag for flag in FLAGS}
_SIDES: Final = words(Side)
_TYPES: Final = words(OrderType)
_TIFS: Final = words(Tif)
_MODES: Final = words(MinQtyMode)
_STP: Final = words(Stp)
_AFTER_SIGNAL: Final = words(AfterSignal)
_STATES: Final = {
    state.value: state for state in (State.HALTED, State.TRADING, State.SSR_ON, State.SSR_OFF)
}
_BOOK_SIDES: Final = {"buy": Side.BUY, "sell": Side.SELL}
_FIXED_AT_ENTRY: Final = ("flags", "max_floor", "display_range", "until", "stp", "after_signal")


def check_columns(names: Iterable[str]) -> None:
    """A misspelt `price` must never become an order without a limit."""
    if _KNOWN_COLUMNS.issuperset(names):
        return
    for name in names:
        if name not in _KNOWN_COLUMNS:
            near = get_close_matches(name.lower(), COLUMNS, 1)
            hint = f"; did you mean {near[0]}?" if near else ""
            raise FieldError(f"field {name[:60]!r}: is not a known field{hint}")


@final
class RowReader:
    def __init__(self, day: date | None) -> None:
        self._times = TimeReader(day)
        self._untils = TimeReader(day)

    def time(self, row: Fields) -> int:
        return required("time", row.time("time", self._times))

    def event(self, row: Fields) -> Event:
        kind = required("event", row.word("event", EVENTS))
        if kind is Clock:
            return Clock()
        if kind is CancelAll:
            return CancelAll(row.required_name("member"), row.name("symbol"), row.name("session"))
        symbol = row.required_name("symbol")
        if kind is NewOrder:
            return self._order(symbol, row)
        if kind is Cancel:
            return _with_echo(Cancel(symbol, row.required_name("id"), row.name("member")), row)
        if kind is Replace:
            return _replace(symbol, row)
        if kind is Quote:
            return _quote(symbol, row)
        if kind is Print:
            return _print(symbol, row)
        if kind is Notice:
            return Notice(symbol, required("state", row.word("state", _STATES)))
        if kind is Bands:
            lower, upper = _market_price(row, "lower"), _market_price(row, "upper")
            return Bands(symbol, required("lower", lower), required("upper", upper))
        if kind is Signal:
            side = required("side", row.word("side", _BOOK_SIDES))
            return Signal(symbol, side, row.time("until", self._untils))
        return Security(symbol, row.count("round_lot"), row.count("tick_group"))

    def _order(self, symbol: str, row: Fields) -> Event:
        flags = _flags(row)
        order = NewOrder(
            symbol,
            row.required_name("id"),
            required("side", row.word("side", _SIDES)),
            required("qty", row.count("qty")),
            row.price("price"),
            row.name("member"),
            row.word("type", _TYPES) or OrderType.LIMIT,
            row.word("tif", _TIFS) or Tif.DAY,
            hidden="hidden" in flags,
            post_only="post_only" in flags,
            cancel_if_slid="cancel_if_slid" in flags,
            trade_now="trade_now" in flags,
            iso="iso" in flags,
            retail="retail" in flags,
            offset=row.price("offset"),
            min_qty=row.count("min_qty"),
            min_qty_mode=row.word("min_qty_mode", _MODES) or MinQtyMode.COMPOSITE,
            max_floor=row.count("max_floor"),
            display_range=row.count("display_range"),
            until=row.time("until", self._untils),
            stp=row.word("stp", _STP),
            stp_group=row.name("stp_group"),
            after_signal=row.word("after_signal", _AFTER_SIGNAL),
        )
        return _with_echo(order, row)


def _flags(row: Fields) -> list[str]:
    value = row.row.get("flags")
    names = [str(name) for name in value] if isinstance(value, list) else row.text("flags").split()
    return [known_word("flags", name, _FLAGS) for name in names]


def _with_echo(request: NewOrder | Cancel | Replace, row: Fields) -> Event:
    request.request_id = row.name("request_id")
    request.session = row.name("session")
    request.account = row.name("account")
    request.capacity = row.name("capacity")
    return request


def _replace(symbol: str, row: Fields) -> Event:
    for name in _FIXED_AT_ENTRY:
        if row.row.get(name):
            raise bad_value(name, row.row[name], "is something that a replace cannot change")
    request = Replace(
        symbol,
        row.required_name("id"),
        row.name("member"),
        row.count("qty"),
        row.price("price"),
        row.price("offset"),
        row.count("min_qty"),
    )
    return _with_echo(request, row)


def _quote(symbol: str, row: Fields) -> Quote:
    return Quote(
        symbol,
        row.name("venue"),
        _market_price(row, "bid"),
        row.count("bid_size"),
        _market_price(row, "ask"),
        row.count("ask_size"),
    )


def _print(symbol: str, row: Fields) -> Print:
    return Print(
        symbol,
        required("price", _market_price(row, "price")),
        required("qty", row.count("qty")),
        row.name("venue"),
        row.name("conditions"),
        row.truth("last_sale") is not False,
    )


def _market_price(row: Fields, name: str) -> int | None:
    price = row.price(name)
    if price is not None and price < 0:
        raise bad_value(name, row.text(name), "is below zero")
    return price
