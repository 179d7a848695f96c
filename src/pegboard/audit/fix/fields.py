"""Reads a FIX message, and compares its tags with what they should say."""

from collections.abc import Mapping
from enum import IntEnum

from pegboard_core.model.messages import FixSent, Side
from pegboard_core.model.prices import format_price, parse_decimal, parse_price
from pegboard_core.model.symbols import iex_symbol

NEW_ORDER, CANCEL, REPLACE, MASS_CANCEL = "D", "F", "G", "q"
EXECUTION_REPORT, CANCEL_REJECT, TRADE_BREAK = "8", "9", "UCC"
SIDES = {Side.BUY: "1", Side.SELL: "2", Side.SHORT: "5", Side.SHORT_EXEMPT: "6"}


class Tag(IntEnum):
    Account = 1
    AvgPx = 6
    ClOrdID = 11
    CumQty = 14
    ExecID = 17
    ExecRefID = 19
    ExecTransType = 20
    LastPx = 31
    LastShares = 32
    OrderID = 37
    OrderQty = 38
    OrdStatus = 39
    OrigClOrdID = 41
    Price = 44
    Side = 54
    Symbol = 55
    TimeInForce = 59
    TransactTime = 60
    SymbolSfx = 65
    ClientID = 109
    MinQty = 110
    ExecType = 150
    LeavesQty = 151
    PegDifference = 211
    CxlRejResponseTo = 434
    LastLiquidityInd = 851
    TrdMatchID = 880
    TradeLiquidityIndicator = 9730


Fields = dict[int, str]
# Prices are in micro-dollars. None is a tag that must be absent.
Expected = Mapping[Tag, str | int | None]

_PRICES = (Tag.AvgPx, Tag.LastPx, Tag.Price, Tag.PegDifference)


class FixFault(Exception):
    """A record of `sessions` that the rest of the day does not bear out."""


def parse(text: str) -> Fields:
    fields: Fields = {}
    for field in text.split("\x01")[:-1]:
        name, _, value = field.partition("=")
        if not (name.isascii() and name.isdigit() and len(name) < 10) or int(name) in fields:
            raise FixFault(f"has a field that is malformed or repeated: {field[:40]!r}")
        fields[int(name)] = value
    return fields


def is_bust(step: FixSent) -> bool:
    """IEX's message for one, or the standard's."""
    names_a_fill = f"\x01{Tag.ExecRefID.value}=" in step.text
    return step.msg_type == TRADE_BREAK or (names_a_fill and _has_transaction_type(step, "1"))


def is_status(step: FixSent) -> bool:
    """Whether it answers an OrderStatusRequest."""
    return _has_transaction_type(step, "3")


def _has_transaction_type(step: FixSent, value: str) -> bool:
    field = f"\x01{Tag.ExecTransType.value}={value}\x01"
    return step.msg_type == EXECUTION_REPORT and field in f"\x01{step.text}"


def value_of(fields: Fields, tag: Tag, number: bool = True) -> str | int | None:
    """In the day's own units. What should be a number and is not stays text."""
    text = fields.get(tag)
    if text is None:
        return None
    try:
        return (
            text if not number else parse_price(text) if tag in _PRICES else parse_decimal(text, 0)
        )
    except ValueError:
        return text


def _says(fields: Fields, tag: Tag, value: str | int | None) -> bool:
    if tag is not Tag.Symbol or tag not in fields:
        return value_of(fields, tag, isinstance(value, int)) == value
    root, suffix = fields[tag], fields.get(Tag.SymbolSfx, "")
    # The gateway of version 0.1.0 joined the two with a dot, and respelled nothing.
    return value in (iex_symbol(root, suffix), f"{root}.{suffix}" if suffix else root)


def _is_left_to_the_port(fields: Fields, tag: Tag) -> bool:
    """A port gets the trade's id if it asks. A lenient one gets neither tag for liquidity."""
    if tag is Tag.LastLiquidityInd:
        return tag not in fields and Tag.TradeLiquidityIndicator not in fields
    return tag is Tag.TrdMatchID and tag not in fields


def compare(fields: Fields, expected: Expected, source: str) -> None:
    for tag, value in expected.items():
        if not _says(fields, tag, value) and not _is_left_to_the_port(fields, tag):
            if isinstance(value, int) and tag in _PRICES:
                value = format_price(value)
            found, wanted = fields.get(tag, "absent"), "none" if value is None else value
            raise FixFault(
                f"differs: {tag.name} ({tag.value}) is {found}, and {source} gives {wanted}"
            )
