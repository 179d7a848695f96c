"""Reads a book, for people and for tests."""

from typing import NamedTuple

from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import NOWHERE, unsigned
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.book.side import BookSide


class Resting(NamedTuple):
    order: Order
    price: int | None
    qty: int
    displayed: bool


def parts_of(side: BookSide) -> list[Part]:
    ladders = [side.displayed, *[cohort.ladder for cohort in side.cohorts]]
    return [part for ladder in ladders for queue in ladder.queues for part in queue.parts()]


def resting(book: Book, side: BookSide) -> list[Resting]:
    """One side in priority order, then its parked and queued orders in order of entry."""
    parts = parts_of(side)
    priced = [part for part in parts if part.price() != NOWHERE]
    priced.sort(key=Part.priority)
    unpriced = [part.order for part in parts if part.price() == NOWHERE]
    unpriced += [order for order in book.queued.values() if order.sign == side.view.sign]
    unpriced.sort(key=lambda order: order.entry)
    return [
        *[Resting(p.order, unsigned(p.price()), p.qty, p.displayed()) for p in priced],
        *[Resting(order, None, order.leaves, False) for order in unpriced],
    ]
