"""The order collar, 11.190(f). It acts through each side's band."""

from typing import Final

from pegboard_core.model.messages import CollarTier, State
from pegboard_matcher.engine.book.book import Book

_WHOLE: Final = 1_000_000


def follow(book: Book) -> None:
    """Work out the ends again, after a change of the last sale, the session or the MPV."""
    table, reference = book.context.settings.collar, book.listing.last_sale
    if table is None or reference is None:
        return
    tier = _tier_of(reference, table)
    share = tier.regular if book.context.session is State.REGULAR else tier.extended
    width = reference * share // _WHOLE
    for view in (book.bids.view, book.asks.view):
        view.set_band(view.luld, view.on_mpv(view.sign * reference + width))
    book.market_moved()


def _tier_of(reference: int, table: list[CollarTier]) -> CollarTier:
    for tier in table:
        if tier.up_to is not None and reference <= tier.up_to:
            return tier
    return table[-1]
