"""The walk (4), Book Recheck (5) and Trade Now (8)."""

from . import fees, prices
from .book import lesser, within
from .orders import BUY, DISCRETIONARY, SELL, SIDE
from .repricing import reprice


def fill(book, one, other, price, qty, taker, market):
    """Trade two parts. `taker` is the order that takes, or None in the opening."""
    buy, sell = (one, other) if one.order.s == BUY else (other, one)
    names, paid, leaves = [], [], []
    for part, opposite in ((buy, sell), (sell, buy)):
        order = part.order
        part.qty -= qty
        order.filled += qty
        names.append((order.member, order.id))
        paid.append(fees.fee(book.day.fees, fees.row_of(part, opposite, taker), price, qty))
        leaves.append(order.leaves)
        if not order.leaves:
            book.orders.remove(order)
    side = SIDE[taker.s] if taker else "none"
    book.emit("fill", price, qty, side, *names, *paid, *leaves, *market)
    book.day.trades.append((book.symbol, price, qty, *names))
    for order in (other.order, one.order):
        if remainder_is_canceled(order, order.leaves):
            book.cancel(order)


def remainder_is_canceled(order, left):
    return order.min_qty_mode == "cancel_remaining" and 0 < left < order.min_qty


def is_self_trade(a, b):
    return a.stp and b.stp and (a.member, a.stp_group) == (b.member, b.stp_group)


def self_trade_losses(a, b, left):
    """The shares that self-trade prevention takes from each of two orders."""
    older, newer = (a, b) if a.entry < b.entry else (b, a)
    smaller = min(left[a], left[b])
    if newer.stp == "decrement":
        return {a: smaller, b: smaller}
    canceled = {
        "cancel_oldest": [older],
        "cancel_newest": [newer],
        "cancel_both": [a, b],
        "cancel_smaller": [order for order in (a, b) if left[order] == smaller],
    }[newer.stp]
    return {order: left[order] if order in canceled else 0 for order in (a, b)}


def prevent(book, losses):
    for order, shares in losses.items():
        if shares == order.leaves:
            book.cancel(order)
        elif shares:
            order.reduce(shares)
            book.report(order, "replaced")


def held_back_to(book, order, used_up=()):
    """The price that a posted minimum-quantity buy may not trade above, if there is one."""
    s, price = order.s, order.hidden.price
    if not order.min_qty or price is None:
        return None
    sells = [p for p in book.ranked(-s) if not p.displayed and p not in used_up]
    earlier = [p.price for p in sells if p.order.entry < order.entry and s * p.price < s * price]
    return lesser(s, *earlier)


def meets(book, order, reach, market):
    """The parts that an active order meets, in turn, each with the price that it offers."""
    s = order.s
    ranked = book.ranked(-s)
    met = [(part, part.price) for part in ranked if within(s, part.price, reach)]
    for part in sorted(ranked[len(met) :], key=lambda part: part.stamp):
        stretch = prices.discretion(book, part.order, market)
        if stretch is not None and within(s, stretch, reach):
            met.append((part, reach))
    return met


def beyond_retail(book, order, part, price, market):  # 13
    odd_lot = part.displayed and part.qty < book.lot
    limited = "retail" in order.flags and book.day.before("2022-04")
    return limited and price != market.midpoint and not odd_lot


def passed_over(book, order, part, shares, market):
    """Whether a resting part has a reason of its own not to trade with an active order."""
    other = part.order
    retail = "retail" in order.flags
    return (
        prices.cannot_trade(book, other, market)
        or (other.type == "retail_liquidity" and not retail)
        or shares < min(other.min_qty, other.leaves)
    )


def plan_walk(book, order, market):
    """What an active order's walk would do. Its active shares are in its hidden part.

    A step is ("fill", part, price, qty) or ("prevent", losses). The book is not changed.
    """
    if order.type == "retail_liquidity" or prices.cannot_trade(book, order, market):
        return []
    s, shares = order.s, order.hidden.qty
    rechecking = order.hidden.price is not None
    reach = prices.reach(book, order, market)
    left = {o: o.leaves for o in book.orders}
    steps, used_up, traded = [], [], 0
    for part, price in meets(book, order, reach, market):
        other = part.order
        if shares <= 0:
            break
        price = lesser(-s, price, held_back_to(book, other))
        if part in used_up or not within(s, price, reach):
            continue
        if passed_over(book, order, part, shares, market):
            continue
        if (
            (order.min_qty_mode != "composite" and part.qty < min(order.min_qty, shares))
            or not within(s, price, held_back_to(book, order, used_up))
            or (order.post_only and not fees.pays_to_take(book.day.fees, s * (order.limit - price)))
            or (rechecking and other.post_only and not order.trade_now)  # 5
            or beyond_retail(book, order, part, price, market)
        ):
            break
        if is_self_trade(order, other):
            losses = self_trade_losses(other, order, left)
            steps.append(("prevent", losses))
            shares -= losses[order]
            left[order] -= losses[order]
            if losses[other] == left[other]:
                used_up += other.parts
            continue
        qty = min(shares, part.qty)
        steps.append(("fill", part, price, qty))
        used_up.append(part)
        traded += qty
        shares -= qty
        left[order] -= qty
        left[other] -= qty
        if remainder_is_canceled(order, shares):
            break
    if order.tif == "fok" and traded < order.leaves:
        return []
    if order.min_qty_mode == "composite" and traded < min(order.min_qty, order.leaves):
        return []
    return steps


def walk(book, order, market):
    for kind, *step in plan_walk(book, order, market):
        if kind == "fill":
            fill(book, order.hidden, *step, order, market)
        else:
            prevent(book, *step)


def trade_now(book, order, market):
    """Hidden orders at a Post Only order's limit take from its displayed part (8)."""
    for part in book.ranked(-order.s):
        other = part.order
        if not order.leaves:
            break
        if part.displayed or part.price != order.limit or not other.trade_now:
            continue
        if passed_over(book, order, part, order.leaves, market):
            continue
        if held_back_to(book, other) is not None:
            continue
        if is_self_trade(order, other):
            prevent(book, self_trade_losses(other, order, {o: o.leaves for o in (other, order)}))
        else:
            fill(book, order.shown, part, part.price, min(order.leaves, part.qty), other, market)


def would_recheck(book, part, market):
    order = part.order
    if part.displayed or (order.type in DISCRETIONARY and book.unstable[order.s]):
        return False
    if book.day.before("2022-04"):  # 13
        if order.type == "primary_peg" or market.midpoint is None:
            return False
        if not within(order.s, market.midpoint, prices.reach(book, order, market)):
            return False
    return any(step[0] == "fill" for step in plan_walk(book, order, market))


def settle(book):
    """Steps 3 and 4 of 2."""
    while True:
        reprice(book)
        market = book.nbbo()
        if book.halted or market.crossed:
            return
        best = []
        for s in (BUY, SELL):
            best += [part for part in book.ranked(s) if would_recheck(book, part, market)][:1]
        if not best:
            return
        walk(book, max(best, key=lambda part: part.stamp).order, market)
