"""Fees (8). A schedule's fees are for a share, and its `sub_dollar` ones in millionths of value."""

from .orders import DOLLAR

MILL = 1_000_000_000  # $0.001 a share

DEFAULT = {
    "remove": MILL,
    "add_hidden": MILL,
    "add_displayed": -4 * MILL // 10,
    "opening": MILL,
    "retail": 0,
    "sub_dollar": 900,
}


def row_of(part, other, taker):
    """The row of the table that a part's fill comes under."""
    order = part.order
    if "retail" in order.flags or order.type == "retail_liquidity":
        return "retail"
    if taker is None:
        return "opening"
    if taker is not order:
        return "add_displayed" if part.displayed else "add_hidden"
    return "remove_displayed" if other.displayed else "remove"


def fee(schedule, row, price, qty):
    a_share = schedule.get(row, schedule["remove"])
    if price >= DOLLAR:
        return a_share * qty
    usual = schedule["sub_dollar"] if a_share > 0 else 0
    return schedule.get(f"sub_dollar_{row}", usual) * price * qty


def pays_to_take(schedule, improvement):
    """Whether a Post Only order takes at a price that is this much better than its limit."""
    take = max(schedule["remove"], schedule.get("remove_displayed", schedule["remove"]))
    rebate = max(0, -schedule["add_displayed"], -schedule["add_hidden"])
    return improvement * 1_000_000 >= take + rebate
