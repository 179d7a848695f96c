"""Fees, in 1e-12 dollars and never rounded."""

from pegboard_core.model.messages import Fees, Liquidity
from pegboard_core.model.prices import DOLLAR
from pegboard_matcher.engine.book.orders import Order


def fee(fees: Fees, order: Order, role: Liquidity, lit: bool, price: int, qty: int) -> int:
    """`lit` says that the maker's shares were displayed, whichever side this order is."""
    fraction: int | None = None
    if order.terms.retail or order.kind.retail_only:
        rate = fees.retail
    elif role is Liquidity.OPENING:
        rate = fees.opening
    elif not lit:
        rate = fees.add_hidden if role is Liquidity.ADDED else fees.remove
    elif role is Liquidity.ADDED:
        rate, fraction = fees.add_displayed, fees.sub_dollar_add_displayed
    else:
        rate, fraction = _remove_displayed(fees), fees.sub_dollar_remove_displayed
    if price >= DOLLAR:
        return rate * qty
    if fraction is not None:
        return fraction * price * qty
    return fees.sub_dollar * price * qty if rate > 0 else 0


def worth_taking(fees: Fees, improvement: int) -> bool:
    """Post Only's test, 11.190(b)(20)(B): the highest fee to take plus the highest rebate."""
    rebate = max(0, -min(fees.add_displayed, fees.add_hidden))
    return improvement * DOLLAR >= max(fees.remove, _remove_displayed(fees)) + rebate


def _remove_displayed(fees: Fees) -> int:
    return fees.remove if fees.remove_displayed is None else fees.remove_displayed
