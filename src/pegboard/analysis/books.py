"""A book at one moment: as rows in priority order, and as a price ladder."""

from collections.abc import Iterator
from typing import Final

from pegboard.formats.flatten import Row
from pegboard_core.model.prices import format_price
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.inspection import Resting, resting
from pegboard_matcher.engine.book.market import BEYOND, unsigned

BOOK_COLUMNS: Final = {
    "symbol": "string",
    "side": "string",
    "id": "string",
    "member": "string",
    "price": "price",
    "qty": "long",
    "displayed": "boolean",
    "type": "string",
    "order_id": "long",
}
LADDER_COLUMNS: Final = {
    "hidden bids": "long",
    "bids": "long",
    "price": "price",
    "offers": "long",
    "hidden offers": "long",
    "NBBO": "string",
    "orders, first in priority first (hidden)": "string",
}
_NAMED: Final = 4


def book_rows(book: Book) -> Iterator[Row]:
    for side in (book.bids, book.asks):
        for order, price, qty, displayed in resting(book, side):
            yield {
                "symbol": book.symbol,
                "side": str(side.name),
                "id": order.terms.id,
                "member": order.terms.member or None,
                "price": None if price is None else format_price(price),
                "qty": qty,
                "displayed": displayed,
                "type": str(order.terms.type),
                "order_id": order.order_id,
            }


def nbbo_of(book: Book) -> tuple[int | None, int | None]:
    return unsigned(book.bids.view.bid), unsigned(book.bids.view.offer)


def collar_of(book: Book) -> tuple[int, int] | None:
    """Its lower and upper ends."""
    lower, upper = book.asks.view.collar, book.bids.view.collar
    return None if upper == BEYOND else (-lower, upper)


def ladder_title(book: Book) -> str:
    bid, ask = ("-" if price is None else format_price(price) for price in nbbo_of(book))
    return "; ".join([f"NBBO {bid} x {ask}", *notes_on(book)])


def notes_on(book: Book) -> list[str]:
    view, listing = book.bids.view, book.listing
    states = {
        "crossed": view.crossed(),
        "locked": view.bid == view.offer,
        "halted": listing.sip_halted,
        "halted by the operator": listing.operator_halted,
        "short sales restricted": listing.short_sales_restricted,
        "bid unstable": view.unstable(),
        "offer unstable": book.asks.view.unstable(),
    }
    notes = [name for name, holds in states.items() if holds]
    if (collar := collar_of(book)) is not None:
        notes.append(f"collar {format_price(collar[0])} to {format_price(collar[1])}")
    return notes


def ladder_rows(book: Book) -> Iterator[Row]:
    """From the highest price down, and then the parked and queued orders, which have none."""
    nbb, nbo = nbbo_of(book)
    levels: dict[int | None, list[Resting]] = {price: [] for price in (nbb, nbo) if price}
    for side in (book.bids, book.asks):
        for one in resting(book, side):
            levels.setdefault(one.price, []).append(one)
    texts = {price: format_price(price) for price in levels if price is not None}
    decimals = max((len(text) - text.index(".") for text in texts.values()), default=0)
    for price in sorted(levels, key=lambda price: -(price or 0)):
        here, text = levels[price], "none"
        if price is not None:
            text = texts[price].ljust(texts[price].index(".") + decimals)
        marks = [name for name, at in (("NBB", nbb), ("NBO", nbo)) if at and at == price]
        cells = (
            *(_shares(here, 1, False), _shares(here, 1, True), text),
            *(_shares(here, -1, True), _shares(here, -1, False), " ".join(marks), _names(here)),
        )
        yield dict(zip(LADDER_COLUMNS, cells, strict=True))


def _shares(level: list[Resting], sign: int, displayed: bool) -> str:
    shares = sum(one.qty for one in level if one.order.sign == sign and one.displayed == displayed)
    return "" if not shares else f"{shares:,}" if displayed else f"({shares:,})"


def _names(level: list[Resting]) -> str:
    names = []
    for order, _, qty, displayed in level[:_NAMED]:
        name = f"{order.terms.member}{order.terms.member and ':'}{order.terms.id} {qty:,}"
        names.append(name if displayed else f"({name})")
    if len(level) > _NAMED:
        names.append(f"and {len(level) - _NAMED:,} more")
    return "  ".join(names)
