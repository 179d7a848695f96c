"""What the consolidated feeds say about a symbol. Each function ends with the book settled."""

from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Bands,
    Notice,
    Print,
    Quote,
    Security,
    Side,
    Signal,
    State,
    StateChange,
)
from pegboard_core.model.prices import LOWEST_PRICE, MAX_PRICE, is_tick
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import entry_of
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.rules import collar, opening, repricing, signals
from pegboard_matcher.engine.rules.admission import MAX_QTY

_TICK_GROUPS: Final = 3


def quote(book: Book, event: Quote) -> None:
    # Our own book takes the place of IEX's quote.
    if event.venue == "IEXG" or event.venue == "V":
        return
    if not (_is_price_or_zero(event.bid or 0) and _is_price_or_zero(event.ask or 0)):
        _refuse(book)
        return
    bid, ask = event.bid or NOWHERE, -(event.ask or BEYOND)
    book.away.update(event.venue, bid, ask)
    bid_moved = _set_away(book.bids, book.asks, book.away.best_bid)
    changed = _set_away(book.asks, book.bids, book.away.best_ask) or bid_moved
    if book.crumbling is not None:
        on_bid, on_ask = book.crumbling.update(book.writer.time, event.venue, bid, ask)
        book.update_nbbo()
        if on_bid:
            signals.fire(book, book.bids, None, True)
        if on_ask:
            signals.fire(book, book.asks, None, True)
        changed = changed or on_bid or on_ask
    if changed:
        repricing.settle(book)


def _set_away(side: BookSide, contra: BookSide, bid: int) -> bool:
    if bid == side.view.away_bid:
        return False
    side.view.away_bid, contra.view.away_offer = bid, -bid
    side.stale = contra.view.moved = True
    signals.end(side)
    return True


def print_(book: Book, event: Print) -> None:
    if not LOWEST_PRICE <= event.price <= MAX_PRICE:
        _refuse(book)
    elif event.last_sale and event.price != book.listing.last_sale:
        book.listing.last_sale = event.price
        collar.follow(book)
        book.market_moved()
        repricing.settle(book)


def notice(book: Book, event: Notice) -> None:
    listing, state = book.listing, event.state
    before = listing.sip_halted, listing.short_sales_restricted
    if state is State.HALTED or state is State.TRADING:
        listing.set_halts(state is State.HALTED, listing.operator_halted)
    elif state is State.SSR_ON or state is State.SSR_OFF:
        listing.short_sales_restricted = state is State.SSR_ON
    else:
        _refuse(book)
    if before != (listing.sip_halted, listing.short_sales_restricted):
        book.writer.write(StateChange(book.symbol, state))
        book.market_moved()
        opening.open_if_due(book)
        repricing.settle(book)


def bands(book: Book, event: Bands) -> None:
    if not (_is_price_or_zero(event.lower) and _is_price_or_zero(event.upper)):
        _refuse(book)
        return
    bids, asks = book.bids.view, book.asks.view
    bids.set_band(event.upper or BEYOND, bids.collar)
    asks.set_band(-event.lower or BEYOND, asks.collar)
    book.market_moved()
    repricing.settle(book)


def signal(book: Book, event: Signal) -> None:
    if event.side is not Side.BUY and event.side is not Side.SELL:
        _refuse(book)
        return
    signals.fire(book, book.bids if event.side is Side.BUY else book.asks, event.until, False)
    repricing.settle(book)


def security(book: Book, event: Security) -> None:
    listing = book.listing
    round_lot = listing.round_lot if event.round_lot is None else event.round_lot
    tick_group = listing.tick_group if event.tick_group is None else event.tick_group
    tick = listing.tick if event.mpv is None else event.mpv
    if not (1 <= round_lot <= MAX_QTY and 0 <= tick_group <= _TICK_GROUPS and is_tick(tick)):
        _refuse(book)
        return
    listing.round_lot, listing.tick_group, listing.tick = round_lot, tick_group, tick
    book.depleted = sorted(book.bids.hidden_orders() + book.asks.hidden_orders(), key=entry_of)
    for order in book.depleted:
        book.side(order.sign).regroup(order)
    collar.follow(book)
    book.market_moved()
    repricing.settle(book)


def _is_price_or_zero(price: int) -> bool:
    return price == 0 or LOWEST_PRICE <= price <= MAX_PRICE


def _refuse(book: Book) -> None:
    book.writer.refusal(book.symbol, reasons.BAD_VALUE)
