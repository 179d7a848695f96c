"""From FIX to the exchange's requests. Whether an order obeys the rules is for the matcher."""

import re
from collections.abc import Mapping
from typing import Final, TypeVar

from pegboard_core.model.messages import (
    AfterSignal,
    MinQtyMode,
    NewOrder,
    OrderType,
    Replace,
    Side,
    Stp,
    Tif,
)
from pegboard_core.model.prices import parse_decimal, parse_price
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import MAX_TIME
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import named
from pegboard_gateway.fix.framing import parse_timestamp
from pegboard_gateway.fix.tags import Fields

Meaning = TypeVar("Meaning")

_SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}
_TIFS: Final = {"0": Tif.DAY, "3": Tif.IOC, "4": Tif.FOK, "5": Tif.GTX, "6": Tif.GTT, "M": Tif.SYS}
_CAPACITIES: Final = {capacity: capacity for capacity in "APR"}
# Nothing is routed here, so the instructions to route mean what `i` does.
_PLAIN: Final = "iurst"
_SWEEPS: Final = "fy"
# By OrdType, then by ExecInst.
_TYPES: Final = {
    "1": dict.fromkeys(_PLAIN, OrderType.MARKET),
    "2": dict.fromkeys(_PLAIN + _SWEEPS, OrderType.LIMIT) | {"j": OrderType.D_LIMIT},
    "P": {
        "R": OrderType.PRIMARY_PEG,
        "M": OrderType.MIDPOINT_PEG,
        "d": OrderType.DISCRETIONARY_PEG,
        "z": OrderType.CORPORATE_PEG,
        "o": OrderType.OFFSET_PEG,
        "P": OrderType.MARKET_PEG,
    },
}
_MODES: Final = {
    "C": MinQtyMode.COMPOSITE, "M": MinQtyMode.CANCEL_REMAINING, "A": MinQtyMode.AON_REMAINING
}  # fmt: skip
_STP: Final = {
    "O": Stp.CANCEL_OLDEST, "N": Stp.CANCEL_NEWEST, "B": Stp.CANCEL_BOTH,
    "S": Stp.CANCEL_SMALLER, "D": Stp.DECREMENT,
}  # fmt: skip
_AFTER_SIGNAL: Final = {"C": AfterSignal.CANCEL, "R": AfterSignal.REPRICE}
_CHANGEABLE: Final = (tags.ACCOUNT, tags.ORDER_QTY, tags.PRICE, tags.MIN_QTY, tags.PEG_DIFFERENCE)
# What a replace must leave as it is, and the tag to blame.
_FIXED: Final = {
    "type": tags.EXEC_INST, "iso": tags.EXEC_INST, "tif": tags.TIME_IN_FORCE,
    "capacity": tags.ORDER_CAPACITY, "hidden": tags.MAX_FLOOR, "until": tags.EXPIRE_TIME,
    "display_range": tags.DISPLAY_RANGE, "min_qty_mode": tags.MIN_QTY_INSTRUCTION,
    "stp": tags.SELF_TRADE_PREVENTION, "stp_group": tags.SELF_TRADE_PREVENTION,
    "post_only": tags.POST_ONLY, "cancel_if_slid": tags.CANCEL_IF_SLID,
    "trade_now": tags.TRADE_NOW, "after_signal": tags.AFTER_SIGNAL,
}  # fmt: skip
_MAX_SHARES: Final = 10**15


class Refused(Exception):
    """A well-formed request that cannot go to the exchange."""

    def __init__(self, text: str, code: str = "") -> None:
        """`code` is the reason in the reject's own tag, if FIX has one for it."""
        super().__init__(text)
        self.code = code


def check_id(fields: Fields, lenient: bool) -> None:
    if lenient:
        if not re.fullmatch("[ -~]{1,64}", fields[tags.CL_ORD_ID]):
            raise Refused("ClOrdID (11) is up to 64 ASCII characters")
    elif not re.fullmatch(r'(?:(?![@,"|])[ -~]){1,20}', fields[tags.CL_ORD_ID]):
        raise Refused("ClOrdID (11) is up to 20 ASCII characters, with no @, comma, quote or pipe")


def symbol_of(fields: Fields) -> str:
    return iex_symbol(fields[tags.SYMBOL], fields.get(tags.SYMBOL_SFX, ""))


def new_order(fields: Fields, member: str, session: str, clock_offset: int) -> NewOrder:
    cl_ord_id = fields[tags.CL_ORD_ID]
    order = NewOrder(
        symbol_of(fields),
        cl_ord_id,
        _choose(fields, tags.SIDE, _SIDES),
        _shares(fields, tags.ORDER_QTY) or 0,
        _price(fields, tags.PRICE),
        member,
        _choose(fields, tags.EXEC_INST, _choose(fields, tags.ORD_TYPE, _TYPES)),
        _choose(fields, tags.TIME_IN_FORCE, _TIFS),
        post_only=fields.get(tags.POST_ONLY) == "Y",
        cancel_if_slid=fields.get(tags.CANCEL_IF_SLID) == "Y",
        trade_now=fields.get(tags.TRADE_NOW) == "Y",
        iso=fields[tags.EXEC_INST] in _SWEEPS,
        offset=_price(fields, tags.PEG_DIFFERENCE),
        min_qty=_shares(fields, tags.MIN_QTY),
        min_qty_mode=_MODES[fields.get(tags.MIN_QTY_INSTRUCTION, "C")],
        display_range=_shares(fields, tags.DISPLAY_RANGE),
        after_signal=_AFTER_SIGNAL.get(fields.get(tags.AFTER_SIGNAL, "")),
        request_id=cl_ord_id,
        session=session,
        account=fields.get(tags.ACCOUNT, ""),
        capacity=_choose(fields, tags.ORDER_CAPACITY, _CAPACITIES),
    )
    if order.side in (Side.SHORT, Side.SHORT_EXEMPT) and fields.get(tags.LOCATE_REQD) != "N":
        raise Refused("A short sale needs LocateReqd (114) = N")
    if (until := parse_timestamp(fields.get(tags.EXPIRE_TIME, ""))) is not None:
        order.until = min(max(until + clock_offset, 0), MAX_TIME - 1)
    _set_display(order, fields)
    _set_variant(order, fields)
    _set_self_trade(order, fields.get(tags.SELF_TRADE_PREVENTION, "--"))
    return order


def replace(fields: Fields, terms: Fields, order_id: str, member: str, session: str) -> Replace:
    """`terms` are the order's tags as they stand."""
    old, new = new_order(terms, member, session, 0), new_order(terms | fields, member, session, 0)
    if old.type is OrderType.MARKET or old.tif in (Tif.IOC, Tif.FOK):
        raise Refused("A market, IOC or FOK order cannot be replaced")
    for name, tag in _FIXED.items():
        if getattr(old, name) != getattr(new, name):
            raise Refused(f"A replace cannot change {named(tag)}")
    floor = _shares(fields, tags.MAX_FLOOR)
    if floor and floor != old.max_floor and (old.max_floor or new.max_floor):
        raise Refused(f"A replace cannot change {named(tags.MAX_FLOOR)}")
    return Replace(
        new.symbol,
        order_id,
        member,
        new.qty,
        _price(fields, tags.PRICE),
        _price(fields, tags.PEG_DIFFERENCE),
        _shares(fields, tags.MIN_QTY),
        new.request_id,
        session,
        new.account,
        new.capacity,
    )


def replaced_terms(terms: Fields, fields: Fields) -> Fields:
    """A replace with no Account ends the echo of it."""
    changed = {tag: value for tag, value in terms.items() if tag != tags.ACCOUNT}
    changed |= {tag: fields[tag] for tag in _CHANGEABLE if tag in fields}
    if _shares(terms, tags.MAX_FLOOR) == _shares(terms, tags.ORDER_QTY):
        changed[tags.MAX_FLOOR] = changed[tags.ORDER_QTY]  # it was all displayed, and still is
    return changed


def is_retail(terms: Fields) -> bool:
    """Whether an order asks to be a retail order, and may be one."""
    return (
        terms.get(tags.RETAIL_INSTRUCTION) == "R"
        and terms.get(tags.EXEC_INST) in ("M", "d")
        and terms.get(tags.FIXED_MIDPOINT) != "Y"
        and terms.get(tags.TIME_IN_FORCE) in ("3", "4")
        and terms.get(tags.ORDER_CAPACITY) in ("A", "R")
    )


def _set_display(order: NewOrder, fields: Fields) -> None:
    floor = _shares(fields, tags.MAX_FLOOR)
    pegged = fields[tags.ORD_TYPE] == "P"
    if floor == 0:
        order.hidden = not pegged
    elif floor is not None and (pegged or floor < order.qty):
        order.max_floor = floor


def _set_variant(order: NewOrder, fields: Fields) -> None:
    """The instructions that make a peg into something else."""
    immediate = order.tif in (Tif.IOC, Tif.FOK)
    order.retail = is_retail(fields)
    if fields.get(tags.FIXED_MIDPOINT) == "Y":
        if order.type is not OrderType.MIDPOINT_PEG:
            raise Refused("FixedMidpoint (20004) needs ExecInst (18) = M")
        order.type = OrderType.FIXED_MIDPOINT_PEG
    if fields.get(tags.RETAIL_INSTRUCTION) == "T":
        if order.type is not OrderType.MIDPOINT_PEG:
            raise Refused("RetailInstruction (9416) = T needs a plain midpoint peg")
        if not immediate:
            order.type = OrderType.RETAIL_LIQUIDITY


def _set_self_trade(order: NewOrder, value: str) -> None:
    if value in ("--", "---"):
        return
    found = re.fullmatch("([A-Za-z0-9]{2})([ONBSD]?)", value)
    if found is None:
        raise Refused("SelfTradePrevention (7928) is two letters or digits, then O, N, B, S or D")
    order.stp_group, order.stp = found[1], _STP[found[2] or "O"]


def _choose(fields: Fields, tag: int, meanings: Mapping[str, Meaning]) -> Meaning:
    if tag not in fields:
        raise Refused(f"This order needs {named(tag)}: use {' '.join(meanings)}")
    if fields[tag] not in meanings:
        raise Refused(f"{named(tag)} = {fields[tag]} is not supported: use {' '.join(meanings)}")
    return meanings[fields[tag]]


def _price(fields: Fields, tag: int) -> int | None:
    try:
        return parse_price(fields[tag]) if tag in fields else None
    except ValueError as error:
        raise Refused(f"{named(tag)} {error}") from None


def _shares(fields: Fields, tag: int) -> int | None:
    if tag not in fields:
        return None
    try:
        shares = parse_decimal(fields[tag], 0)
    except ValueError as error:
        raise Refused(f"{named(tag)} {error}") from None
    if abs(shares) > _MAX_SHARES:
        raise Refused(f"{named(tag)} is too large")
    return shares
