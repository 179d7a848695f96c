"""Where an order rests and how far it reaches (3, 4, 6, 7). Nothing here changes the book."""

from .book import higher, lesser, within
from .orders import DISCRETIONARY, LIMITS, OFFSET_PEGS, PEGS, SELL


def parked(book, order, market):
    if order.type == "corporate_peg" and book.last_sale is None:
        return True
    return order.type in PEGS and not market.two_sided


def cannot_trade(book, order, market):
    if order.type in OFFSET_PEGS and market.locked_or_crossed:
        return True
    if order.type == "fixed_midpoint_peg" and market.crossed:
        return True
    return parked(book, order, market)


def peg(book, order, market, discretion=False):
    """The table of 3, before any cap. None for an order that is not pegged."""
    if order.type not in PEGS:
        return None
    s = order.s
    near, far = market.near(s), market.far(s)
    if order.type == "market_peg":
        return book.passive(s, far + lesser(s, order.offset, 0))
    if order.type == "offset_peg":
        return book.passive(s, (far if market.locked_or_crossed else near) + order.offset)
    if order.type not in DISCRETIONARY or "retail" in order.flags:  # 10
        return far if market.crossed else market.midpoint
    if market.locked_or_crossed:
        price = book.below(s, far)
    elif not discretion:
        price = book.below(s, near)
    else:
        price = near if order.type == "primary_peg" else market.midpoint
    return lesser(s, price, book.last_sale) if order.type == "corporate_peg" else price


def restricted(book, order, price, market):
    """Whether this would be a restricted short sale at or below the NBB (6)."""
    if not (book.ssr and order.short) or market.bid is None:
        return False
    return price is None or price <= market.bid


def short_sale_price(book, order, price, market):
    return book.below(SELL, market.bid) if restricted(book, order, price, market) else price


def behind_our_offer(book, s, price):
    offer = book.best_displayed(-s)
    return book.below(s, offer) if offer is not None and s * price >= s * offer else price


def quoted_price(book, order, market):
    """Where the quotes alone would rest hidden shares."""
    s = order.s
    pegged = peg(book, order, market) if order.fixed_price is None else order.fixed_price
    price = lesser(s, pegged, order.limit, book.band[s], market.far(s))
    if book.day.before("2022-04") and order.type in (*LIMITS, "offset_peg"):  # 13
        price = lesser(s, price, market.midpoint)
    if book.tick_group == 3 and price == market.far(s):  # 11
        price = book.below(s, price)
    return price


def hidden_price(book, order, market):
    if parked(book, order, market):
        return None
    price = behind_our_offer(book, order.s, quoted_price(book, order, market))
    return short_sale_price(book, order, price, market)


def discretion(book, order, market):
    """How far a resting order's discretion goes, or None if it has none."""
    s = order.s
    if order.type not in DISCRETIONARY or market.locked_or_crossed:
        return None
    if book.unstable[s] is not None or parked(book, order, market):  # 9
        return None
    price = lesser(s, peg(book, order, market, discretion=True), order.limit, book.band[s])
    return short_sale_price(book, order, behind_our_offer(book, s, price), market)


def reach(book, order, market):
    """An active order's reach (4). None is no bound at all."""
    s = order.s
    away = None if "iso" in order.flags else book.away.far(s)
    stays_back = order.type == "primary_peg" and book.unstable[s] and book.day.version > 1  # 13
    pegged = peg(book, order, market, discretion=not stays_back)
    price = lesser(s, order.limit, pegged, book.band[s], away)
    if restricted(book, order, price, market):
        midpoint = None if market.locked_or_crossed else market.midpoint  # 15
        return higher(SELL, book.below(SELL, market.bid), midpoint)
    return price


def display_price(book, order):
    """Where a new displayed order posts. A short is then above every bid, so 6 holds too."""
    s = order.s
    away, ours = book.below(s, book.away.far(s)), book.below(s, book.best_displayed(-s))
    return lesser(s, order.limit, book.band[s], away, ours)


def slid_price(book, order, protected):
    """Where a displayed part that already rests belongs, given our protected bid."""
    s, now = order.s, order.shown.price
    fresh = display_price(book, order)
    if s * fresh >= s * now:
        return fresh
    price = lesser(s, now, order.limit, book.band[s])
    away = book.away.far(s)
    unprotected = protected is None or s * price > s * protected
    if order.shown.qty < book.lot and unprotected and away is not None and s * price >= s * away:
        price = higher(s, protected, book.below(s, away))
    return now if price == now else short_sale_price(book, order, price, book.nbbo())


def fixed_midpoint_stays(book, order, market):
    s, price = order.s, order.fixed_price
    if hidden_price(book, order, market) != price:
        return False
    if market.crossed:
        return market.far(s) == price
    if order.fixed_at_midpoint:
        return market.midpoint == price
    return within(s, price, market.midpoint)
