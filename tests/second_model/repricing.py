"""The repricing pass (2, step 3)."""

from hashlib import sha256

from . import prices
from .orders import BUY, SELL


def reprice(book):
    tick = book.day.tick()
    for order in book.orders:
        refill(book, order, tick)
    while slide(book, BUY, tick) | slide(book, SELL, tick):
        pass
    market = book.nbbo()
    for order in list(book.orders):
        if order.fixed_price is not None:
            if not prices.fixed_midpoint_stays(book, order, market):  # 7
                book.cancel(order)
        elif order.hidden.qty and not order.queued:
            move(book, order.hidden, prices.hidden_price(book, order, market), tick)
        order.shown.adjusted_stamp = order.hidden.adjusted_stamp = None


def move(book, part, price, tick):
    if price == part.price:
        return False
    order = part.order
    part.price = price
    part.stamp = part.adjusted_stamp or (tick, order.entry)
    reported = part.adjusted_stamp and price == order.limit  # as the D-Limit's new limit
    if part.displayed and not reported:
        book.displayed_at(order, price)
    return True


def slide(book, s, tick):
    protected, _ = book.protected(s)
    moved = False
    for part in book.displayed(s):
        moved |= move(book, part, prices.slid_price(book, part.order, protected), tick)
    return moved


def refill(book, order, tick):  # 6
    if order.max_floor is None or order.queued or not order.hidden.qty:
        return
    if order.shown.qty >= (book.lot if order.max_floor >= book.lot else 1):
        return
    order.shown.qty = min(refill_size(book, order), order.leaves)
    order.hidden.qty = order.leaves - order.shown.qty
    move(book, order.shown, prices.display_price(book, order), tick)
    order.shown.stamp = (tick, order.entry)


def refill_size(book, order):
    floor, spread, lot = order.max_floor, order.display_range, book.lot
    if not spread:
        return floor
    step = 1 if floor % lot else lot
    sizes = [
        size
        for size in range(floor - spread, floor + spread + 1)
        if size % step == 0 and (size >= lot) == (floor >= lot)
    ]
    digest = sha256(f"{book.day.seed}:{book.symbol}:{book.draws}".encode()).digest()
    book.draws += 1
    return sizes[int.from_bytes(digest[:8], "big") % len(sizes)]
