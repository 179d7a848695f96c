"""What an order ticket offers: each type's instructions, by the engine's own table of types."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Final

from pegboard_console.answers import Instruction, OrderKind
from pegboard_core.model.messages import (
    AfterSignal,
    MinQtyMode,
    OrderType,
    Settings,
    Side,
    Stp,
    Tif,
)
from pegboard_matcher.engine.order_types import Kind
from pegboard_matcher.engine.rule_sets import RuleSet

_DOES: Final = {
    OrderType.LIMIT: "Takes up to its limit, never through another exchange's quote, and rests"
    " what is left.",
    OrderType.MARKET: "Takes what is here up to the other exchanges' best quote, and never rests.",
    OrderType.D_LIMIT: "A limit order that steps one tick back when its side of the quote is about"
    " to move.",
    OrderType.PRIMARY_PEG: "Hidden one tick behind its side's best price, and stretches to that"
    " price to trade.",
    OrderType.MIDPOINT_PEG: "Hidden at the midpoint of the NBBO, and moves with it.",
    OrderType.DISCRETIONARY_PEG: "Hidden one tick behind its side's best price, and goes as far"
    " toward the midpoint as it must to trade.",
    OrderType.OFFSET_PEG: "Hidden at its own side's best price plus an offset.",
    OrderType.RETAIL_LIQUIDITY: "Hidden at the midpoint, and trades with retail orders alone.",
    OrderType.CORPORATE_PEG: "A Discretionary Peg to buy that never goes above the last sale.",
    OrderType.MARKET_PEG: "Hidden at the other side's best price, or a passive offset from it.",
    OrderType.FIXED_MIDPOINT_PEG: "Hidden at the midpoint as it is on arrival, and canceled where"
    " it would have to move.",
}
_IMMEDIATE: Final = ["ioc", "fok"]
_HIDES_SHARES: Final = ["hidden", "max_floor"]


def order_types(settings: Settings) -> list[OrderKind]:
    rules = RuleSet(settings.rules, settings.engine_version)
    return [
        OrderKind(
            type=str(kind.type),
            does=_DOES[kind.type],
            rule=kind.accepted.rule,
            sides=["buy"] if kind.under_last_sale else _words(Side),
            tifs=_tifs(kind, rules),
            instructions=[*_prices(kind), *_sizes(kind), *_flags(kind, rules), *_others(kind)],
        )
        for kind in rules.kinds.values()
    ]


def _words(members: Iterable[StrEnum]) -> list[str]:
    return [str(member) for member in members if member != "unknown"]


def _tifs(kind: Kind, rules: RuleSet) -> list[str]:
    if kind.type is OrderType.MARKET:
        return ["day", *_IMMEDIATE]
    return [tif for tif in _words(Tif) if tif not in _IMMEDIATE or rules.may_be_immediate(kind)]


def _prices(kind: Kind) -> Iterator[Instruction]:
    if kind.type is not OrderType.MARKET:
        does = "The worst price at which it may trade."
        yield Instruction(name="price", kind="dollars", does=does, required=kind.needs_price)
    if kind.may_have_offset:
        does = "Added to the price that it follows, so a passive buy's is negative."
        yield Instruction(name="offset", kind="dollars", does=does)


def _sizes(kind: Kind) -> Iterator[Instruction]:
    if kind.needs_price:
        yield Instruction(name="hidden", kind="flag", does="No share of it is displayed.")
        does = "Displays only this many shares, and refills them from the rest."
        excludes = ["hidden", *_IMMEDIATE]
        yield Instruction(name="max_floor", kind="shares", does=does, excludes=excludes)
        does = "Each refill differs from the floor by up to this many shares."
        yield Instruction(name="display_range", kind="shares", does=does, needs=["max_floor"])
    if kind.may_have_minimum:
        yield Instruction(
            name="min_qty",
            kind="shares",
            does="It trades no fewer shares than this.",
            needs=["hidden"] if kind.needs_price else [],
            excludes=["fok"],
        )
        yield Instruction(
            name="min_qty_mode",
            kind="choice",
            does="Whether several orders together may meet the minimum, or each must.",
            choices=_words(MinQtyMode),
            needs=["min_qty"],
        )


def _flags(kind: Kind, rules: RuleSet) -> Iterator[Instruction]:
    if kind.needs_price and rules.post_only:
        does = "Takes only where the better price is worth the fee and the lost rebate."
        excludes = [*_HIDES_SHARES, *_IMMEDIATE]
        yield Instruction(name="post_only", kind="flag", does=does, excludes=excludes)
        does = "Canceled, rather than slid to a price that does not lock the market."
        yield Instruction(name="cancel_if_slid", kind="flag", does=does, needs=["post_only"])
    if (kind.may_trade_now or kind.needs_price) and rules.trade_now:
        does = "Takes a Post Only order that locks it."
        needs = _HIDES_SHARES if kind.needs_price else []
        yield Instruction(name="trade_now", kind="flag", does=does, needs=needs)
    if kind.type is OrderType.LIMIT:
        does = "An intermarket sweep: it may trade through other exchanges' quotes."
        yield Instruction(name="iso", kind="flag", does=does, needs=["ioc"], excludes=["min_qty"])
    if kind.may_be_retail:
        does = "A retail order: it pays no fee, and may meet retail liquidity."
        yield Instruction(name="retail", kind="flag", does=does, needs=_IMMEDIATE)


def _others(kind: Kind) -> Iterator[Instruction]:
    if kind.type is not OrderType.MARKET:
        does = "When it expires, on the day's clock."
        yield Instruction(name="until", kind="time", does=does, required=True, needs=["gtt"])
    if kind.type is OrderType.D_LIMIT:
        does = "What happens if it is still behind the quote 10 ms after a signal."
        yield Instruction(
            name="after_signal", kind="choice", does=does, choices=_words(AfterSignal)
        )
    does = "What happens when it would trade with another of the member's orders that sets this."
    yield Instruction(name="stp", kind="choice", does=does, choices=_words(Stp))
    does = "Only orders of the same group are kept from each other."
    yield Instruction(name="stp_group", kind="text", does=does, needs=["stp"])
