"""New orders, cancels and replaces (2, step 2; 6)."""

from copy import copy

from . import prices, signals
from .book import lesser
from .checks import halt_reason, objection
from .orders import Order
from .trading import trade_now, walk


def new_order(book, row):
    order = Order(row)
    if (reason := objection(book, order)) is not None:
        book.emit("report", order.member, order.id, "rejected", 0, reason)
        if book.day.version == 1 and book.day.lists(book.symbol):  # 13
            book.day.name(book.symbol)
        return
    book.day.name(book.symbol)
    book.used_ids.add((order.member, order.id))
    book.report(order, "accepted")
    enter(book, order, book.nbbo())


def cancel(book, row):
    if order := book.find(row.get("member", ""), row["id"]):
        book.cancel(order, "requested")
    else:
        book.emit("report", row.get("member", ""), row["id"], "cancel_rejected", 0, "")


def replace(book, row):
    old = book.find(row.get("member", ""), row["id"])
    if old is None:
        book.emit("report", row.get("member", ""), row["id"], "cancel_rejected", 0, "")
        return
    new = copy(old)
    new.qty = row.get("qty", old.qty)
    new.limit = row.get("price", old.limit)
    new.offset = row.get("offset", old.offset)
    new.min_qty = row.get("min_qty", old.min_qty)
    if new.limit != old.limit:
        new.first_limit = new.limit
    same_terms = (new.limit, new.offset, new.min_qty) == (old.limit, old.offset, old.min_qty)
    if book.halted:
        book.report(old, "cancel_rejected", halt_reason(book))
    elif new.qty < old.filled:
        book.report(old, "cancel_rejected")
    elif new.qty == old.filled:
        book.cancel(old, "requested")
    elif new.qty <= old.qty and same_terms:
        old.reduce(old.qty - new.qty)
        book.report(old, "replaced")
    elif (reason := objection(book, new, replacing=old)) is not None:
        book.report(old, "cancel_rejected", reason)
    else:
        market = book.nbbo()  # 15: from before the old order left
        book.orders.remove(old)
        book.report(new, "replaced")
        enter(book, new, market)


def enter(book, order, market):
    day = book.day
    order.start(day.tick())
    order.hidden.qty = order.leaves  # all of it, until it posts
    order.hidden.stamp = (order.entry, order.entry)
    book.orders.append(order)
    if day.now < day.open and order.tif in ("day", "gtx"):  # 11
        order.queued = True
    else:
        activate(book, order, market)


def activate(book, order, market):
    order.queued = False
    if order.type == "fixed_midpoint_peg":  # 7
        if market.midpoint is None:
            book.cancel(order)
            return
        order.fixed_price = lesser(order.s, order.limit, market.midpoint)
        order.fixed_at_midpoint = order.fixed_price == market.midpoint
    signals.adjust_on_arrival(book, order)
    walk(book, order, market)
    if order.leaves and order.can_rest:
        post(book, order, market)
    elif order.leaves:
        book.cancel(order, "unfilled")


def post(book, order, held):
    order.shown.stamp = order.hidden.stamp = (book.day.tick(), order.entry)
    if order.displays:
        price = prices.display_price(book, order)
        if order.post_only and price != order.limit and "cancel_if_slid" in order.flags:  # 8
            book.cancel(order)
            return
        order.shown.price = price
        order.shown.qty = min(order.max_floor or order.leaves, order.leaves)
        order.hidden.qty -= order.shown.qty
        if price != order.limit:
            book.displayed_at(order, price)
        elif order.post_only:
            trade_now(book, order, held)
    if order.hidden.qty:
        order.hidden.price = order.fixed_price or prices.hidden_price(book, order, book.nbbo())
