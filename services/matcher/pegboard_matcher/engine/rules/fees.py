"""Fees, in 1e-12 dollars and never rounded."""

from pegboard_core.model.messages import Fees, Liquidity
from pegboard_core.model.prices import DOLLAR
from pegboard_matcher.engine.book.orders import Order


def fee(fees: Fees, order: Order, role: Liquidity, displayed: bool, price: int, qty: int) -> int:
    if order.terms.retail or order.kind.retail_only:
        rate = fees.retail
    elif role is Liquidity.OPENING:
        rate = fees.opening
    elif role is Liquidity.ADDED:
        rate = fees.add_displayed if displayed else fees.add_hidden
    else:
        rate = fees.remove
    if price >= DOLLAR:
        return rate * qty
    return fees.sub_dollar * price * qty if rate > 0 else 0


def worth_taking(fees: Fees, improvement: int) -> bool:
    """Post Only's test, 11.190(b)(20)(B): the highest fee to take plus the highest rebate."""
    rebate = max(0, -min(fees.add_displayed, fees.add_hidden))
    return improvement * DOLLAR >= fees.remove + rebate
