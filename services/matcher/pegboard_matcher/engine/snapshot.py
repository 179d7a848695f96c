"""An exchange's state between two inputs, as JSON.

It keeps what cannot be worked out again. Cohorts, the NBBO and the filing of orders are rebuilt.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, Final

from pegboard_core.model import messages
from pegboard_core.model.messages import NewOrder, OrderType, Settings, State
from pegboard_core.model.versions import UnknownVersionError
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.inspection import parts_of
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.book.timers import Timer
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.engine.order_types import KINDS
from pegboard_matcher.engine.rules.publishing import publish

# Raise it with any change to what is stored, other than a new field of `NewOrder`.
LAYOUT: Final = 3
# Layout 1 did not name itself.
_UNNAMED: Final = 1

# The plain fields of each kind of object.
_WRITER: Final = ("shard", "seq", "time", "count")
_CONTEXT: Final = ("orders",)
_TRADES: Final = ("count",)
_TIMERS: Final = ("count", "next_due")
_BOOK: Final = ("opened", "stamp", "draws")
_LISTING: Final = (
    "round_lot", "tick", "tick_group", "sip_halted", "operator_halted", "halted",
    "short_sales_restricted", "last_sale",
)  # fmt: skip
_AWAY: Final = ("places", "bids", "asks")
_SIDE: Final = ("unstable_until", "calm_at")
_VIEW: Final = ("away_bid", "away_offer", "luld", "collar", "band", "unstable_bid")
_ORDER: Final = ("qty", "filled", "leaves", "limit", "entry", "shown_price", "at_midpoint")
_CRUMBLING: Final = ("bids", "asks")
_WINDOW: Final = (
    "near", "at_near", "at_far", "at_near_until", "at_far_until", "left_at",
    "change", "changed_at", "fired_at",
)  # fmt: skip

_Holders = list[tuple[object, tuple[str, ...]]]
# The stored fields of an order's terms, in order, each with the name of its enum or "".
_Columns = dict[str, str]


def dump(exchange: Exchange) -> bytes:
    context = exchange.context
    books = {symbol: _dump_book(book, True) for symbol, book in exchange.books.items()}
    return _dump(exchange, books, context.timers.heap, context.trades.pages())


def dump_each_book(exchange: Exchange) -> Iterator[tuple[str, bytes]]:
    """For each symbol, a snapshot with no other book; and for "", one with no book at all.

    They do not grow with the day, since they leave out its trades and the ids of ended orders.
    An exchange that is restored from one cannot bust a trade, or know an id that was used.
    """
    timers: dict[str, list[Timer]] = {"": []}
    for timer in exchange.context.timers.heap:
        timers.setdefault(timer[3], []).append(timer)
    yield "", _dump(exchange, {}, sorted(timers[""]), [b""])
    for symbol, book in exchange.books.items():
        heap = sorted(timers[""] + timers.get(symbol, []))
        yield symbol, _dump(exchange, {symbol: _dump_book(book, False)}, heap, [b""])


def _dump(
    exchange: Exchange, books: dict[str, dict[str, object]], timers: list[Timer], pages: list[bytes]
) -> bytes:
    context = exchange.context
    state = {
        "layout": LAYOUT,
        "rule_set": _rule_set(context.settings),
        "fields": _read(_of_exchange(exchange)),
        "session": context.session,
        "timers": timers,
        "suspended": sorted(context.suspended),
        "trades": [b64encode(page).decode() for page in pages],
        "busted": sorted(context.trades.busted),
        "books": books,
    }
    return json.dumps(state, separators=(",", ":")).encode()


def restore(data: bytes, settings: Settings) -> Exchange:
    """Raises UnknownVersionError for another release's layout, and ValueError if the bytes are
    not a snapshot of a day with these settings."""
    exchange = Exchange(settings)
    context = exchange.context
    try:
        state = json.loads(data)
        _check_names(state, settings)
        for symbol, saved in state["books"].items():
            exchange.books[symbol] = _restore_book(Book(symbol, context), saved)
        context.writer.take(False)
        _write(_of_exchange(exchange), state["fields"])
        context.session = State(state["session"])
        context.timers.restore([tuple(timer) for timer in state["timers"]])
        context.suspended = set(state["suspended"])
        context.trades.restore([b64decode(page) for page in state["trades"]])
        context.trades.busted = set(state["busted"])
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"not a snapshot: {error!r}") from None
    return exchange


def _rule_set(settings: Settings) -> str:
    return f"{settings.rules}, engine version {settings.engine_version}, signal {settings.signal}"


def _check_names(state: dict[str, Any], settings: Settings) -> None:
    layout = _UNNAMED if "books" in state and "layout" not in state else state["layout"]
    if layout != LAYOUT:
        raise UnknownVersionError(
            f"the snapshot has layout {layout!r}, and this release reads only layout {LAYOUT}"
        )
    if state["rule_set"] != _rule_set(settings):
        raise ValueError(
            f"the snapshot was taken under {state['rule_set']}, not under {_rule_set(settings)}"
        )
    for saved in state["books"].values():
        unknown = [name for name in saved["terms"] if name not in NewOrder.FIELDS]
        if unknown:
            raise UnknownVersionError(
                f"the snapshot's orders have a field {unknown[0]!r}, which this release does not"
                " know"
            )


def _of_exchange(exchange: Exchange) -> _Holders:
    context = exchange.context
    return [
        (context, _CONTEXT),
        (context.writer, _WRITER),
        (context.timers, _TIMERS),
        (context.trades, _TRADES),
    ]


def _of_book(book: Book) -> _Holders:
    holders: _Holders = [(book, _BOOK), (book.listing, _LISTING), (book.away, _AWAY)]
    for side in (book.bids, book.asks):
        holders += [(side, _SIDE), (side.view, _VIEW)]
    if book.crumbling is not None:
        holders += [(book.crumbling.bid_window, _WINDOW), (book.crumbling.ask_window, _WINDOW)]
        holders.append((book.crumbling, _CRUMBLING))
    return holders


def _read(holders: _Holders) -> list[object]:
    return [getattr(holder, name) for holder, names in holders for name in names]


def _write(holders: _Holders, values: list[object]) -> None:
    places = [(holder, name) for holder, names in holders for name in names]
    for (holder, name), value in zip(places, values, strict=True):
        setattr(holder, name, value)


def _dump_book(book: Book, with_ended: bool) -> dict[str, object]:
    live = book.live_orders()
    blotters = book.blotters if with_ended else {}
    waiting = [*book.bids.awaiting_calm.values(), *book.asks.awaiting_calm.values()]
    return {
        "fields": _read(_of_book(book)),
        "ended": {member: blotter.ended() for member, blotter in blotters.items()},
        "terms": _describe_terms(live) if live else {},
        "live": [[one.order_id, one.terms.values(), _read([(one, _ORDER)])] for one in live],
        "queued": list(book.queued),
        "awaiting_calm": [order.order_id for order in waiting if order.leaves],
        "parts": [
            [part.displayed(), part.order.order_id, part.qty, part.queue.limit, part.stamp()]
            for part in parts_of(book.bids) + parts_of(book.asks)
        ],
    }


def _restore_book(book: Book, saved: dict[str, Any]) -> Book:
    _write(_of_book(book), saved["fields"])
    book.away.best_bid, book.away.best_ask = book.bids.view.away_bid, book.asks.view.away_bid
    for member, ended in saved["ended"].items():
        for id, order_id in ended.items():
            book.blotter(member).remember(id, order_id)
    live: dict[int, Order] = {}
    for order_id, values, fields in saved["live"]:
        terms = _restore_terms(saved["terms"], values)
        order = live[order_id] = Order(terms, KINDS[terms.type], order_id)
        _write([(order, _ORDER)], fields)
        book.blotter(terms.member).add(order)
    book.queued = {order_id: live[order_id] for order_id in saved["queued"]}
    for order_id in saved["awaiting_calm"]:
        book.side(live[order_id].sign).awaiting_calm[order_id] = live[order_id]
    for order in live.values():
        if order.kind.type is OrderType.D_LIMIT and order.order_id not in book.queued:
            book.side(order.sign).d_limits.add(order.limit, order)
    # Hidden orders are priced from the NBBO, which the displayed ones help to make.
    for place, wanted in ((BookSide.show, True), (BookSide.hide, False)):
        for displayed, order_id, qty, limit, stamp in saved["parts"]:
            if displayed is wanted:
                order = live[order_id]
                place(book.side(order.sign), order, qty, limit, stamp)
        book.market_moved()
        book.update_nbbo()
    publish(book)  # sets what was last published; `restore` drops the reports
    return book


def _describe_terms(orders: list[Order]) -> _Columns:
    """JSON keeps only an enum's value, so each column names its enum, if it holds one."""
    columns: _Columns = dict.fromkeys(NewOrder.FIELDS, "")
    for name in NewOrder.FIELDS:
        for order in orders:
            value = getattr(order.terms, name)
            if value is not None:
                columns[name] = type(value).__name__ if isinstance(value, StrEnum) else ""
                break
    return columns


def _restore_terms(columns: _Columns, values: list[Any]) -> NewOrder:
    """A field that `NewOrder` has gained since the snapshot gets its default."""
    fields = dict(zip(columns, values, strict=True))
    for name, enum in columns.items():
        if enum and fields[name] is not None:
            fields[name] = getattr(messages, enum)(fields[name])
    return NewOrder(**fields)
