"""Which orders are accepted (1, 10 to 13, 15, 17, 18)."""

from .orders import BUY, DOLLAR, LIMITS, OFFSET_PEGS, PEGS, TRADE_NOW_PEGS


def objection(book, order, replacing=None):
    """The reason for rejecting an order, which may be empty, or else None. In the order of 18."""
    day = book.day
    if not day.lists(book.symbol) or not type_exists(day, order):
        return ""
    if not day.pre_open <= day.now < day.post_close:
        return "market_closed"
    if order.member in day.suspended:
        return "suspended"
    if book.halted:
        return halt_reason(book)
    follows_rules = in_range(book, order) and in_session(day, order) and in_rule_set(day, order)
    if not (follows_rules and combines(book, order)):
        return ""
    if day.max_order_value is not None and order.qty * price_of(book, order) > day.max_order_value:
        return "too_valuable"
    if reason := risk(book, order, replacing):
        return reason
    if replacing is None and (order.member, order.id) in book.used_ids:
        return "duplicate_id"
    if order.special and day.max_special_orders is not None:
        mine = [o for o in book.orders if o.member == order.member and o is not replacing]
        if sum(o.special for o in (order, *mine)) > day.max_special_orders:
            return "too_many_orders"
    return None


def halt_reason(book):  # 17
    return "halted" if book.sip_halt else "operator_halt"


def in_range(book, order):
    limit = order.limit
    return (
        1 <= order.qty <= 10_000_000
        and (limit is None or (limit > 0 and limit % book.mpv(limit) == 0))
        and abs(order.offset) <= 100 * DOLLAR
        and order.min_qty >= 0
    )


def in_session(day, order):  # 11
    if order.tif == "gtt" and (order.until is None or not day.now < order.until < day.midnight):
        return False
    if day.now < day.open:
        return order.type == "limit" or (order.type != "market" and order.tif == "day")
    if day.now < day.close:
        return order.type != "market" or order.tif in ("ioc", "fok", "day")
    return order.type == "limit" and order.tif != "day"


def type_exists(day, order):  # 13
    return not (
        (day.before("2022-05") and order.type == "market_peg")
        or (day.before("2023-06") and order.type == "fixed_midpoint_peg")
    )


def in_rule_set(day, order):  # 13
    return not (
        (day.before("2022-04") and order.type == "primary_peg" and not order.can_rest)
        or (day.before("2023-13") and order.flags & {"post_only", "trade_now"})
    )


def combines(book, order):  # 12
    kind, flags, floor, spread = order.type, order.flags, order.max_floor, order.display_range
    hidden, reserve = "hidden" in flags, floor is not None
    rests_displayed = order.displays and order.can_rest
    instructions_and_needs = [
        (kind in LIMITS, order.limit is not None),
        (kind == "market", order.limit is None and not hidden),
        (order.min_qty, hidden or kind in PEGS or kind == "market"),
        (order.min_qty, order.tif != "fok" and "iso" not in flags and not reserve),
        (order.min_qty, kind not in ("d_limit", "fixed_midpoint_peg", "retail_liquidity")),
        (reserve, reserve and floor > 0 and rests_displayed),
        (spread, reserve and 0 < spread < floor and (floor % book.lot or not spread % book.lot)),
        ("iso" in flags, kind == "limit" and order.tif == "ioc"),
        (order.offset, kind in OFFSET_PEGS),
        (kind in ("offset_peg", "d_limit", "retail_liquidity"), order.can_rest),
        ("post_only" in flags, rests_displayed and not reserve and order.qty >= book.lot),
        ("cancel_if_slid" in flags, "post_only" in flags),
        ("trade_now" in flags, kind in TRADE_NOW_PEGS or (kind in LIMITS and (hidden or reserve))),
        ("retail" in flags, kind in ("midpoint_peg", "discretionary_peg") and not order.can_rest),
        (order.until is not None, order.tif == "gtt"),
        (order.after_signal, kind == "d_limit"),
        (kind == "corporate_peg", order.s == BUY),
    ]
    return all(need for instruction, need in instructions_and_needs if instruction)


def price_of(book, order):  # 15, 18
    return order.limit or book.nbbo().far(order.s) or book.last_sale or 0


def exposure(book, order, replacing):
    """What each risk limit measures (18)."""
    others = [o for o in book.orders if o.member == order.member and o is not replacing]
    return {
        "max_order_qty": order.qty,
        "max_order_value": order.qty * price_of(book, order),
        "max_open_value": sum(o.leaves * price_of(book, o) for o in (order, *others)),
    }


def risk(book, order, replacing):
    if limits := book.day.risk_limits.get(order.member):
        for name, amount in exposure(book, order, replacing).items():
            if amount > limits.get(name, amount):
                return name.replace("max_", "risk_")
    return None
