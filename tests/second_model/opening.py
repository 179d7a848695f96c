"""The opening (11)."""

from . import prices
from .book import lesser, within
from .entry import activate
from .orders import BUY, PEGS, SELL
from .trading import fill, settle


def open_if_due(book):
    if not book.opening_due or book.halted:
        return
    book.opening_due = False
    if may_cross(book):
        cross(book)
    if book.symbol in book.day.known:
        book.day.opened.add(book.symbol)
    settle(book)
    for order in [order for order in book.orders if order.queued]:
        activate(book, order, book.nbbo())
        settle(book)


def reference(book):
    return book.last_sale or book.away.midpoint


def may_cross(book):
    if book.day.version == 1 and not book.away.two_sided:  # 13
        return False
    return reference(book) is not None and not book.away.crossed


def opening_price(book, part, market):
    order, s = part.order, part.order.s
    if part.displayed and within(s, part.price, book.band[s]):
        return part.price
    if part.displayed:  # 19
        price = book.band[s]
    elif order.type in PEGS:
        price = prices.quoted_price(book, order, book.away)
    elif order.queued:
        price = lesser(s, order.limit, book.band[s])
    else:
        constrained = book.day.before("2022-04") and book.day.version > 1  # 13
        midpoint = book.away.midpoint if constrained else None
        price = lesser(s, order.limit, book.band[s], book.away.far(s), midpoint)
    return prices.short_sale_price(book, order, price, market)


def interest(book, s, market):
    """One side's (price, part) pairs, in priority order."""

    def priority(pair):
        price, part = pair
        displayed = part.displayed or (part.order.queued and part.order.displays)
        return -s * price, not displayed, part.stamp

    pairs = [
        (opening_price(book, part, market), part)
        for order in book.orders
        if order.s == s and not order.min_qty and order.type != "retail_liquidity"
        if not prices.cannot_trade(book, order, book.away)
        for part in order.parts
    ]
    return sorted(pairs, key=priority)


def best_unfilled(pairs, shares):
    for price, part in pairs:
        shares -= part.qty
        if shares < 0:
            return price
    return None


def cross(book):
    market, away = book.nbbo(), book.away
    buys, sells = interest(book, BUY, market), interest(book, SELL, market)

    def volume(price):
        bought = sum(part.qty for limit, part in buys if limit >= price)
        return min(bought, sum(part.qty for limit, part in sells if limit <= price))

    # The volume changes only at an order's price, so the ends of the best range are among these.
    edges = [price for price in (*away, *(price for price, _ in buys + sells)) if price]
    edges = [p for p in edges if within(BUY, p, away.ask) and within(SELL, p, away.bid)]
    shares = max(map(volume, edges), default=0)
    if not shares:
        return
    best = [price for price in edges if volume(price) == shares]
    low, high = min(best), max(best)

    def nearest(price):
        return min(max(price, low), high)

    low = nearest(best_unfilled(buys, shares) or low)
    high = nearest(best_unfilled(sells, shares) or high)
    price = nearest(reference(book))
    while shares:
        buy, sell = (next(part for _, part in side if part.qty) for side in (buys, sells))
        qty = min(buy.qty, sell.qty, shares)
        fill(book, buy, sell, price, qty, None, market)
        shares -= qty
