"""Quote instability and D-Limit orders (9)."""

from .book import higher, lesser
from .orders import SIDE

MILLISECOND = 1_000_000


def fire(book, s, until=None):
    day, price = book.day, book.nbbo().near(s)
    if price is None:  # 15
        return
    book.emit("signal", SIDE[s], price)
    until = day.now + 2 * MILLISECOND if until is None else until
    end(book, s)
    if until > day.now:
        book.unstable[s] = price
        book.signal_timers[end, s] = (until, day.tick())
    book.signal_timers[after_signal, s] = (day.now + 10 * MILLISECOND, day.tick())
    limits = {}
    for order in d_limits(book, s):
        if s * best_price(order) >= s * price:
            order.adjusted = True
            limits[order] = book.below(s, price)
    set_limits(book, limits)


def end(book, s):
    book.unstable[s] = None
    book.signal_timers.pop((end, s), None)


def after_signal(book, s):
    del book.signal_timers[after_signal, s]
    nbb = book.nbbo().near(s)
    limits = {}
    for order in d_limits(book, s):
        if order.adjusted and nbb is not None and s * best_price(order) < s * nbb:
            if order.after_signal == "cancel":
                book.cancel(order)
            elif order.after_signal == "reprice":
                limits[order] = lesser(s, order.first_limit, nbb)
        order.adjusted = False
    set_limits(book, limits)


def adjust_on_arrival(book, order):
    s, price = order.s, book.unstable[order.s]
    if order.type == "d_limit" and price is not None and s * order.limit >= s * price:
        order.adjusted = True
        set_limit(book, order, book.below(s, price))


def d_limits(book, s):
    """The resting D-Limit orders of a side, in time order."""
    orders = [o for o in book.orders if o.s == s and o.type == "d_limit" and not o.queued]
    return sorted(orders, key=lambda order: order.parts[0].stamp)


def best_price(order):
    return higher(order.s, *(part.price for part in order.parts))


def set_limit(book, order, limit):
    if limit != order.limit:
        order.limit = limit
        book.repriced(order, limit)


def set_limits(book, limits):
    """The repricing pass moves the parts; they are to keep their previous time order (2)."""
    parts = [part for order in limits if limits[order] != order.limit for part in order.parts]
    for part in sorted(parts, key=lambda part: part.stamp):
        part.adjusted_stamp = (book.day.tick(), part.order.entry)
    for order, limit in limits.items():
        set_limit(book, order, limit)
