"""The engine's books, as the console's API gives them."""

from heapq import nlargest
from itertools import groupby, islice

from pegboard.analysis.books import nbbo_of, notes_on
from pegboard_console import answers
from pegboard_core.model.prices import DOLLAR, format_price
from pegboard_core.model.times import format_time
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.inspection import Resting, resting
from pegboard_matcher.engine.book.market import unsigned
from pegboard_matcher.engine.book.orders import Order


def book_answer(book: Book, time: int, seq: int, depth: int | None) -> answers.OperatorBook:
    nbb, nbo = nbbo_of(book)
    return answers.OperatorBook(
        symbol=book.symbol,
        time=format_time(time),
        seq=seq,
        nbb=_text(nbb),
        nbo=_text(nbo),
        tick=format_price(book.listing.mpv(nbb or nbo or DOLLAR)),
        notes=notes_on(book),
        bids=_levels(resting(book, book.bids), depth),
        asks=_levels(resting(book, book.asks), depth),
    )


def working(books: list[Book], member: str, limit: int) -> tuple[list[answers.WorkingOrder], int]:
    blotters = (book.blotters[member] for book in books if member in book.blotters)
    orders = [order for blotter in blotters for order in blotter.live]
    latest = nlargest(limit, orders, key=lambda order: order.order_id)
    return [_working(order) for order in latest], len(orders)


def _levels(side: list[Resting], depth: int | None) -> list[answers.OperatorLevel]:
    priced = (one for one in side if one.price is not None)
    levels = [list(level) for _, level in islice(groupby(priced, lambda one: one.price), depth)]
    levels.append([one for one in side if one.price is None])
    return [_level(level) for level in levels if level]


def _level(level: list[Resting]) -> answers.OperatorLevel:
    return answers.OperatorLevel(
        price=_text(level[0].price),
        size=sum(one.qty for one in level if one.displayed),
        hidden=sum(one.qty for one in level if not one.displayed),
        orders=[
            answers.RestingOrder(
                id=order.terms.id,
                member=order.terms.member,
                qty=qty,
                displayed=displayed,
                type=str(order.terms.type),
                order_id=order.order_id,
            )
            for order, _, qty, displayed in level
        ],
    )


def _working(order: Order) -> answers.WorkingOrder:
    terms = order.terms
    return answers.WorkingOrder(
        symbol=terms.symbol,
        id=terms.id,
        order_id=order.order_id,
        side=str(terms.side),
        type=str(terms.type),
        tif=str(terms.tif),
        qty=order.qty,
        leaves=order.leaves,
        limit=_text(terms.price),
        offset=_text(terms.offset),
        min_qty=terms.min_qty or None,
        price=_text(unsigned(order.best_price())),
    )


def _text(price: int | None) -> str | None:
    return None if price is None else format_price(price)
